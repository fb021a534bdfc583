//! Reads the user's own types as a grammar. Each becomes a rule whose actions build it.

use super::definition::{Definition, has};
use super::fields::{self, Core, FieldInfo, Wrapper};
use super::items::Reader;
use super::modifiers::Modifiers;
use super::{attributes, hooks, patterns, rivals};
use crate::model::*;
use crate::report::Report;
use crate::rust::{last_ident, rename};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Attribute, Error, Field, Member, Result, Type, parse_quote};

/// Reads `#[derive(Parse)]`.
pub fn read(item: &mut syn::Item, report: &mut Report) -> Model {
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
    read_all(Model::new(), None, vec![definition], report)
}

/// Reads types that may name each other, and removes derivant's attributes from them.
pub fn read_all(
    model: Model,
    module: Option<&mut Vec<Attribute>>,
    mut types: Vec<Definition<'_>>,
    report: &mut Report,
) -> Model {
    let names = types.iter().map(|ty| ty.name.clone()).collect();
    let token_names: Vec<Ident> = types.iter().flat_map(Definition::token_names).collect();
    let mut reader = TypeReader {
        model,
        report,
        names,
        lone: module.is_none(),
    };
    let mut tops: Vec<&mut Vec<Attribute>> = module
        .into_iter()
        .chain(types.iter_mut().map(|ty| &mut *ty.attrs))
        .collect();
    // Another derive may have an attribute of this name, so the types of a module keep theirs.
    if let Some(attrs) = tops.first_mut() {
        attributes::take(attrs, reader.report, |word, attr| match attr.parse_args() {
            Ok(ty) if word == "context" => {
                hooks::context(&mut reader.model.settings, ty, attr.path().span()).map(|()| true)
            }
            _ => Ok(false),
        });
    }
    // The input's unit must be known before any pattern is read.
    for attrs in &mut tops {
        attributes::take(attrs, reader.report, |word, attr| {
            attributes::setting(&mut reader.model.settings, word, attr)
        });
    }
    for attrs in tops {
        attributes::take(attrs, reader.report, |word, attr| {
            lexical(&mut reader.model, &token_names, word, attr)
        });
        let left_over = attrs
            .iter()
            .filter(|attr| Effect::named(&attributes::word(attr)).is_some());
        for attr in left_over {
            let message = "derivant leaves this attribute alone: it takes literals in quotes, and \
                `fallback` also the names of fields that have a `#[token]`";
            reader
                .report
                .warning(attr.path().span(), "IGNORED_ATTRIBUTE", message.into());
        }
    }
    for ty in types {
        reader.definition(ty);
    }
    let mut model = reader.model;
    let mut has_hooks = false;
    for rule in &model.rules {
        rule.visit(&mut |term| has_hooks |= term.is_hook());
    }
    model.settings.context.take_if(|_| !has_hooks);
    model
}

