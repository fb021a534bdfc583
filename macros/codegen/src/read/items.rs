//! Reads the items of an alternative.

use super::input::{MAX_NESTING, name, refuse_macro_call};
use super::modifiers::Modifiers;
use super::{cfg, hooks};
use crate::model::{Item, Literal, Repeat, Term, TermKind};
use crate::rust::is_punct;
use derivant_engine::grammar::Unit;
use proc_macro2::{Ident, Span};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Attribute, Error, Lit, Result, Token, parenthesized, token};

mod keyword {
    syn::custom_keyword!(str);
}

#[derive(Clone, Copy)]
pub struct Reader {
    unit: Unit,
    /// Whether `_` stands for a tuple field, and `Self` for a type.
    fields: bool,
    depth: usize,
}

impl Reader {
    pub fn new(unit: Unit, fields: bool) -> Self {
        Self {
            unit,
            fields,
            depth: 0,
        }
    }

    /// Reads items up to the end, or to a token that no item starts with.
    pub fn sequence(self, input: ParseStream<'_>) -> Result<Vec<Item>> {
        let ends = || {
            input.peek(Token![,])
                || input.peek(Token![;])
                || input.peek(Token![|])
                || input.peek(Token![=>])
        };
        let mut items = Vec::new();
        while !input.is_empty() && !ends() {
            items.push(self.item(input)?);
        }
        if items.is_empty() {
            return Err(input.error("expected an item; to match nothing, write `()`"));
        }
        items.retain(|item| !cfg::is_off(&item.attrs));
        Ok(items)
    }

    /// Reads all of `input` as one sequence, or as a group if it has a `|`.
    pub fn choice(self, input: ParseStream<'_>) -> Result<Vec<Item>> {
        let span = input.span();
        let mut choices = self.choices(input)?;
        Ok(match choices.len() {
            1 => choices.remove(0),
            _ => vec![
                Term {
                    kind: TermKind::Group(choices),
                    span,
                }
                .into(),
            ],
        })
    }

    fn item(self, input: ParseStream<'_>) -> Result<Item> {
        let mut attrs = input.call(Attribute::parse_outer)?;
        if hooks::is_next(input) {
            let def = hooks::hook(input)?;
            let (span, kind) = (def.span, TermKind::Hook(Box::new(def)));
            let term = Term { kind, span };
            return Ok(Item {
                attrs,
                ..term.into()
            });
        }
        // Labels are always mutable in actions, but Rust programmers will say so.
        if input.peek(Token![mut]) && input.peek2(Ident::peek_any) && input.peek3(Token![:]) {
            input.parse::<Token![mut]>()?;
        }
        let mut label = None;
        if (input.peek(Ident::peek_any) || input.peek(Token![_]))
            && input.peek2(Token![:])
            && !input.peek2(Token![::])
        {
            label = Some(self.name(input)?);
            input.parse::<Token![:]>()?;
        }
        let mut term = self.term(input)?;
        Modifiers::take(&mut attrs)?.apply(&mut term)?;
        if label.is_some() && matches!(term.kind, TermKind::Not(_)) {
            return Err(Error::new(
                term.span,
                "a lookahead has no value; remove its label",
            ));
        }
        Ok(Item { attrs, label, term })
    }

    fn term(mut self, input: ParseStream<'_>) -> Result<Term> {
        if let Some(bang) = input.parse::<Option<Token![!]>>()? {
            return Ok(Term {
                kind: TermKind::Not(Box::new(self.primary(input)?)),
                span: bang.span,
            });
        }
        let mut term = self.primary(input)?;
        loop {
            let span = input.span();
            let kind = if input.parse::<Option<Token![?]>>()?.is_some() {
                TermKind::Optional(Box::new(term))
            } else if input.parse::<Option<Token![*]>>()?.is_some() {
                self.repeat(term, false, input)?
            } else if input.parse::<Option<Token![+]>>()?.is_some() {
                self.repeat(term, true, input)?
            } else if input.peek(Token![%]) {
                return Err(input.error("a separator follows a repetition: `X* % \",\"`"));
            } else {
                return Ok(term);
            };
            self = self.deeper(span)?;
            term = Term { kind, span };
        }
    }

    fn repeat(self, item: Term, at_least_one: bool, input: ParseStream<'_>) -> Result<TermKind> {
        let separated = input.parse::<Option<Token![%]>>()?.is_some();
        let trailing = separated && input.parse::<Option<Token![%]>>()?.is_some();
        let separator = if separated {
            Some(self.primary(input)?)
        } else {
            None
        };
        Ok(TermKind::Repeat(Box::new(Repeat {
            item,
            at_least_one,
            separator,
            trailing,
        })))
    }

