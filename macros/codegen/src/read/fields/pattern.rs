//! Rewrites a pattern in place: the name of each field becomes its token or its rule.

use super::choice;
use super::info::{Core, FieldInfo, Wrapper, innermost};
use super::layout::Layout;
use super::sequence::{Sequence, inverse, verbatim};
use crate::model::{
    Alternative, Build, Item, Model, RuleDef, RuleKind, Term, TermKind, UNIQUE, Yield,
};
use crate::report::nearest;
use crate::rust::{is_scalar, last_ident, local, pointee};
use proc_macro2::{Ident, Span};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, Member, Result, Type, Visibility};

pub struct Translator<'a> {
    fields: &'a [FieldInfo],
    /// It gains the hidden rules.
    model: &'a mut Model,
    /// What the next `_` stands for.
    next_tuple_field: usize,
}

impl<'a> Translator<'a> {
    pub fn new(fields: &'a [FieldInfo], model: &'a mut Model) -> Self {
        Self {
            fields,
            model,
            next_tuple_field: 0,
        }
    }

    pub fn sequence(&mut self, items: Vec<Item>) -> Result<Sequence> {
        let mut sequence = Sequence::default();
        for (at, mut item) in items.into_iter().enumerate() {
            let layout = match item.label.take() {
                Some(label) => {
                    let field = self.field(&label)?;
                    Some(self.labelled(&mut item.term, field, label.span())?)
                }
                None => self.term(&mut item.term)?,
            };
            if let Some(layout) = layout {
                debug_assert!(!layout.held().is_empty(), "a layout holds a field");
                let label = local(&format!("item{at}"));
                sequence.unpack.extend(layout.unpack(&label));
                sequence.held.extend(layout.held());
                sequence.layouts.push(layout);
                item.label = Some(label);
            }
            sequence.items.push(item);
        }
        Ok(sequence)
    }

    /// Returns where the fields are in the term's value, if it has any.
    fn term(&mut self, term: &mut Term) -> Result<Option<Layout>> {
        if matches!(term.yields(), Yield::Same(_)) {
            let only_child = term.children_mut().remove(0);
            return self.term(only_child);
        }
        match &mut term.kind {
            TermKind::Name(name, _) => {
                let field = self.field(name)?;
                term.kind = symbol(&self.fields[field], term.span)?;
                Ok(Some(Layout::Field(field, term.span)))
            }
            TermKind::Optional(inner) => {
                let layout = self.term(inner)?;
                Ok(layout.map(|layout| layout.wrapped(Wrapper::Option)))
            }
            TermKind::Repeat(repeat) => {
                if let Some(separator) = &repeat.separator {
                    refuse_fields(separator)?;
                }
                let layout = self.term(&mut repeat.item)?;
                Ok(layout.map(|layout| layout.wrapped(Wrapper::Vec)))
            }
            TermKind::Group(choices) => {
                let choices = std::mem::take(choices);
                self.group(term, choices)
            }
            _ => {
                refuse_fields(term)?;
                Ok(None)
            }
        }
    }

    fn group(&mut self, term: &mut Term, choices: Vec<Vec<Item>>) -> Result<Option<Layout>> {
        let choices = choices.into_iter().map(|items| self.sequence(items));
        let mut choices: Vec<Sequence> = choices.collect::<Result<_>>()?;
        let has_fields = choices.iter().any(|choice| !choice.held.is_empty());
        if has_fields && choices.len() > 1 {
            let rule = choice::rule(choices, self.fields, term.span)?;
            term.kind = self.hidden_rule(rule.ty, rule.alternatives, term.span);
            return Ok(Some(rule.layout));
        }
        let layouts = std::mem::take(&mut choices[0].layouts);
        term.kind = TermKind::Group(choices.into_iter().map(|choice| choice.items).collect());
        Ok(Layout::of_sequence(layouts))
    }

    /// A label fills a `bool`, a `Span`, or with its text any other field.
    fn labelled(&mut self, term: &mut Term, field: usize, label: Span) -> Result<Layout> {
        refuse_fields(term)?;
        let info = &self.fields[field];
        match &mut term.kind {
            // These two have the field's value as they are.
            TermKind::Optional(inner) if info.is("bool") && inner.is_literal() => {}
            TermKind::Span if info.is("Span") => {}
            TermKind::Optional(inner) => {
                return Ok(self.labelled(inner, field, label)?.wrapped(Wrapper::Option));
            }
            TermKind::Repeat(repeat) => {
                let layout = self.labelled(&mut repeat.item, field, label)?;
                return Ok(layout.wrapped(Wrapper::Vec));
            }
            TermKind::Span => {
                let message = format!("`@` fills a `Span`, and {} is none", info.describe());
                return Err(Error::new(label, message));
            }
            _ if info.is("Span") => {
                return Err(Error::new(term.span, "a `Span` field is filled by `@`"));
            }
            _ => term.kind = self.converted_text(term, info, label),
        }
        Ok(Layout::Field(field, label))
    }

