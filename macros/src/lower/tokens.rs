//! Numbers the tokens: those that are declared in their order, then the literals as they appear.

use crate::model::{Literal, Matcher, Model, shown};
use derivant_runtime::__private::{
    Grammar, Pattern, Token, TokenClass, TokenId, Unit, read, shortest_match,
};
use std::collections::HashMap;

pub struct Tokens {
    /// The token of each declaration.
    pub declared: Vec<TokenId>,
    literals: HashMap<Literal, TokenId>,
    broken: Option<TokenId>,
}

impl Tokens {
    pub fn new(model: &Model, grammar: &mut Grammar) -> Self {
        let mut declared: Vec<TokenId> = Vec::new();
        for def in &model.tokens {
            let pattern = match &def.matcher {
                Matcher::Same(first) => {
                    declared.push(declared[*first]);
                    continue;
                }
                Matcher::Pattern(pattern, _) => pattern.clone(),
                Matcher::Broken => Pattern::class(""),
            };
            let class = match &def.name {
                None => TokenClass::Skip,
                Some(_) if def.unreserved || holds_white_space(&pattern, grammar.unit) => {
                    TokenClass::Unreserved
                }
                Some(_) => TokenClass::Reserving,
            };
            let name = def.name.as_ref().map_or("skip".into(), shown).into();
            declared.push(add(grammar, Token { name, class, pattern, immediate: def.immediate }));
        }
        Self { declared, literals: HashMap::new(), broken: None }
    }

    pub fn literal(&mut self, literal: &Literal, model: &Model, grammar: &mut Grammar) -> TokenId {
        *self.literals.entry(literal.clone()).or_insert_with(|| {
            let Literal { text, any_case } = literal;
            let letter =
                |c: char| c.is_alphabetic() && (c.is_ascii() || grammar.unit == Unit::Char);
            let class = match text.starts_with(|c| c == '_' || letter(c)) {
                true if model.soft.iter().any(|(soft, _)| soft.covers(literal)) => {
                    TokenClass::SoftWord
                }
                true => TokenClass::Word,
                false => TokenClass::Punctuation,
            };
            let pattern = if *any_case {
                read::any_case(text, grammar.unit == Unit::Byte)
            } else {
                Pattern::text(text)
            };
            add(
                grammar,
                Token {
                    name: readable(text, grammar.unit).into(),
                    class,
                    pattern,
                    immediate: false,
                },
            )
        })
    }

    /// A token that stands in for whatever had an error, and starts no further one.
    pub fn broken(&mut self, grammar: &mut Grammar) -> TokenId {
        let (class, pattern) = (TokenClass::Unreserved, Pattern::class(""));
        *self.broken.get_or_insert_with(|| {
            add(grammar, Token { name: "_".into(), class, pattern, immediate: false })
        })
    }
}

fn add(grammar: &mut Grammar, token: Token) -> TokenId {
    grammar.tokens.push(token);
    TokenId(grammar.tokens.len() as u32 - 1)
}

/// Whether some match has white space in it. Where that is too hard to tell, it says yes.
fn holds_white_space(pattern: &Pattern, unit: Unit) -> bool {
    const WHITE: &str = "\t\r  \u{85}\u{85}\u{A0}\u{A0}\u{1680}\u{1680}\u{2000}\u{200A}\u{2028}\u{2029}\u{202F}\u{202F}\u{205F}\u{205F}\u{3000}\u{3000}";
    let white = Pattern::class(if unit == Unit::Byte { &WHITE[..4] } else { WHITE });
    let somewhere = Pattern::concat([Pattern::anything(), white, Pattern::anything()]);
    shortest_match(&Pattern::and([pattern.clone(), somewhere]), unit.last(), 20_000) != Ok(None)
}

/// A literal over bytes as the text that it encodes, if it is UTF-8.
fn readable(text: &str, unit: Unit) -> String {
    String::from_utf8(unit.encode(text)).unwrap_or_else(|_| text.into())
}
