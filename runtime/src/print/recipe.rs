//! A reduction backwards: from a value to the values of the production's children.

use super::data::{Data, Datum};
use smallvec::SmallVec;
use std::ops::Range;

/// What a value must look like for a production to have made it. Numbers are those of its children.
#[derive(Clone, Copy, Debug)]
pub enum Recipe {
    /// Every value.
    Any,
    /// No value.
    Never,
    /// A child's value; an `Option` if the child is optional.
    Child(usize),
    /// An optional repetition, empty if it is absent.
    OrEmpty(usize),
    /// A token, whose text comes from the function with this number.
    Convert(usize, u32),
    /// All the text of the rule.
    Text,
    /// All the text of the rule, from the function with this number.
    Shown(u32),
    /// A tuple.
    Tuple(&'static [Recipe]),
    /// This variant, and its fields as a tuple.
    Node(u32, &'static Recipe),
    /// `Some`, or true.
    Some(&'static Recipe),
    /// `None`.
    None,
    /// A field of a type of the user's.
    Field(usize),
    /// A value whose fields are then put together as the values of the pattern's items.
    Fields(&'static Recipe, &'static [(Layout, Recipe)]),
}

/// Where the fields are in the value of an item.
#[derive(Clone, Copy, Debug)]
pub enum Layout {
    /// A field.
    Field(usize),
    /// A tuple.
    Tuple(&'static [Layout]),
    /// An option or a repetition. Each field under it is a list, and these are zipped.
    Zip(&'static Layout),
    /// A choice, with the fields that are first met in each of its ways.
    Choice(&'static [&'static [usize]], &'static Layout),
}

/// What a recipe has made of a value.
#[derive(Default)]
pub(super) struct Parts {
    /// The children that it says something about. An optional one is a list of at most one.
    pub(super) children: SmallVec<[(usize, Datum); 4]>,
    /// The text of the whole rule.
    pub(super) text: Option<usize>,
    fields: SmallVec<[(usize, Datum); 4]>,
}

impl Recipe {
    /// `None` if the value does not fit.
    pub(super) fn apply(self, datum: Datum, data: &mut Data<'_>, parts: &mut Parts) -> Option<()> {
        match (self, data.plain(datum)) {
            (Self::Any, _) => {}
            _ if datum == Datum::Any => {}
            (Self::Child(child), _) => parts.children.push((child, datum)),
            (Self::OrEmpty(child), Datum::List(_, len)) => {
                parts.children.push((child, data.list((len > 0).then_some(datum), |_, own| own)));
            }
            (Self::Convert(child, function), _) => {
                parts.children.push((child, Datum::Text(shown(datum, function, data)?)))
            }
            (Self::Text, Datum::Text(text)) => parts.text = Some(text),
            (Self::Shown(function), _) => parts.text = Some(shown(datum, function, data)?),
            (Self::Tuple(recipes), Datum::Tuple(_, len)) if len == recipes.len() => {
                for (at, recipe) in recipes.iter().enumerate() {
                    recipe.apply(data.parts(datum)[at], data, parts)?;
                }
            }
            (Self::Node(variant, fields), Datum::Node(node)) if data.nodes[node].0 == variant => {
                fields.apply(data.nodes[node].1, data, parts)?;
            }
            (Self::Some(inner), Datum::List(_, 1)) => {
                inner.apply(data.parts(datum)[0], data, parts)?
            }
            (Self::None, Datum::List(_, 0)) => {}
            (Self::Field(field), _) => parts.fields.push((field, datum)),
            (Self::Fields(value, items), _) => {
                value.apply(datum, data, parts)?;
                let fields = std::mem::take(&mut parts.fields);
                for (layout, recipe) in items {
                    recipe.apply(layout.pack(&fields, data)?, data, parts)?;
                }
            }
            _ => return None,
        }
        Some(())
    }
}

/// A field of the user's own type comes as its text.
fn shown(datum: Datum, function: u32, data: &mut Data<'_>) -> Option<usize> {
    let text =
        if let Datum::Shown(own) = datum { data.text(data.shown[own].1(function)?) } else { datum };
    if let Datum::Text(text) = text { Some(text) } else { None }
}

impl Layout {
    fn holds(self, field: usize) -> bool {
        match self {
            Self::Field(own) => own == field,
            Self::Tuple(parts) => parts.iter().any(|part| part.holds(field)),
            Self::Zip(inner) | Self::Choice(_, inner) => inner.holds(field),
        }
    }

    /// The first row for an elastic field, when this is zipped. The ways of a choice take turns.
    fn first_row(self, field: usize, len: &impl Fn(usize) -> usize) -> usize {
        match self {
            Self::Tuple(parts) => parts.iter().map(|part| part.first_row(field, len)).sum(),
            Self::Choice(ways, _) if self.holds(field) => {
                let earlier = ways.iter().take_while(|way| !way.contains(&field));
                earlier.map(|way| way.iter().map(|&own| len(own)).max().unwrap_or(0)).sum()
            }
            _ => 0,
        }
    }

    /// `None` if fields that come together have different lengths.
    fn pack(self, fields: &[(usize, Datum)], data: &mut Data<'_>) -> Option<Datum> {
        let held: Vec<_> = fields.iter().copied().filter(|own| self.holds(own.0)).collect();
        Some(match self {
            Self::Field(_) => held.first()?.1,
            Self::Tuple(parts) => {
                let parts: Vec<Datum> =
                    parts.iter().map(|part| part.pack(fields, data)).collect::<Option<_>>()?;
                data.tuple(&parts)
            }
            Self::Choice(_, inner) => inner.pack(fields, data)?,
            Self::Zip(inner) => {
                let elastic = |field| {
                    held.iter().find_map(|own| match *own {
                        (own, Datum::Elastic(_, len)) if own == field => Some(len),
                        _ => None,
                    })
                };
                let first = |field| {
                    elastic(field)
                        .map_or(0, |_| inner.first_row(field, &|own| elastic(own).unwrap_or(0)))
                };
                let rows: Vec<_> = held
                    .iter()
                    .map(|&(field, list)| first(field)..first(field) + data.parts(list).len())
                    .collect();
                let len =
                    rows.iter().filter(|own| !own.is_empty()).map(|own| own.end).max().unwrap_or(0);
                held.iter()
                    .zip(&rows)
                    .all(|(own, rows)| rows.len() == len || elastic(own.0).is_some())
                    .then_some(())?;
                let row = |at: usize| {
                    let item = |(&(field, list), rows): (&(usize, Datum), &Range<usize>)| {
                        (
                            field,
                            if rows.contains(&at) {
                                data.parts(list)[at - rows.start]
                            } else {
                                Datum::Elastic(0, 0)
                            },
                        )
                    };
                    inner.pack(&held.iter().zip(&rows).map(item).collect::<Vec<_>>(), data)
                };
                let rows: Vec<Datum> = (0..len).map(row).collect::<Option<_>>()?;
                data.list(rows, |_, own| own)
            }
        })
    }
}
