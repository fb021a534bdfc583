//! The attributes that change what an item matches. They stand on an item, or on a field of a
//! derive.

use crate::model::{Term, TermKind};
use syn::{Attribute, Error, LitInt, Result};

#[derive(Default)]
pub struct Modifiers {
    /// The level of `#[above(n)]`.
    above: Option<u32>,
}

impl Modifiers {
    /// Removes the modifiers from `attrs`.
    pub fn take(attrs: &mut Vec<Attribute>) -> Result<Self> {
        let mut modifiers = Self::default();
        if let Some(at) = attrs.iter().position(is_above) {
            let level: LitInt = attrs.remove(at).parse_args()?;
            modifiers.above = Some(level.base10_parse()?);
        }
        Ok(modifiers)
    }

    /// Wraps `term` in the kinds of term that the modifiers stand for.
    pub fn apply(&self, term: &mut Term) -> Result<()> {
        if let Some(level) = self.above {
            put_above(term, level)?;
        }
        Ok(())
    }
}

pub fn is_modifier(attr: &Attribute) -> bool {
    is_above(attr)
}

/// With any argument other than a number, `#[above]` is another derive's.
fn is_above(attr: &Attribute) -> bool {
    attr.path().is_ident("above") && attr.parse_args::<LitInt>().is_ok()
}

/// Puts `#[above]` on the name in an item, which may be optional or repeated.
fn put_above(term: &mut Term, level: u32) -> Result<()> {
    match &mut term.kind {
        TermKind::Name(..) => term.kind = TermKind::Above(level, Box::new(term.clone())),
        TermKind::Optional(inner) => put_above(inner, level)?,
        TermKind::Repeat(repeat) => put_above(&mut repeat.item, level)?,
        _ => {
            return Err(Error::new(
                term.span,
                "`#[above]` goes right in front of a rule with operators",
            ));
        }
    }
    Ok(())
}
