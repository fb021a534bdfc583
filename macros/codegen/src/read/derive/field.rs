//! Reads one field: its attributes, and then, once its place in the pattern is known, what its type stands for.

use super::generics::OwnType;
use crate::model::{
    Conversion, Effect, Matcher, Model, RivalDef, RuleDef, RuleKind, Subject, TokenDef, UNIQUE,
    UseDef, UsedValue, shown,
};
use crate::read::fields::{self, Core, FieldInfo, Printing, Usage, Wrapper};
use crate::read::input::expression;
use crate::read::modifiers::Modifiers;
use crate::read::{attributes, tokens};
use crate::report::Report;
use crate::rust::{arguments, bare, last_ident, may_be_local, respan};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Attribute, Field, Member, Token, Type, parse_quote};

pub struct FieldReader<'a> {
    pub model: &'a mut Model,
    pub report: &'a mut Report,
    /// The types that are rules of this grammar.
    pub rules: &'a [Ident],
    pub own: &'a OwnType,
}

/// A field whose place in the pattern is not known yet.
pub struct Pending {
    /// Its type, and what is inside each of its wrappers.
    pub layers: Vec<Type>,
    token: Option<TokenDef>,
}

/// Removes `#[parse(default)]` or `#[parse(default = value)]` from a field, and returns that value.
pub fn take_default(field: &mut Field, report: &mut Report) -> Option<TokenStream> {
    let mut value = None;
    let span = field.ty.span();
    attributes::take(&mut field.attrs, report, |word, attr| {
        let read = |input: ParseStream<'_>| {
            if input.parse::<Option<Token![default]>>()?.is_none() {
                return input.parse::<TokenStream>().map(|_| false);
            }
            value = Some(match input.parse::<Option<Token![=]>>()? {
                Some(_) => expression(input, |input| input.parse())?.into_token_stream(),
                None => respan(quote!(::core::default::Default::default()), span),
            });
            Ok(true)
        };
        if word == "parse" && attr.meta.require_list().is_ok() {
            attr.parse_args_with(read)
        } else {
            Ok(false)
        }
    });
    if value.is_some() {
        attributes::warn_misplaced(&field.attrs, "a field that the text does not fill", report);
    }
    value
}

