//! Rewrites a pattern in place: the name of each field becomes its token or its rule.

use super::choice;
use super::info::{Core, FieldInfo, Wrapper, innermost};
use super::layout::Layout;
use super::sequence::{Sequence, inverse, verbatim};
use crate::model::{
    Alternative, Build, Item, Matcher, Model, RuleDef, RuleKind, Term, TermKind, TokenDef, UNIQUE,
    Yield,
};
use crate::read::tokens;
use crate::report::nearest;
use crate::rust::{is_scalar, last_ident, local, pointee, read_text};
use proc_macro2::{Ident, Span};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, Member, Result, Type};

pub struct Translator<'a> {
    fields: &'a [FieldInfo],
    /// It gains the hidden rules.
    model: &'a mut Model,
    /// The types that a pattern may name beside its fields. The first is `Self`. In a survey there are none.
    rules: &'a [Ident],
    /// How many `_` there have been.
    next_tuple_field: usize,
    /// The fields that the pattern names with no label, and those that `@` fills.
    pub named: Vec<usize>,
    pub spans: Vec<usize>,
}

impl<'a> Translator<'a> {
    pub fn new(fields: &'a [FieldInfo], rules: &'a [Ident], model: &'a mut Model) -> Self {
        Self {
            fields,
            model,
            rules,
            named: Vec::new(),
            spans: Vec::new(),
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
            TermKind::Name(name, _) if self.is_dropped(name) => {
                self.without_fields(term)?;
                Ok(None)
            }
            TermKind::Name(name, _) => {
                let field = self.field(name)?;
                self.named.push(field);
                if !self.is_survey() {
                    term.kind = symbol(&self.fields[field], term.span)?;
                }
                Ok(Some(Layout::Field(field, term.span)))
            }
            TermKind::Optional(inner) => {
                let layout = self.term(inner)?;
                Ok(layout.map(|layout| layout.wrapped(Wrapper::Option)))
            }
            TermKind::Repeat(repeat) => {
                if let Some(separator) = &mut repeat.separator {
                    self.without_fields(separator)?;
                }
                let layout = self.term(&mut repeat.item)?;
                Ok(layout.map(|layout| layout.wrapped(Wrapper::Vec)))
            }
            TermKind::Group(choices) => {
                let choices = std::mem::take(choices);
                self.group(term, choices)
            }
            _ => {
                self.without_fields(term)?;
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
        self.without_fields(term)?;
        let info = &self.fields[field];
        match &mut term.kind {
            // These two have the field's value as they are.
            TermKind::Optional(inner) if info.is("bool") && inner.is_literal() => {}
            TermKind::Span if info.is("Span") || !info.is_plain() => self.spans.push(field),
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
            let code = read_text(ty, &ty.to_token_stream(), &text.to_token_stream());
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
            alternatives,
            ..RuleDef::new(name, RuleKind::Hidden(ty))
        });
        term.kind
    }

    /// Whether it only looks at where the fields stand, before it is known what they hold.
    fn is_survey(&self) -> bool {
        self.rules.is_empty()
    }

    /// Whether a name is no field, but a type, a pattern or a token of the indentation.
    fn is_dropped(&self, name: &Ident) -> bool {
        let is_field = |field: &FieldInfo| matches!(&field.member, Member::Named(own) if own.unraw() == name.unraw());
        let is_known = name == "Self"
            || self.rules.contains(name)
            || self.model.settings.pattern(name).is_some()
            || self.is_token(name);
        name != "_" && !self.fields.iter().any(is_field) && (is_known || self.is_survey())
    }

    fn is_token(&self, name: &Ident) -> bool {
        self.model
            .tokens
            .iter()
            .any(|token| token.name.as_ref() == Some(name))
    }

    /// Checks a term whose value is dropped. A pattern that it names becomes a token.
    fn without_fields(&mut self, term: &mut Term) -> Result<()> {
        let TermKind::Name(name, _) = &mut term.kind else {
            return term
                .children_mut()
                .into_iter()
                .try_for_each(|child| self.without_fields(child));
        };
        if !self.is_dropped(name) {
            self.field(name)?;
            let message =
                "a field cannot stand in a separator, a lookahead, `$(…)` or under a label";
            return Err(Error::new(term.span, message));
        }
        if let Some(own) = self.rules.first().filter(|_| name == "Self") {
            *name = own.clone();
            name.set_span(term.span);
        } else if let Some(pattern) = self.model.settings.pattern(name)
            && !self.rules.contains(name)
            && !self.is_token(name)
        {
            let matcher = Matcher::Pattern(pattern.clone(), name.to_token_stream());
            tokens::declare(
                TokenDef::new(Some(name.clone()), term.span, matcher),
                &mut self.model.tokens,
            );
        }
        Ok(())
    }

    /// The index of the field that a name in the pattern stands for.
    fn field(&mut self, name: &Ident) -> Result<usize> {
        let members = self.fields.iter().map(|field| &field.member);
        if name == "_" {
            let mut unnamed = members
                .enumerate()
                .filter(|(_, member)| matches!(member, Member::Unnamed(_)));
            let found = unnamed.nth(self.next_tuple_field).map(|(field, _)| field);
            self.next_tuple_field += 1;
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
            None => {
                "a pattern names the fields that the text fills, or `_` for the next tuple field"
                    .into()
            }
        };
        let message = format!("there is no field `{wanted}`; {hint}");
        Err(Error::new(name.span(), message))
    }
}

/// The token or the rule that a field's name stands for, where it has no label.
fn symbol(info: &FieldInfo, span: Span) -> Result<TermKind> {
    match &info.core {
        Core::Token(name) | Core::Rule(name) | Core::Used(name, _) => {
            let mut term = Term::name(&Ident::new(&name.unraw().to_string(), span));
            info.modifiers.apply(&mut term)?;
            Ok(term.kind)
        }
        Core::Broken => Ok(TermKind::Broken),
        Core::Unknown | Core::Span => Err(why_no_symbol(info, span)),
    }
}

fn why_no_symbol(info: &FieldInfo, span: Span) -> Error {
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

    let is_own = |ty| last_ident(ty).is_some_and(|name| !is_scalar(&name.to_string()));
    let message = if pointee(&info.ty).is_some() && is_own(innermost(&info.ty)) {
        let what = info.describe();
        format!("{what} is a reference, so its value needs an arena: `#[arena(Nodes)]`")
    } else {
        let what = info.describe();
        format!("{what} needs a token to read it from: `#[token(r\"…\")]`")
    };
    Error::new(info.ty.span(), message)
}
