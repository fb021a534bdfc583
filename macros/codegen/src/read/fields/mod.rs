//! Turns a pattern over fields into ordinary items, and an action that fills the fields.
//!
//! Take `#[parse("(" (key "=" value)* ")")]`. The steps are:
//!
//! 1. `pattern` puts each field's token or rule in the place of its name. It notes a `Layout`:
//!    where the fields lie in the value of each item. Here the group gives a `Vec` of pairs.
//! 2. `layout` writes the code that takes that value apart, into one variable for each field. The
//!    variable has a *shape*: the options and repetitions around the field. Here both are a `Vec`.
//! 3. `fit` converts each variable from its shape to the wrappers of the field's type.
//!
//! In the items that come out, exactly those that hold fields have labels, and each has one layout.
//! Every field is held once; a pattern where that fails is refused.

mod choice;
mod fit;
mod info;
mod layout;
mod pattern;
mod sequence;

pub use info::{Core, FieldInfo, Wrapper, innermost, peel};

use crate::model::{Action, Inverse, Item, Model};
use crate::report::Report;
use fit::{fit, misfit, unfit};
use layout::{Held, variable};
use pattern::Translator;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use sequence::{inverse, verbatim};
use syn::{Error, Member, Result};

/// The items for a pattern, and the action that builds `path` from them.
pub fn translate(
    items: Vec<Item>,
    fields: &[FieldInfo],
    path: &TokenStream,
    model: &mut Model,
    report: &mut Report,
) -> Option<(Vec<Item>, Action)> {
    let sequence = report.ok(Translator::new(fields, model).sequence(items))?;

    let slices = sequence.slices(fields);
    let mut values = Vec::new();
    let mut printer_data = Vec::new();
    for (at, field) in fields.iter().enumerate() {
        // A mistake in one field does not hide those in the next.
        let Some(held) = report.ok(only_use(at, field, &sequence.held)) else {
            continue;
        };
        let variable = variable(at).into_token_stream();
        let Some(value) = fit(
            &held.shape,
            &field.wrappers,
            field.is("bool"),
            variable.clone(),
        ) else {
            let message = misfit(&held.shape, &field.wrappers, &field.describe());
            report.error(held.span, message);
            continue;
        };
        let is_ready = slices.iter().any(|&(_, field)| field == at);
        values.push(if is_ready { variable.clone() } else { value });
        printer_data.push(unfit(&held.shape, &field.wrappers, field, &variable));
    }
    if values.len() < fields.len() {
        return None;
    }

    let members: Vec<&Member> = fields.iter().map(|field| &field.member).collect();
    let numbers = 0..fields.len();
    let variables = numbers.clone().map(variable);
    let take_apart = quote!(#path { #(#members: ref #variables),* });
    let recipe = quote!(Tuple(&[#(__p::Recipe::Field(#numbers)),*]));
    let inverse = Inverse {
        fields: Some((take_apart, printer_data)),
        ..inverse(recipe, &sequence.layouts)
    };
    let unpack = sequence.unpack;
    let code = quote!({ #unpack #path { #(#members: #values),* } });
    let action = Action {
        slices: slices.into_iter().map(|(label, _)| label).collect(),
        ..verbatim(code, false, inverse)
    };
    Some((sequence.items, action))
}

/// The one place where the pattern has the field with the index `at`.
fn only_use<'h>(at: usize, field: &FieldInfo, held: &'h [Held]) -> Result<&'h Held> {
    let mut uses = held.iter().filter(|held| held.field == at);
    let what = field.describe();
    let Some(first) = uses.next() else {
        let how = match field.member {
            Member::Named(_) => "",
            Member::Unnamed(_) => ", with `_`",
        };
        let message = format!("the pattern leaves out {what}; name it there{how}");
        return Err(Error::new(field.span, message));
    };
    if let Some(second) = uses.next() {
        let message = format!("the pattern uses {what} twice; for a list, write `x+ % \",\"`");
        return Err(Error::new(second.span, message));
    }
    Ok(first)
}
