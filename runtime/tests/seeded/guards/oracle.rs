//! Random hooks, and what they mean: list every tree of a text, and run each one's hooks from left to right.

use crate::random::has_cycle;
use crate::support::{add, language, rule};
use derivant_runtime::__private::hooks::{EffectId, Extent, GuardId, Hook};
use derivant_runtime::__private::*;
use fastrand::Rng;
use std::collections::HashMap;

/// Few values, so that readings which have parted meet again.
type Context = u8;

fn weight(text: &[u8]) -> u8 {
    let letters = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    letters.fold(0, |sum, &byte| (sum * 2 + byte % 4) % 5)
}

const GUARDS: [GuardCode; 3] = [
    GuardCode {
        holds: |context, text| (context.get::<Context>() + weight(text)) % 3 != 1,
        why: Some(|context, text| format!("{} and {}", context.get::<Context>(), weight(text))),
    },
    GuardCode {
        holds: |context, _| context.get::<Context>() % 2 == 1,
        why: None,
    },
    GuardCode {
        holds: |_, text| weight(text).is_multiple_of(2),
        why: None,
    },
];

const EFFECTS: [fn(&mut UserContext, &[u8]); 3] = [
    |context, _| *context.make_mut() = (context.get::<Context>() + 1) % 3,
    |context, text| *context.make_mut() = (context.get::<Context>() * 2 + weight(text)) % 3,
    |context, _| *context.make_mut::<Context>() = 0,
];

/// Gives hooks to some productions from `first` on. `None` if the macros would refuse the result.
pub fn with_hooks(mut grammar: Grammar, first: usize, rng: &mut Rng) -> Option<Grammar> {
    let (mark, end) = (grammar.rules.len(), grammar.productions.len());
    grammar.rule("Mark", true);
    add(&mut grammar, mark, &[]);
    grammar.productions[end].hooks.push(Hook::Mark);
    for production in &mut grammar.productions[first..end] {
        if rng.u8(..3) == 0 {
            continue;
        }
        let extent = match (production.symbols.last(), rng.u8(..3)) {
            (None, _) => Extent::Nothing,
            (_, 0) => Extent::Marked,
            (Some(&Symbol::One(Atom::Token(token))), 1) => Extent::Token(token),
            _ => Extent::Unread,
        };
        if extent == Extent::Marked {
            production.symbols.insert(0, rule(mark));
        }
        production.hooks.push(match rng.bool() {
            true => Hook::Guard(GuardId(rng.u32(..3)), extent),
            false => Hook::Effect(EffectId(rng.u32(..3)), extent),
        });
    }
    // The guards are asked before such a token is read.
    grammar.tokens[2].immediate = rng.u8(..4) == 0;
    grammar.hook_code = Some(HookCode {
        initial: UserContext::default_of::<Context>(),
        guards: &GUARDS,
        effects: &EFFECTS,
    });
    let is_sound = !has_cycle(&grammar) && !language(grammar.clone()).memo().bnf.hidden_recursion;
    is_sound.then_some(grammar)
}

/// A tree as `support::tree` shows it, its score, and its hooks in order, each with its text.
#[derive(Clone, Default)]
struct Reading<'t> {
    shown: String,
    score: i32,
    hooks: Vec<(Hook, &'t str)>,
}

/// Each tree whose guards hold, with its score.
pub fn trees(grammar: &Grammar, text: &str) -> Vec<(String, i32)> {
    let mut search = Search {
        grammar,
        text,
        nullable: grammar.nullable(),
        known: HashMap::new(),
    };
    let mut all = search.rule(RuleId(0), 0, text.len());
    all.retain(|reading| {
        let mut context = UserContext::default_of::<Context>();
        reading.hooks.iter().all(|&(hook, text)| match hook {
            Hook::Guard(guard, _) => (GUARDS[guard.index()].holds)(&context, text.as_bytes()),
            Hook::Effect(effect, _) => {
                EFFECTS[effect.index()](&mut context, text.as_bytes());
                true
            }
            Hook::Mark => true,
        })
    });
    all.into_iter().map(|one| (one.shown, one.score)).collect()
}

struct Search<'g, 't> {
    grammar: &'g Grammar,
    text: &'t str,
    nullable: Vec<bool>,
    known: HashMap<(RuleId, usize, usize), Vec<Reading<'t>>>,
}

impl<'t> Search<'_, 't> {
    fn rule(&mut self, rule: RuleId, from: usize, to: usize) -> Vec<Reading<'t>> {
        if let Some(known) = self.known.get(&(rule, from, to)) {
            return known.clone();
        }
        let (grammar, mut all) = (self.grammar, Vec::new());
        let numbered = grammar.productions.iter().enumerate();
        for (number, production) in numbered.filter(|(_, own)| own.rule == rule) {
            let hooks = production.hooks.iter().map(|&hook| match hook {
                Hook::Guard(_, Extent::Marked) | Hook::Effect(_, Extent::Marked) => {
                    (hook, &self.text[from..to])
                }
                Hook::Guard(_, Extent::Token(token)) | Hook::Effect(_, Extent::Token(token)) => {
                    let start = to.saturating_sub(grammar.tokens[token.index()].name.len());
                    (hook, &self.text[start..to])
                }
                _ => (hook, ""),
            });
            for mask in production.masks() {
                let symbols: Vec<Symbol> = production.present(mask).collect();
                for mut reading in self.sequence(&symbols, from, to) {
                    reading.shown = format!("({number}/{mask} {})", reading.shown);
                    reading.score += i32::from(production.score);
                    reading.hooks.extend(hooks.clone());
                    all.push(reading);
                }
            }
        }
        self.known.insert((rule, from, to), all.clone());
        all
    }

    fn sequence(&mut self, symbols: &[Symbol], from: usize, to: usize) -> Vec<Reading<'t>> {
        let Some((&first, rest)) = symbols.split_first() else {
            return Vec::from_iter((from == to).then(Reading::default));
        };
        let grammar = self.grammar;
        let name = |token: TokenId| &*grammar.tokens[token.index()].name;
        let mut all = Vec::new();
        // With no cycle in the grammar, this keeps a rule from being needed inside itself for the same text.
        let may_be_empty = |part: &[Symbol]| part.iter().all(|one| one.nullable(&self.nullable));
        let (short_head, short_tail) = (may_be_empty(&[first]), may_be_empty(rest));
        for middle in (from..=to).filter(|&at| (at > from || short_head) && (at < to || short_tail))
        {
            let heads = match (first, first.atom()) {
                (Symbol::Not(token), _) if middle == from => {
                    let holds = !self.text[from..].starts_with(name(token));
                    Vec::from_iter(holds.then(Reading::default))
                }
                (_, Some(Atom::Token(token))) if self.text[from..middle] == *name(token) => {
                    vec![Reading {
                        shown: name(token).into(),
                        ..Reading::default()
                    }]
                }
                (_, Some(Atom::Rule(rule))) => self.rule(rule, from, middle),
                _ => Vec::new(),
            };
            if heads.is_empty() {
                continue;
            }
            for tail in self.sequence(rest, middle, to) {
                all.extend(heads.iter().map(|head| Reading {
                    shown: head.shown.clone() + &tail.shown,
                    score: head.score + tail.score,
                    hooks: [&head.hooks[..], &tail.hooks].concat(),
                }));
            }
        }
        all
    }
}
