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

pub use info::{Core, FieldInfo, Printing, Wrapper, innermost, peel};

use crate::model::{Action, Inverse, Item, Model};
use crate::report::Report;
use fit::{fit, misfit, unfit};
use layout::{Held, variable};
use pattern::Translator;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use sequence::{inverse, verbatim};
use syn::{Error, Member, Result};

/// How a pattern uses a field.
#[derive(Default)]
pub struct Usage {
    /// The options and repetitions around it, outermost first.
    pub shape: Vec<Wrapper>,
    /// Whether its name stands for a token or a rule, and is no label.
    pub is_named: bool,
    pub is_span: bool,
}

/// How the pattern uses each field. Nothing is said of a pattern with a mistake, which [`translate`] reports.
pub fn survey(items: &[Item], fields: &[FieldInfo]) -> Vec<Usage> {
    let mut usages: Vec<Usage> = fields.iter().map(|_| Usage::default()).collect();
    let mut scratch = Model::new();
    let mut translator = Translator::new(fields, &[], &mut scratch);
    let held = translator
        .sequence(items.to_vec())
        .map(|sequence| sequence.held);
    for Held { field, shape, .. } in held.unwrap_or_default() {
        usages[field].shape = shape;
    }
    translator
        .named
        .iter()
        .for_each(|&field| usages[field].is_named = true);
    translator
        .spans
        .iter()
        .for_each(|&field| usages[field].is_span = true);
    usages
}

/// Whether a field with these wrappers can hold what a pattern gives it.
pub fn fits(shape: &[Wrapper], wrappers: &[Wrapper]) -> bool {
    fit(shape, wrappers, false, TokenStream::new()).is_some()
}

/// The items for a pattern whose one `field` is the value that it hands on.
pub fn handing_on(
    items: Vec<Item>,
    field: FieldInfo,
    rules: &[Ident],
    model: &mut Model,
) -> Result<Vec<Item>> {
    let (span, fields) = (field.span, [field]);
    let sequence = Translator::new(&fields, rules, model).sequence(items)?;
    match &sequence.held[..] {
        [only] if only.shape.is_empty() => Ok(sequence.items),
        _ => Err(Error::new(
            span,
            "a pattern on an enum hands on one `Self`, which is neither optional nor repeated",
        )),
    }
}

/// What a pattern builds.
pub struct Target<'a> {
    /// The struct or the variant.
    pub path: &'a TokenStream,
    /// Those that the text fills.
    pub fields: &'a [FieldInfo],
    /// The others, with their values.
    pub defaults: &'a [(Member, TokenStream)],
}

/// The items for a pattern, and the action that builds the target from them. `rules` are the types that the
/// pattern may name, with its own first.
pub fn translate(
    items: Vec<Item>,
    Target {
        path,
        fields,
        defaults,
    }: Target<'_>,
    rules: &[Ident],
    model: &mut Model,
    report: &mut Report,
) -> Option<(Vec<Item>, Action)> {
    let sequence = report.ok(Translator::new(fields, rules, model).sequence(items))?;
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
    let take_apart = quote!(#path { #(#members: ref #variables,)* .. });
    let recipe = quote!(Tuple(&[#(__p::Recipe::Field(#numbers)),*]));
    let inverse = Inverse {
        fields: Some((take_apart, printer_data)),
        ..inverse(recipe, &sequence.layouts)
    };
    let unpack = sequence.unpack;
    let others = defaults
        .iter()
        .map(|(member, value)| quote!(#member: #value));
    let code = quote!({ #unpack #path { #(#members: #values,)* #(#others,)* } });
    let action = Action {
        slices: slices.into_iter().map(|(label, _)| label).collect(),
        makes_default: !defaults.is_empty(),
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
        let message = format!(
            "the pattern leaves out {what}; name it there{how}, or give it `#[parse(default)]`"
        );
        return Err(Error::new(field.span, message));
    };
    if let Some(second) = uses.next() {
        let message = format!("the pattern uses {what} twice; for a list, write `x+ % \",\"`");
        return Err(Error::new(second.span, message));
    }
    Ok(first)
}
