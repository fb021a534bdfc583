//! Turns a choice between fields, such as `(a | b c)`, into the alternatives of a hidden rule.
//!
//! The alternatives of a rule have one type. So its value has a member for every field that any
//! choice holds, and a field that some choice lacks is an `Option` there.

use super::info::{FieldInfo, Wrapper};
use super::layout::{Held, Layout, variable};
use super::sequence::{Sequence, inverse, verbatim};
use crate::model::{Alternative, Build};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Error, Result, Type, parse_quote};

pub struct ChoiceRule {
    pub ty: Type,
    pub alternatives: Vec<Alternative>,
    pub layout: Layout,
}

/// A field in the value of the rule.
struct Member {
    held: Held,
    is_in_every_choice: bool,
}

/// At least one of the choices must hold a field.
pub fn rule(choices: Vec<Sequence>, fields: &[FieldInfo], span: Span) -> Result<ChoiceRule> {
    let mut members: Vec<Member> = Vec::new();
    // For each choice, the fields that no earlier one holds.
    let mut new_fields = Vec::new();
    for choice in &choices {
        let mut new = Vec::new();
        for (at, held) in choice.held.iter().enumerate() {
            let field = held.field;
            let Some(known) = members.iter().find(|known| known.held.field == field) else {
                members.push(Member {
                    held: held.clone(),
                    is_in_every_choice: choices.iter().all(|other| other.holds(field)),
                });
                new.push(field);
                continue;
            };
            let is_repeated = choice.held[..at]
                .iter()
                .any(|earlier| earlier.field == field);
            if is_repeated || known.held.shape != held.shape {
                let message = format!("the pattern uses {} twice", fields[field].describe());
                return Err(Error::new(held.span, message));
            }
        }
        new_fields.push(new);
    }

    let (layouts, types) = members
        .iter()
        .map(|member| member.layout_and_type(fields))
        .unzip();
    let layout = Layout::of_sequence(layouts).expect("some choice has a field");
    let ty = pack(types);
    let alternatives = choices
        .into_iter()
        .map(|choice| alternative(choice, &members, span));
    Ok(ChoiceRule {
        ty: parse_quote!(#ty),
        alternatives: alternatives.collect(),
        layout: Layout::Choice(new_fields, Box::new(layout)),
    })
}

impl Member {
    fn layout_and_type(&self, fields: &[FieldInfo]) -> (Layout, TokenStream) {
        let mut shape = self.held.shape.clone();
        if !self.is_in_every_choice {
            shape.insert(0, Wrapper::Option);
        }
        let mut layout = Layout::Field(self.held.field, self.held.span);
        let mut ty = fields[self.held.field].ty.to_token_stream();
        for wrapper in shape.into_iter().rev() {
            layout = layout.wrapped(wrapper);
            ty = if wrapper == Wrapper::Vec {
                quote!(__p::Vec<#ty>)
            } else {
                quote!(__p::Option<#ty>)
            };
        }
        (layout, ty)
    }
}

/// The alternative that fills all the members from what one choice holds.
fn alternative(choice: Sequence, members: &[Member], span: Span) -> Alternative {
    let mut values = Vec::new();
    let mut recipes = Vec::new();
    for member in members {
        let field = member.held.field;
        let variable = variable(field);
        if member.is_in_every_choice {
            values.push(quote!(#variable));
            recipes.push(quote!(Field(#field)));
        } else if choice.holds(field) {
            values.push(quote!(__p::Some(#variable)));
            recipes.push(quote!(Some(&__p::Recipe::Field(#field))));
        } else {
            values.push(quote!(__p::None));
            recipes.push(quote!(None));
        }
    }
    let recipe = match &recipes[..] {
        [only] => only.clone(),
        parts => quote!(Tuple(&[#(__p::Recipe::#parts),*])),
    };
    let unpack = &choice.unpack;
    let value = pack(values);
    let inverse = inverse(recipe, &choice.layouts);
    let action = verbatim(quote!({ #unpack #value }), false, inverse);
    Alternative::new(span, choice.items, Build::Action(action))
}

/// One part as itself, any other number as a tuple.
fn pack(mut parts: Vec<TokenStream>) -> TokenStream {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        quote!((#(#parts),*))
    }
}