impl FieldReader<'_> {
    /// `ty` is the field's type without the aliases that the macro knows. A tuple field's token is named `variant`.
    pub fn read(
        &mut self,
        at: usize,
        field: &mut Field,
        ty: &Type,
        variant: &Ident,
    ) -> (FieldInfo, Pending) {
        let ty = self.own.spell_out(ty);
        let peeled = fields::peel(&ty, &mut self.model.settings);
        let layers: Vec<Type> = [&ty]
            .into_iter()
            .chain(peeled.iter().map(|layer| layer.1))
            .cloned()
            .collect();
        let mut info = FieldInfo {
            member: member(at, field),
            span: field.ident.as_ref().map_or(field.ty.span(), Ident::span),
            wrappers: peeled.iter().map(|layer| layer.0).collect(),
            ty: layers[layers.len() - 1].clone(),
            core: Core::Unknown,
            modifiers: Modifiers::default(),
            print: None,
        };

        let mut token = None;
        if super::definition::has(&field.attrs, "token") {
            token = self.token(
                &mut field.attrs,
                field.ident.as_ref().unwrap_or(variant),
                at,
                &info.ty,
            );
            info.core = Core::Broken;
            attributes::warn_misplaced(&field.attrs, "a field", self.report);
        } else {
            if !info.is_plain() || self.own_rule(&info.ty).is_some() {
                info.modifiers = self
                    .report
                    .ok(Modifiers::take(&mut field.attrs))
                    .unwrap_or_default();
            }
            attributes::warn_misplaced(&field.attrs, "a field that has no `#[token]`", self.report);
        }
        (info, Pending { layers, token })
    }

    /// Settles what the field's name stands for in the pattern.
    pub fn settle(
        &mut self,
        info: &mut FieldInfo,
        Pending { layers, token }: Pending,
        usage: &Usage,
    ) {
        let has_function = token.as_ref().is_some_and(has_function);
        // A function gives all of the type that the pattern does not account for.
        let fitting =
            (0..layers.len()).find(|&depth| fields::fits(&usage.shape, &info.wrappers[..depth]));
        match fitting {
            Some(depth) if has_function => {
                info.wrappers.truncate(depth);
                info.ty = layers[depth].clone();
            }
            None if !info.is_plain() && self.own_rule(&info.ty).is_none() => {
                self.look_into_alias(info, &usage.shape)
            }
            _ => {}
        }

        if let Some(mut token) = token {
            info.print = has_function.then(|| Printing(token.print.clone()));
            let is_converted = has_function || !matches!(info.ty, Type::Reference(_));
            let conversion = token.value.take().filter(|_| is_converted);
            token.value = conversion.map(|conversion| Conversion {
                ty: info.ty.clone(),
                ..conversion
            });
            info.core = token.name.clone().map_or(Core::Broken, Core::Token);
            tokens::declare(token, &mut self.model.tokens);
        } else if matches!(info.core, Core::Broken) {
            // Its token has a mistake.
        } else if usage.is_span {
            info.core = Core::Span;
        } else if let Some(rule) = self.own_rule(&info.ty) {
            info.core = Core::Rule(rule);
        } else if usage.is_named && !info.is_plain() {
            info.core = self.used(info, &layers[layers.len() - 1]);
        }
    }

    /// The pattern repeats or leaves out a field whose type does not show that, so the type must be an alias.
    fn look_into_alias(&self, info: &mut FieldInfo, shape: &[Wrapper]) {
        let has = |wanted| {
            info.wrappers
                .iter()
                .any(|wrapper| wrapper.owned() == wanted)
        };
        let (wrapper, name) = match () {
            () if shape.contains(&Wrapper::Vec) && !has(Wrapper::Vec) => {
                (Wrapper::Vec, quote!(Repeated))
            }
            () if !shape.is_empty() && !has(Wrapper::Vec) && !has(Wrapper::Option) => {
                (Wrapper::Option, quote!(Optional))
            }
            () => return,
        };
        let (krate, alias) = (&self.model.settings.krate, &info.ty);
        let item = respan(
            quote!(<#alias as #krate::__private::#name>::Item),
            alias.span(),
        );
        info.ty = parse_quote!(#item);
        info.wrappers.push(wrapper);
    }

    /// The rule of this grammar that a type is.
    fn own_rule(&self, ty: &Type) -> Option<Ident> {
        let name = last_ident(ty).filter(|name| self.rules.contains(name))?;
        // No other grammar can be meant where the input is tokens.
        let is_here = may_be_local(ty) || self.model.settings.foreign.is_some();
        let types = |ty| {
            let types = arguments(ty)
                .into_iter()
                .filter(|own| !matches!(own, syn::GenericArgument::Lifetime(_)));
            quote!(#(#types),*).to_string()
        };
        (is_here && types(ty) == types(&self.own.ty)).then(|| name.clone())
    }

    /// Declares the field's type as a rule of another grammar. Messages call it after the type that is `written`.
    fn used(&mut self, info: &FieldInfo, written: &Type) -> Core {
        let spelling = |ty: &Type| bare(ty).to_token_stream().to_string();
        let known = self
            .model
            .uses()
            .position(|(.., used)| spelling(&used.rule) == spelling(&info.ty));
        let number = known.unwrap_or_else(|| {
            let (number, name) = (
                self.model.uses().count(),
                last_ident(written).map(shown).unwrap_or_default(),
            );
            let name = format_ident!("{name}{UNIQUE}_use{number}", span = written.span());
            let used = UseDef {
                rule: info.ty.clone(),
                value: UsedValue::Itself,
            };
            self.model.rules.push(RuleDef {
                attrs: vec![parse_quote!(#[allow(unused)])],
                ..RuleDef::new(name, RuleKind::Used(Box::new(used)))
            });
            number
        });
        let (_, rule, _) = self.model.uses().nth(number).expect("it is declared");
        Core::Used(rule.name.clone(), number)
    }

    /// Reads `#[token]` and the attributes that go with it, for the field with the index `at`.
    fn token(
        &mut self,
        attrs: &mut Vec<Attribute>,
        name: &Ident,
        at: usize,
        ty: &Type,
    ) -> Option<TokenDef> {
        let Model {
            settings,
            rivals,
            tokens,
            ..
        } = &mut *self.model;
        let unique = format_ident!(
            "{}{UNIQUE}{}_{}",
            name.unraw(),
            tokens.len(),
            at,
            span = name.span()
        );
        let mut found = None;
        attributes::take(attrs, self.report, |word, attr| {
            if word != "token" {
                return Ok(false);
            }
            let mut token =
                TokenDef::new(Some(unique.clone()), attr.path().span(), Matcher::Broken);
            token.value = Some(Conversion {
                ty: ty.clone(),
                function: None,
            });
            attr.parse_args_with(|input: ParseStream<'_>| {
                tokens::body(&mut token, settings, input)
            })?;
            found = Some(token);
            Ok(true)
        });
        let mut token = found?;
        token.expected = attributes::take_words(attrs, "expected", self.report);
        let has_function = has_function(&token);
        attributes::take(attrs, self.report, |word, attr| {
            let effect = Effect::named(word).filter(|effect| effect.takes_names());
            match effect.filter(|_| matches!(attr.meta, syn::Meta::Path(_))) {
                Some(effect) => {
                    let subject = Subject::Token(unique.clone());
                    rivals.push(RivalDef {
                        effect,
                        subject,
                        span: attr.path().span(),
                    });
                    Ok(true)
                }
                None if word == "print" && has_function => {
                    attributes::printer(&mut token.print, word, attr)
                }
                None => attributes::of_token(&mut token, settings, word, attr),
            }
        });
        Some(token)
    }
}

pub fn member(at: usize, field: &Field) -> Member {
    field.ident.clone().map_or(Member::from(at), Member::Named)
}

fn has_function(token: &TokenDef) -> bool {
    token
        .value
        .as_ref()
        .is_some_and(|conversion| conversion.function.is_some())
}
