//! Builds grammars by hand, and reads tapes back as text.

use derivant::__private::*;
use derivant::{Error, Options};

/// A grammar whose tokens are these literals, numbered from 1.
pub fn with_literals(literals: &[&'static str], rules: usize) -> Grammar {
    let mut grammar = Grammar::new(Unit::Char, true);
    for literal in literals {
        grammar.token(
            literal,
            TokenClass::Punctuation,
            Pattern::text(literal),
            false,
        );
    }
    (0..rules).for_each(|_| grammar.rule("R", false));
    grammar
}

pub fn token(number: usize) -> Symbol {
    Symbol::One(Atom::Token(TokenId(number as u32)))
}

pub fn rule(number: usize) -> Symbol {
    Symbol::One(Atom::Rule(RuleId(number as u32)))
}

pub fn add(grammar: &mut Grammar, rule: usize, symbols: &[Symbol]) {
    grammar.production(RuleId(rule as u32), "P", symbols, true, None, 0);
}

pub fn language(grammar: Grammar) -> Language {
    Language::with_limit(grammar, usize::MAX)
}

pub fn entry(language: &Language) -> Entry<'_> {
    Entry {
        language,
        rule: RuleId(0),
    }
}

/// The tree of a tape, as `(production/mask children)`.
pub fn tree(grammar: &Grammar, ops: &[Op]) -> String {
    let mut stack: Vec<String> = Vec::new();
    for op in ops {
        match op.kind() {
            OpKind::Shift(TokenId::END) | OpKind::Lead => {}
            OpKind::Shift(token) => stack.push(grammar.tokens[token.index()].name.to_string()),
            OpKind::Reduce(id, mask) => {
                let arity = grammar.productions[id.index()].children(mask).count();
                let children = stack.split_off(stack.len() - arity);
                stack.push(format!("({}/{mask} {})", id.0, children.concat()));
            }
            OpKind::Defer(_) | OpKind::Piece(_) => panic!("{op:?} reached the builder"),
        }
    }
    assert_eq!(stack.len(), 1);
    stack.remove(0)
}

/// The tree that `parse` would build.
pub fn best_tree(language: &Language, text: &str) -> Result<String, Error> {
    let mut tape = Tape::default();
    entry(language).parse(text.as_bytes().into(), &Options::new(), Some(&mut tape))?;
    Ok(tree(language.grammar(), &tape.ops))
}

/// The trees that `parse_all` would build, in its order.
pub fn all_trees(language: &Language, text: &str) -> Vec<String> {
    let readings = entry(language)
        .parse_all(text.as_bytes().into(), &Options::new())
        .unwrap();
    let mut cursor = Cursor::default();
    let tapes = std::iter::from_fn(|| readings.next(&mut cursor, text.as_bytes()));
    tapes
        .map(|tape| tree(language.grammar(), &tape.unwrap().ops))
        .collect()
}
