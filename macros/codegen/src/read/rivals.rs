//! Reads what follows `soft`, `fallback`, `glued` or `reserved`.

use super::input::{name, refuse_macro_call};
use super::items::Reader;
use crate::model::{Effect, RivalDef, Subject};
use derivant_engine::grammar::Unit;
use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Error, Result, Token};

/// Reads literals and names, up to a `;` or to the end.
pub fn list(input: ParseStream<'_>, effect: Effect, unit: Unit) -> Result<Vec<RivalDef>> {
    let mut list = Vec::new();
    while !input.is_empty() && !input.peek(Token![;]) {
        refuse_macro_call(input)?;
        let span = input.span();
        let subject = if !input.peek(Ident::peek_any) {
            Subject::Literal(Reader::new(unit, false).literal(input)?)
        } else if effect.takes_names() {
            Subject::Token(name(input)?)
        } else {
            return Err(Error::new(
                span,
                format!("`{}` takes literals in quotes", effect.word()),
            ));
        };
        list.push(RivalDef {
            effect,
            subject,
            span,
        });
        input.parse::<Option<Token![,]>>()?;
    }
    Ok(list)
}