    fn primary(self, input: ParseStream<'_>) -> Result<Term> {
        let span = input.span();
        // `Name !(A | B)` is a name and a lookahead, but no lookahead has a comma or a path in
        // front.
        if input
            .fork()
            .parse::<syn::Macro>()
            .is_ok_and(|call| is_no_lookahead(&call))
        {
            refuse_macro_call(input)?;
        }
        if hooks::is_next(input) {
            let message = "a guard or an effect has no value, and stands right among the items of an \
                alternative or a group";
            return Err(Error::new(span, message));
        }
        hooks::refuse_unbraced(input)?;
        let kind = if input.peek(Ident::peek_any) || input.peek(Token![_]) {
            TermKind::Name(self.name(input)?, self.deeper(span)?.arguments(input)?)
        } else if input.peek(Lit) && !input.peek(Token![-]) {
            TermKind::Literal(self.literal(input)?)
        } else if input.peek(token::Paren) {
            let content;
            parenthesized!(content in input);
            TermKind::Group(self.deeper(span)?.choices(&content)?)
        } else if input.parse::<Option<Token![@]>>()?.is_some() {
            TermKind::Span
        } else if input.parse::<Option<Token![$]>>()?.is_some() {
            if !input.peek(token::Paren) {
                return Err(Error::new(span, "`$` goes in front of a group: `$(A B)`"));
            }
            TermKind::Text(Box::new(self.primary(input)?))
        } else if input.peek(Token![&]) && input.peek2(keyword::str) && input.peek3(token::Paren) {
            input.parse::<Token![&]>()?;
            input.parse::<keyword::str>()?;
            TermKind::Text(Box::new(self.primary(input)?))
        } else {
            return Err(input.error(why_no_item(input)));
        };
        Ok(Term { kind, span })
    }

    fn choices(self, input: ParseStream<'_>) -> Result<Vec<Vec<Item>>> {
        if input.is_empty() {
            return Ok(vec![Vec::new()]);
        }
        let mut choices = vec![self.sequence(input)?];
        while !input.is_empty() {
            input.parse::<Token![|]>()?;
            choices.push(self.sequence(input)?);
        }
        Ok(choices)
    }

    fn arguments(self, input: ParseStream<'_>) -> Result<Vec<Term>> {
        let mut arguments = Vec::new();
        if input.parse::<Option<Token![<]>>()?.is_some() {
            while arguments.is_empty() || input.parse::<Option<Token![,]>>()?.is_some() {
                if input.peek(Ident::peek_any) && input.peek2(Token![:]) {
                    return Err(input
                        .error("`<…>` holds a rule's arguments; a label is written `name:Item`"));
                }
                arguments.push(self.term(input)?);
            }
            input.parse::<Token![>]>()?;
        }
        Ok(arguments)
    }

    pub fn literal(self, input: ParseStream<'_>) -> Result<Literal> {
        let latin = |bytes: &[u8]| bytes.iter().map(|&byte| char::from(byte)).collect();
        let literal: Lit = input.parse()?;
        let fail = |message| Err(Error::new(literal.span(), message));
        let text: String = match (&literal, self.unit) {
            (Lit::Str(text), Unit::Char) => text.value(),
            (Lit::Str(text), Unit::Byte) => latin(text.value().as_bytes()),
            (Lit::ByteStr(bytes), Unit::Byte) => latin(&bytes.value()),
            (Lit::ByteStr(_), Unit::Char) => return fail("a byte string needs `#![input([u8])]`"),
            _ => return fail("a literal is written in double quotes"),
        };
        match literal.suffix() {
            _ if text.is_empty() => fail("a literal cannot be empty; to match nothing, write `()`"),
            suffix @ ("" | "i") => Ok(Literal {
                text,
                any_case: suffix == "i",
            }),
            _ => fail(
                "the only suffix of a literal is `i`, for any letter case; is a space missing?",
            ),
        }
    }

    fn name(self, input: ParseStream<'_>) -> Result<Ident> {
        if self.fields && input.peek(Token![Self]) {
            return input.call(Ident::parse_any);
        }
        if self.fields && input.peek(Token![_]) {
            return Ok(Ident::new("_", input.parse::<Token![_]>()?.span));
        }
        name(input)
    }

    fn deeper(self, span: Span) -> Result<Self> {
        if self.depth == MAX_NESTING {
            let message = format!("items nest more than {MAX_NESTING} deep; give this part a rule");
            return Err(Error::new(span, message));
        }
        Ok(Self {
            depth: self.depth + 1,
            ..self
        })
    }
}

/// The message for what starts no item. Most such signs are habits from other notations.
fn why_no_item(input: ParseStream<'_>) -> &'static str {
    if input.peek(token::Bracket) {
        "expected an item; an optional part is `(A B)?`"
    } else if input.peek(token::Brace) {
        "expected an item; a repetition is `(A B)*`, and an action follows `=>`"
    } else if input.peek(Token![=]) {
        "expected an item; is a `,` or `;` missing before this alternative's name?"
    } else if input.peek(Token![~]) {
        "items follow each other with nothing between; remove the `~`"
    } else if input.peek(Token![^]) {
        "expected an item; a literal in any letter case is `\"text\"i`"
    } else if input.peek(Token![&]) {
        "expected an item; the only lookahead is `!X`, for \"not this token\""
    } else if input.peek(Token![<]) {
        "expected an item; a label is written `name:Item`"
    } else {
        "expected an item: a literal in quotes, a name, a group, `!`, `$` or `@`"
    }
}

fn is_no_lookahead(call: &syn::Macro) -> bool {
    let has_comma = call
        .tokens
        .clone()
        .into_iter()
        .any(|token| is_punct(Some(&token), ','));
    has_comma
        || call.path.get_ident().is_none()
        || !matches!(call.delimiter, syn::MacroDelimiter::Paren(_))
}
