//! Numbers the tokens: those that are declared in their order, then the literals as they appear.

use super::skips::within_lines;
use crate::model::{
    Effect, HookDef, Literal, LiteralEffects, Matcher, Model, RivalDef, Subject, shown,
};
use derivant_engine::grammar::scanner::{ScanFn, Scanned};
use derivant_engine::grammar::{Grammar, Indentation, Rivalry, Token, TokenClass, TokenId, Unit};
use derivant_engine::pattern::{Pattern, read};
use std::collections::HashMap;

pub struct Tokens {
    /// The token of each declaration.
    pub declared: Vec<TokenId>,
    literals: HashMap<Literal, TokenId>,
    effects: LiteralEffects,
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
                Matcher::Pattern(pattern, _)
                    if def.name.is_none() && model.indentation.is_some() =>
                {
                    within_lines(pattern, grammar.unit)
                }
                Matcher::Pattern(pattern, _) | Matcher::Scanner(_, pattern) => pattern.clone(),
                Matcher::Foreign(_) => def
                    .name
                    .as_ref()
                    .map_or(Pattern::class(""), |name| Pattern::text(&shown(name))),
                Matcher::Layout | Matcher::Broken => Pattern::class(""),
            };
            // The function itself runs only in the user's program.
            let scanner = matches!(def.matcher, Matcher::Scanner(..))
                .then_some::<ScanFn>(|_| Scanned::default());
            let class = match &def.name {
                None => TokenClass::Skip,
                Some(_) if scanner.is_some() => TokenClass::Raw,
                Some(_) => match TokenClass::of_pattern(&pattern, grammar.unit) {
                    TokenClass::Reserving if def.unreserved => TokenClass::Unreserved,
                    class => class,
                },
            };
            // Which token wins is settled before any guard runs, so one that may yet fail cuts off no rival.
            let rivalry = match def.hooks.iter().any(HookDef::is_guard) {
                true => Rivalry::Soft,
                false => Rivalry::Hard,
            };
            let token = Token {
                rivalry,
                not_before: def.not_before.clone(),
                scanner,
                immediate: def.immediate,
                ..Token::new(
                    def.name.as_ref().map_or("skip".into(), shown),
                    class,
                    pattern,
                )
            };
            declared.push(add(grammar, token));
        }
        let is_named = |rival: &&RivalDef| matches!(rival.subject, Subject::Token(_));
        let named: Vec<&RivalDef> = model.rivals.iter().filter(is_named).collect();
        // Several declarations can be one token, so this waits until all have their numbers.
        for (def, id) in model.tokens.iter().zip(&declared) {
            let token = &mut grammar.tokens[id.index()];
            let own = named.iter().filter(|rival| rival.subject.is_token(def));
            token.expected = token
                .expected
                .take()
                .or(def.expected.clone().map(Into::into));
            token.rivalry = token.rivalry.max(rivalry(own.map(|rival| rival.effect)));
        }
        Self {
            declared,
            literals: HashMap::new(),
            effects: LiteralEffects::new(&model.rivals),
            broken: None,
        }
    }

    pub fn literal(&mut self, literal: &Literal, grammar: &mut Grammar) -> TokenId {
        *self.literals.entry(literal.clone()).or_insert_with(|| {
            let Literal { text, any_case } = literal;
            let effects = self.effects.of(literal);
            let is = |effect| effects.contains(&effect);
            let class = if is(Effect::Glued) {
                TokenClass::Glued
            } else if is(Effect::Reserved) {
                TokenClass::Word
            } else {
                TokenClass::of_literal(text, grammar.unit)
            };
            let pattern = if *any_case {
                read::any_case(text, grammar.unit == Unit::Byte)
            } else {
                Pattern::text(text)
            };
            let rivalry = rivalry(effects.into_iter());
            let name = readable(text, grammar.unit);
            add(
                grammar,
                Token {
                    rivalry,
                    ..Token::new(name, class, pattern)
                },
            )
        })
    }

    /// Adds the reserved words that no rule uses.
    pub fn reserve(&mut self, model: &Model, grammar: &mut Grammar) {
        let reserved = model
            .rivals
            .iter()
            .filter(|rival| rival.effect == Effect::Reserved);
        for rival in reserved {
            if let Subject::Literal(literal) = &rival.subject {
                self.literal(literal, grammar);
            }
        }
    }

    /// Gives the grammar its indentation, once all its literals are known.
    pub fn indentation(&self, model: &Model, grammar: &mut Grammar) {
        let Some(def) = &model.indentation else {
            return;
        };
        let usual = [["(", ")"], ["[", "]"], ["{", "}"]].map(|pair| {
            pair.map(|text| Literal {
                text: text.into(),
                any_case: false,
            })
        });
        let pairs = def.brackets.as_deref().unwrap_or(&usual).iter();
        let brackets = pairs
            .filter_map(|[open, close]| {
                Some((*self.literals.get(open)?, *self.literals.get(close)?))
            })
            .collect();
        let [newline, indent, dedent] = [0, 1, 2].map(|at| self.declared[def.first + at]);
        grammar.indentation = Some(Indentation {
            newline,
            indent,
            dedent,
            brackets,
        });
    }

    /// A token that stands in for whatever had an error, and starts no further one.
    pub fn broken(&mut self, grammar: &mut Grammar) -> TokenId {
        let stand_in = || Token::new("_", TokenClass::Raw, Pattern::class(""));
        *self.broken.get_or_insert_with(|| add(grammar, stand_in()))
    }
}

/// The strongest of `soft` and `fallback` that is said of a token.
fn rivalry(effects: impl Iterator<Item = Effect>) -> Rivalry {
    let each = effects.map(|effect| match effect {
        Effect::Soft => Rivalry::Soft,
        Effect::Fallback => Rivalry::Fallback,
        Effect::Glued | Effect::Reserved => Rivalry::Hard,
    });
    each.max().unwrap_or(Rivalry::Hard)
}

fn add(grammar: &mut Grammar, token: Token) -> TokenId {
    grammar.tokens.push(token);
    TokenId(grammar.tokens.len() as u32 - 1)
}

/// A literal over bytes as the text that it encodes, if it is UTF-8.
fn readable(text: &str, unit: Unit) -> String {
    String::from_utf8(unit.encode(text)).unwrap_or_else(|_| text.into())
}
