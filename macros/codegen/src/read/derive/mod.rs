//! Reads the user's own types as a grammar. Each becomes a rule whose actions build it.
//!
//! A field whose type is neither a token's nor one of these rules is a rule of another grammar. A generic type is
//! always a grammar by itself, since only rustc knows its arguments.

mod aliases;
mod declarations;
mod definition;
mod field;
mod generics;
mod module;

pub use module::read_module;

use super::attributes;
use super::fields::{self, Core, FieldInfo, Target};
use super::items::Reader;
use super::modifiers::Modifiers;
use crate::model::*;
use crate::report::Report;
use aliases::Aliases;
use definition::{Definition, has};
use field::FieldReader;
use generics::OwnType;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Attribute, Error, Fields, Member, Type};

/// The grammars of a module.
pub struct Module {
    pub main: Model,
    /// One for each generic type.
    pub generic: Vec<Model>,
}

/// Reads `#[derive(Parse)]`.
pub fn read_type(item: &mut syn::Item, report: &mut Report) -> Model {
    let definition = match item {
        syn::Item::Struct(item) => Definition::of_struct(item),
        syn::Item::Enum(item) => Definition::of_enum(item),
        _ => {
            report.error(
                item.span(),
                "`Parse` can be derived for a struct or an enum",
            );
            return Model::new();
        }
    };
    read_all(
        Model::new(),
        None,
        vec![definition],
        &Aliases::default(),
        report,
    )
    .main
}

/// Reads types that may name each other, and removes derivant's attributes from them.
fn read_all(
    mut main: Model,
    module: Option<&mut Vec<Attribute>>,
    mut types: Vec<Definition<'_>>,
    aliases: &Aliases,
    report: &mut Report,
) -> Module {
    let is_module = module.is_some();
    let token_names: Vec<Ident> = types.iter().flat_map(Definition::token_names).collect();
    let tops = module
        .into_iter()
        .chain(types.iter_mut().map(|ty| &mut *ty.attrs));
    declarations::read(&mut main, tops.collect(), &token_names, report);

    let (generic, plain): (Vec<_>, _) = types
        .into_iter()
        .partition(|ty| is_module && ty.is_generic());
    let alone = |definition| {
        let mut model = for_generic_type(&main);
        read_types(&mut model, vec![definition], aliases, report);
        keep_own_rivals(&mut model);
        model
    };
    let generic: Vec<Model> = generic.into_iter().map(alone).collect();
    read_types(&mut main, plain, aliases, report);
    main.outlines
        .extend(generic.iter().flat_map(|model| model.outlines.clone()));
    Module { main, generic }
}

fn read_types(
    model: &mut Model,
    types: Vec<Definition<'_>>,
    aliases: &Aliases,
    report: &mut Report,
) {
    let names: Vec<Ident> = types.iter().map(|ty| ty.name.clone()).collect();
    for definition in types {
        let Some(own) = report.ok(OwnType::new(
            definition.name,
            definition.generics,
            &model.settings,
        )) else {
            continue;
        };
        let others = names.iter().filter(|name| *name != definition.name);
        let rules: Vec<Ident> = [definition.name]
            .into_iter()
            .chain(others)
            .cloned()
            .collect();
        TypeReader {
            model,
            report,
            rules: &rules,
            own: &own,
            aliases,
        }
        .definition(definition);
    }
    // The context is for its own guards or for those of a used rule. Otherwise it is some other derive's.
    let mut has_hooks =
        model.has_uses() || model.tokens.iter().any(|token| !token.hooks.is_empty());
    for rule in &model.rules {
        rule.visit(&mut |term| has_hooks |= term.is_hook());
    }
    model.settings.context.take_if(|_| !has_hooks);
}

/// A grammar with the skips and the settings of a module. Its state comes from its arguments.
fn for_generic_type(module: &Model) -> Model {
    let skips = module.tokens.iter().filter(|token| token.name.is_none());
    Model {
        settings: Settings {
            state: None,
            arena: None,
            visit: None,
            ..module.settings.clone()
        },
        tokens: skips.cloned().collect(),
        rivals: module.rivals.clone(),
        ..Model::new()
    }
}