/// Reads `#[skip]`, `#[soft]`, `#[fallback]`, `#[glued]` or `#[reserved]`.
fn lexical(model: &mut Model, token_names: &[Ident], word: &str, attr: &Attribute) -> Result<bool> {
    if word == "skip" {
        model.tokens.push(token(None, attr, &model.settings)?);
        return Ok(true);
    }
    let Some(effect) = Effect::named(word) else {
        return Ok(false);
    };
    let unit = model.settings.unit;
    let list = attr.parse_args_with(|input: ParseStream<'_>| rivals::list(input, effect, unit));
    let is_known = |rival: &RivalDef| match &rival.subject {
        Subject::Literal(_) => true,
        Subject::Token(name) => token_names.contains(&name.unraw()),
    };
    // Another derive may have an attribute of the same name.
    let is_ours =
        effect == Effect::Soft || list.as_ref().is_ok_and(|list| list.iter().all(is_known));
    if is_ours {
        model.rivals.extend(list?);
    }
    Ok(is_ours)
}

fn token(name: Option<Ident>, attr: &Attribute, settings: &Settings) -> Result<TokenDef> {
    let matcher =
        attr.parse_args_with(|input: ParseStream<'_>| patterns::matcher(input, settings))?;
    Ok(TokenDef::new(name, attr.path().span(), matcher))
}

struct TypeReader<'a> {
    model: Model,
    report: &'a mut Report,
    /// The types that are rules.
    names: Vec<Ident>,
    lone: bool,
}

impl TypeReader<'_> {
    fn definition(&mut self, definition: Definition<'_>) {
        let Definition {
            attrs,
            name,
            vis,
            generics,
            variants,
        } = definition;
        let lifetime = generics
            .lifetimes()
            .next()
            .map(|param| param.lifetime.ident.clone());
        if generics.params.len() > usize::from(lifetime.is_some()) {
            let message = "a type that is a rule can have one lifetime, for the input, and no \
                other parameter; `grammar!` has parameterised rules";
            return self.report.error(generics.span(), message);
        }
        let ty: Type = if lifetime.is_some() {
            parse_quote!(#name<'src>)
        } else {
            parse_quote!(#name)
        };
        let mut alternatives = Vec::new();
        for (variant, fields) in variants {
            let variant_name = variant.as_ref().map(|(name, _)| (*name).clone());
            let attrs = variant.map_or(&mut *attrs, |(_, attrs)| attrs);
            let shown = variant_name.as_ref().unwrap_or(name);
            let infos: Vec<FieldInfo> = (fields.iter_mut().enumerate())
                .map(|(at, field)| self.field(at, field, shown, &ty, lifetime.as_ref()))
                .collect();
            let path = match &variant_name {
                Some(variant) => quote!(#name::#variant),
                None => quote!(#name),
            };
            let mut alternative = self.alternative(attrs, shown, &path, &infos);
            if variant_name.is_some() {
                if let Some(message) = attributes::take_words(attrs, "reject", self.report) {
                    alternative.build = Build::Reject(message);
                }
                attributes::warn_misplaced(attrs, "a variant", self.report);
            }
            alternative.name = variant_name;
            alternatives.push(alternative);
        }
        let expected = attributes::take_words(attrs, "expected", self.report);
        attributes::warn_misplaced(attrs, "this type", self.report);
        let attrs = attrs.clone();
        let vis = vis.clone();
        let name = name.clone();
        self.model.rules.push(RuleDef {
            attrs,
            vis,
            name,
            params: vec![],
            kind: RuleKind::Derived(ty),
            print: None,
            expected,
            alternatives,
        });
    }

    fn alternative(
        &mut self,
        attrs: &mut Vec<Attribute>,
        name: &Ident,
        path: &TokenStream,
        fields: &[FieldInfo],
    ) -> Alternative {
        let mut alternative = Alternative::broken(name.span());
        let mut pattern = None;
        let written = has(attrs, "parse");
        let reader = Reader::new(self.model.settings.unit, true);
        attributes::take(attrs, self.report, |word, attr| {
            if word != "parse" {
                return attributes::of_alternative(&mut alternative, word, attr);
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
        if !written && fields.is_empty() {
            self.report.error(
                name.span(),
                format!("`{name}` has no field, so it needs a pattern: `#[parse(\"…\")]`"),
            );
        }
        let pattern = if written {
            pattern
        } else {
            Some(fields.iter().map(FieldInfo::default_item).collect())
        };
        let translated = pattern
            .and_then(|items| fields::translate(items, fields, path, &mut self.model, self.report));
        match translated {
            Some((items, action)) => {
                alternative.items = items;
                alternative.build = Build::Action(action);
            }
            None => alternative.operator = None,
        }
        alternative
    }

    fn field(
        &mut self,
        at: usize,
        field: &mut Field,
        variant: &Ident,
        self_type: &Type,
        lifetime: Option<&Ident>,
    ) -> FieldInfo {
        let renamed = rename(field.ty.to_token_stream(), lifetime, self_type);
        let ty: Type = syn::parse2(renamed).unwrap_or_else(|_| field.ty.clone());
        let (wrappers, inner): (Vec<Wrapper>, &Type) = fields::peel(&ty, &mut self.model.settings);
        let member = field.ident.clone().map_or(Member::from(at), Member::Named);
        let span = field.ident.as_ref().map_or(field.ty.span(), Ident::span);
        let rule = last_ident(inner).filter(|name| self.names.contains(name));
        let is_token = has(&field.attrs, "token");
        let modifiers = if rule.is_some() && !is_token {
            self.report
                .ok(Modifiers::take(&mut field.attrs))
                .unwrap_or_default()
        } else {
            Modifiers::default()
        };
        let core = if is_token {
            let name = field.ident.as_ref().unwrap_or(variant);
            self.field_token(&mut field.attrs, name, inner)
                .map_or(Core::Broken, Core::Token)
        } else if let Some(rule) = rule {
            Core::Rule(rule.clone())
        } else {
            Core::Unknown { lone: self.lone }
        };
        let place = if is_token {
            "a field"
        } else {
            "a field that has no `#[token]`"
        };
        attributes::warn_misplaced(&field.attrs, place, self.report);
        FieldInfo {
            member,
            span,
            wrappers,
            ty: inner.clone(),
            core,
            modifiers,
        }
    }

    /// Declares a field's token. Equal patterns are one token, named after the first field.
    fn field_token(
        &mut self,
        attrs: &mut Vec<Attribute>,
        name: &Ident,
        ty: &Type,
    ) -> Option<Ident> {
        let settings = &self.model.settings;
        let tokens = &mut self.model.tokens;
        let unique = format_ident!(
            "{}{}{}",
            name.unraw(),
            UNIQUE,
            tokens.len(),
            span = name.span()
        );
        let mut found = None;
        attributes::take(attrs, self.report, |word, attr| match word {
            "token" => {
                found = Some(token(Some(unique.clone()), attr, settings)?);
                Ok(true)
            }
            _ => Ok(false),
        });
        let mut token = found?;
        token.expected = attributes::take_words(attrs, "expected", self.report);
        attributes::take(attrs, self.report, |word, attr| {
            let effect = Effect::named(word).filter(|effect| effect.takes_names());
            match effect.filter(|_| matches!(attr.meta, syn::Meta::Path(_))) {
                Some(effect) => {
                    let subject = Subject::Token(unique.clone());
                    self.model.rivals.push(RivalDef {
                        effect,
                        subject,
                        span: attr.path().span(),
                    });
                    Ok(true)
                }
                None => attributes::of_token(&mut token, settings, word, attr),
            }
        });
        let flags = |token: &TokenDef| {
            (
                token.name.is_some(),
                token.unreserved,
                token.immediate,
                token.not_before.clone(),
            )
        };
        let same = |other: &TokenDef| match (&other.matcher, &token.matcher) {
            (Matcher::Pattern(a, _), Matcher::Pattern(b, _)) => {
                a == b && flags(other) == flags(&token)
            }
            (Matcher::Scanner(a, _), Matcher::Scanner(b, _)) => {
                a.to_token_stream().to_string() == b.to_token_stream().to_string()
                    && flags(other) == flags(&token)
            }
            _ => false,
        };
        if let Some(first) = tokens.iter().position(same) {
            token.matcher = Matcher::Same(first);
        }
        token.value = (!matches!(ty, Type::Reference(_))).then(|| Conversion {
            ty: ty.clone(),
            function: None,
        });
        tokens.push(token);
        Some(unique)
    }
}