    /// What matches `term`, and makes the field's value of its text.
    fn converted_text(&mut self, term: &Term, info: &FieldInfo, span: Span) -> TermKind {
        let kind = TermKind::Text(Box::new(term.clone()));
        let ty = &info.ty;
        if matches!(ty, Type::Reference(_)) {
            return kind;
        }
        let text = local("text");
        let action = if info.is("bool") {
            let inverse = inverse(quote!(Some(&__p::Recipe::Any)), &[]);
            verbatim(quote!({ let _ = #text; true }), false, inverse)
        } else {
            let inverse = inverse(quote!(Field(0)), &[Layout::Field(0, span)]);
            let code = quote!(<#ty as ::core::str::FromStr>::from_str(#text));
            verbatim(code, true, inverse)
        };
        let item = Item {
            attrs: Vec::new(),
            label: Some(text),
            term: Term { kind, span },
        };
        let alternative = Alternative::new(span, vec![item], Build::Action(action));
        self.hidden_rule(ty.clone(), vec![alternative], span)
    }

    /// Adds a rule to the model, and returns a use of it.
    fn hidden_rule(&mut self, ty: Type, alternatives: Vec<Alternative>, span: Span) -> TermKind {
        let name = format_ident!("group{}{}", UNIQUE, self.model.rules.len(), span = span);
        let term = Term::name(&name);
        self.model.rules.push(RuleDef {
            attrs: Vec::new(),
            vis: Visibility::Inherited,
            name,
            params: Vec::new(),
            kind: RuleKind::Hidden(ty),
            print: None,
            expected: None,
            alternatives,
        });
        term.kind
    }

    /// The index of the field that a name in the pattern stands for.
    fn field(&mut self, name: &Ident) -> Result<usize> {
        let mut members = self.fields.iter().map(|field| &field.member);
        if name == "_" {
            let wanted = Member::from(self.next_tuple_field);
            self.next_tuple_field += 1;
            let found = members.position(|member| *member == wanted);
            let message = "`_` stands for the next tuple field, and none is left";
            return found.ok_or_else(|| Error::new(name.span(), message));
        }
        let names: Vec<String> = members
            .map(|member| member.to_token_stream().to_string().replace("r#", ""))
            .collect();
        let wanted = name.unraw().to_string();
        if let Some(field) = names.iter().position(|name| *name == wanted) {
            return Ok(field);
        }
        let hint = match nearest(&wanted, names.iter().map(String::as_str)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "a pattern names fields, or `_` for the next tuple field".into(),
        };
        let message = format!("there is no field `{wanted}`; {hint}");
        Err(Error::new(name.span(), message))
    }
}

/// The token or the rule that a field's name stands for, where it has no label.
fn symbol(info: &FieldInfo, span: Span) -> Result<TermKind> {
    match &info.core {
        Core::Token(name) | Core::Rule(name) => {
            let mut term = Term::name(&Ident::new(&name.unraw().to_string(), span));
            info.modifiers.apply(&mut term)?;
            Ok(term.kind)
        }
        Core::Broken => Ok(TermKind::Broken),
        Core::Unknown { lone } => Err(why_no_symbol(info, *lone, span)),
    }
}

fn why_no_symbol(info: &FieldInfo, is_lone_derive: bool, span: Span) -> Error {
    let label = match &info.member {
        Member::Named(name) => name.to_string(),
        Member::Unnamed(_) => "_".into(),
    };
    if info.is("Span") {
        return Error::new(span, format!("write `{label}:@` to fill a `Span`"));
    }
    if info.is("bool") {
        return Error::new(span, format!("write `{label}:\"word\"?` to fill a `bool`"));
    }
    let ty = info.ty.to_token_stream().to_string().replace(' ', "");
    let is_own = |ty| last_ident(ty).is_some_and(|name| !is_scalar(&name.to_string()));
    let message = if pointee(&info.ty).is_some() && is_own(innermost(&info.ty)) {
        let what = info.describe();
        format!("{what} is a reference, so its value needs an arena: `#[arena(Nodes)]`")
    } else if matches!(info.ty, Type::Reference(_)) || is_scalar(&ty) {
        let what = info.describe();
        format!("{what} needs a token to read it from: `#[token(r\"…\")]`")
    } else if is_lone_derive {
        format!(
            "a lone derive knows only its own type. If `{ty}` is a rule, put \
             both types in a module with `#[derivant::syntax]`; if it has \
             `FromStr`, give the field a `#[token(r\"…\")]`"
        )
    } else {
        format!(
            "`{ty}` is no rule of this module; move it here, or, if it has \
             `FromStr`, give the field a `#[token(r\"…\")]`"
        )
    };
    Error::new(info.ty.span(), message)
}

fn refuse_fields(term: &Term) -> Result<()> {
    if matches!(term.kind, TermKind::Name(..)) {
        let message = "a field cannot stand in a separator, a lookahead, `$(…)` or under a label";
        return Err(Error::new(term.span, message));
    }
    term.children().into_iter().try_for_each(refuse_fields)
}