/// Drops what the module declares of tokens that this grammar lacks.
fn keep_own_rivals(model: &mut Model) {
    let mut literals = Vec::new();
    for rule in &model.rules {
        rule.visit(&mut |term| {
            if let TermKind::Literal(literal) = &term.kind {
                literals.push(literal.clone());
            }
        });
    }
    let tokens = &model.tokens;
    model.rivals.retain(|rival| match &rival.subject {
        Subject::Literal(declared) => literals.iter().any(|literal| declared.covers(literal)),
        Subject::Token(_) => tokens.iter().any(|token| rival.subject.is_token(token)),
    });
}

struct TypeReader<'a> {
    model: &'a mut Model,
    report: &'a mut Report,
    /// The types that are rules of this grammar, with the one that is read first.
    rules: &'a [Ident],
    own: &'a OwnType,
    aliases: &'a Aliases,
}

impl TypeReader<'_> {
    fn definition(&mut self, definition: Definition<'_>) {
        let is_generic = definition.is_generic();
        let Definition {
            attrs,
            name,
            vis,
            generics,
            variants,
        } = definition;
        let is_enum = variants.iter().all(|(variant, _)| variant.is_some());
        let mut outline = Outline {
            name: name.clone(),
            vis: vis.clone(),
            ty: self.own.ty.clone(),
            params: generics
                .type_params()
                .map(|parameter| parameter.ident.clone())
                .collect(),
            variants: Vec::new(),
        };

        let mut alternatives = Vec::new();
        for (variant, fields) in variants {
            let variant_name = variant.as_ref().map(|(name, _)| (*name).clone());
            let attrs = variant.map_or(&mut *attrs, |(_, attrs)| attrs);
            let path = match &variant_name {
                Some(variant) => quote!(#name::#variant),
                None => quote!(#name),
            };
            let shown = variant_name.as_ref().unwrap_or(name);
            let (mut alternative, walked) = self.alternative(attrs, shown, &path, fields);
            if variant_name.is_some() {
                if let Some(message) = attributes::take_words(attrs, "reject", self.report) {
                    alternative.build = Build::Reject(message);
                }
                attributes::warn_misplaced(attrs, "a variant", self.report);
            }
            alternative.name = variant_name;
            alternatives.push(alternative);
            outline.variants.push((path, walked));
        }
        if is_enum {
            alternatives.extend(self.without_variant(attrs));
        }

        let expected = attributes::take_words(attrs, "expected", self.report);
        let from_str = attributes::take_from_str(attrs);
        attributes::warn_misplaced(attrs, "this type", self.report);
        self.model.outlines.push(outline);
        self.model.rules.push(RuleDef {
            attrs: attrs.clone(),
            vis: vis.clone(),
            expected,
            from_str,
            alternatives,
            ..RuleDef::new(name.clone(), RuleKind::Derived(self.own.ty.clone()))
        });
        if is_generic {
            self.model.settings.parameters = generics::parameters(generics, self.own, self.model);
        }
    }

    /// A struct or a variant, and those of its fields that a visitor walks.
    fn alternative(
        &mut self,
        attrs: &mut Vec<Attribute>,
        name: &Ident,
        path: &TokenStream,
        fields: &mut Fields,
    ) -> (Alternative, Vec<(Member, Type)>) {
        let (mut infos, mut pending, mut defaults) = (Vec::new(), Vec::new(), Vec::new());
        for (at, field) in fields.iter_mut().enumerate() {
            if let Some(value) = field::take_default(field, self.report) {
                defaults.push((field::member(at, field), value));
                continue;
            }
            let ty = self.aliases.resolve(&field.ty);
            let (info, rest) = self.fields().read(at, field, &ty, name);
            infos.push(info);
            pending.push(rest);
        }

        let mut alternative = Alternative::broken(name.span());
        let pattern = self.pattern(attrs, name, &infos, &mut alternative);
        let usages = fields::survey(pattern.as_deref().unwrap_or_default(), &infos);
        let mut walked = Vec::new();
        for ((info, pending), usage) in infos.iter_mut().zip(pending).zip(&usages) {
            let whole = pending.layers[0].clone();
            self.fields().settle(info, pending, usage);
            if matches!(info.core, Core::Rule(_) | Core::Used(..) | Core::Span) {
                walked.push((info.member.clone(), whole));
            }
        }

        let target = Target {
            path,
            fields: &infos,
            defaults: &defaults,
        };
        match pattern
            .and_then(|items| fields::translate(items, target, self.rules, self.model, self.report))
        {
            Some((items, action)) => {
                alternative.items = items;
                alternative.build = Build::Action(action);
            }
            None => alternative.operator = None,
        }
        (alternative, walked)
    }

    /// Reads the attributes of a struct or a variant. `None` if its pattern has a mistake.
    fn pattern(
        &mut self,
        attrs: &mut Vec<Attribute>,
        name: &Ident,
        fields: &[FieldInfo],
        alternative: &mut Alternative,
    ) -> Option<Vec<Item>> {
        let mut pattern = None;
        let is_written = has(attrs, "parse");
        let reader = Reader::new(self.model.settings.unit, true);
        attributes::take(attrs, self.report, |word, attr| {
            if word != "parse" {
                return attributes::of_alternative(alternative, word, attr);
            }
            let items = attr.parse_args_with(|input: ParseStream<'_>| reader.choice(input))?;
            match pattern.replace(items) {
                Some(_) => Err(Error::new(
                    attr.path().span(),
                    "there is one `#[parse]`; write a choice as `A | B`",
                )),
                None => Ok(true),
            }
        });
        if is_written {
            return pattern;
        }
        if fields.is_empty() {
            let message =
                format!("`{name}` has no field, so it needs a pattern: `#[parse(\"…\")]`");
            self.report.error(name.span(), message);
        }
        Some(fields.iter().map(FieldInfo::default_item).collect())
    }

    /// Reads each `#[parse("(" Self ")")]` on an enum.
    fn without_variant(&mut self, attrs: &mut Vec<Attribute>) -> Vec<Alternative> {
        let mut alternatives = Vec::new();
        let (reader, own) = (Reader::new(self.model.settings.unit, true), &self.rules[0]);
        attributes::take(attrs, self.report, |word, attr| {
            let items = attr.parse_args_with(|input: ParseStream<'_>| reader.choice(input));
            let Some(mut items) = items.ok().filter(|_| word == "parse") else {
                return Ok(false);
            };
            let count: usize = items
                .iter_mut()
                .map(|item| make_field_of(own, &mut item.term))
                .sum();
            if count == 0 {
                return Ok(false);
            }
            let span = attr.path().span();
            if count > 1 {
                return Err(Error::new(
                    span,
                    "a pattern on an enum hands on one `Self`; to keep two, make a variant",
                ));
            }
            let field = FieldInfo {
                member: Member::from(0),
                span,
                wrappers: Vec::new(),
                ty: self.own.ty.clone(),
                core: Core::Rule(own.clone()),
                modifiers: Modifiers::default(),
                print: None,
            };
            let items = fields::handing_on(items, field, self.rules, self.model)?;
            alternatives.push(Alternative::new(span, items, Build::HandOn));
            Ok(true)
        });
        alternatives
    }

    fn fields(&mut self) -> FieldReader<'_> {
        FieldReader {
            model: self.model,
            report: self.report,
            rules: self.rules,
            own: self.own,
        }
    }
}

/// Writes `_` for each `Self` and each use of the name `own`, and counts those.
fn make_field_of(own: &Ident, term: &mut Term) -> usize {
    if let TermKind::Name(name, _) = &mut term.kind
        && (name == own || name == "Self" || name == "_")
    {
        *name = Ident::new("_", name.span());
        return 1;
    }
    term.children_mut()
        .into_iter()
        .map(|child| make_field_of(own, child))
        .sum()
}
