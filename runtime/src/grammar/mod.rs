//! A grammar as the macros hand it over: tokens, rules and productions, and no user type.
//!
//! The engine relies on what the macros check: no rule derives itself and nothing else, and no
//! pattern matches the empty text.

pub mod analysis;
pub(crate) mod bnf;
mod op;
mod precedence;
pub(crate) mod terminals;

pub use op::{Op, OpKind};

use crate::intern::id;
use crate::regex::Pattern;
use std::borrow::Cow;

id! {
    /// An index into [`Grammar::tokens`].
    pub TokenId
}
id! {
    /// An index into [`Grammar::rules`].
    pub RuleId
}
id! {
    /// An index into [`Grammar::productions`].
    pub ProductionId
}

impl TokenId {
    /// The end of the input.
    pub const END: Self = Self(0);
}

/// The most productions in a grammar: a reduction names one in 16 bits.
pub const MAX_PRODUCTIONS: usize = 1 << 16;

/// The most optional symbols in a production. Each doubles the number of its spellings.
pub const MAX_OPTIONAL: usize = 4;

/// A name from the grammar's source.
pub type Name = Cow<'static, str>;

/// A context-free grammar with its tokens.
#[derive(Clone, Debug)]
pub struct Grammar {
    /// What the input is made of.
    pub unit: Unit,
    /// The end of the input, then the tokens and the skips, in the order of their declaration.
    pub tokens: Vec<Token>,
    /// The rules.
    pub rules: Vec<Rule>,
    /// The productions of all rules.
    pub productions: Vec<Production>,
    /// Whether any reduction asks for its span, so that the place of an empty match matters.
    pub spans: bool,
}

/// What an input is made of.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Unit {
    /// Unicode scalar values, in UTF-8.
    Char,
    /// Bytes. Patterns write them as the characters up to U+00FF.
    Byte,
}

impl Unit {
    /// The highest character.
    pub fn last(self) -> char {
        if self == Self::Byte { '\u{FF}' } else { char::MAX }
    }

    /// The input that a pattern's characters stand for.
    pub fn encode(self, text: &str) -> Vec<u8> {
        if self == Self::Byte { text.chars().map(|c| c as u8).collect() } else { text.into() }
    }
}

/// A kind of token, or of skipped text.
#[derive(Clone, Debug)]
pub struct Token {
    /// The text of a literal, or the name of any other token.
    pub name: Name,
    /// How it competes with others.
    pub class: TokenClass,
    /// What it matches.
    pub pattern: Pattern,
    /// Whether nothing may be skipped before it.
    pub immediate: bool,
}

/// How a token competes with others that match at the same place.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum TokenClass {
    /// The end of the input.
    End,
    /// A literal that does not start with a letter or `_`.
    Punctuation,
    /// A literal that is a keyword if a pattern also matches it.
    Word,
    /// A word that is never reserved, and is read both ways where both fit.
    SoftWord,
    /// A pattern that never matches a reserved word.
    Reserving,
    /// A pattern that also matches reserved words.
    Unreserved,
    /// Text between tokens.
    Skip,
}

impl TokenClass {
    /// Whether the token is written in quotes.
    pub fn is_literal(self) -> bool {
        self == Self::Punctuation || self.is_word()
    }

    pub(crate) fn is_word(self) -> bool {
        matches!(self, Self::Word | Self::SoftWord)
    }

    /// Whether the token is declared with `token`.
    pub fn is_pattern(self) -> bool {
        matches!(self, Self::Reserving | Self::Unreserved)
    }
}

/// A nonterminal.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its name in messages.
    pub name: Name,
    /// Whether the macro made it up, for a group, a repetition or a conversion.
    pub helper: bool,
}

/// One alternative of a rule.
#[derive(Clone, Debug)]
pub struct Production {
    /// The rule that it belongs to.
    pub rule: RuleId,
    /// Its name in messages.
    pub name: Name,
    /// What it matches.
    pub symbols: Vec<Symbol>,
    /// False where it hands on its one child and leaves no trace on the tape.
    pub reduces: bool,
    /// Its precedence, if it is an operator.
    pub operator: Option<(Fixity, u32)>,
    /// What each use adds to the score of a reading.
    pub score: i8,
}

/// A part of a production.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Symbol {
    /// Exactly one.
    One(Atom),
    /// One or none. The reduction's mask says which, so an absence writes nothing on the tape.
    Optional(Atom),
    /// Nothing, unless this token comes next.
    Not(TokenId),
}

/// A token or a rule.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Atom {
    /// A token.
    Token(TokenId),
    /// A rule.
    Rule(RuleId),
}

/// Where an operator has its operands, and how it groups.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Fixity {
    /// `(a + b) + c`
    Left,
    /// `a ^ (b ^ c)`
    Right,
    /// `a < b < c` is an error.
    Nonassoc,
    /// `-a`
    Prefix,
    /// `a!`
    Postfix,
}

impl Fixity {
    /// Whether the production starts with an operand.
    pub fn opens_left(self) -> bool {
        self != Self::Prefix
    }

    /// Whether the production ends with an operand.
    pub fn opens_right(self) -> bool {
        self != Self::Postfix
    }
}

impl Atom {
    /// The rule, if it is one.
    pub fn rule(self) -> Option<RuleId> {
        if let Self::Rule(rule) = self { Some(rule) } else { None }
    }
}

impl Symbol {
    /// What it consumes, if it can consume anything.
    pub fn atom(self) -> Option<Atom> {
        match self {
            Self::One(atom) | Self::Optional(atom) => Some(atom),
            Self::Not(_) => None,
        }
    }
}

impl Production {
    /// The symbols that take part under `mask`, which has a bit for each optional one.
    pub fn present(&self, mut mask: u32) -> impl Iterator<Item = Symbol> + '_ {
        self.symbols.iter().filter_map(move |&symbol| match symbol {
            Symbol::Optional(atom) => {
                let there = mask & 1 == 1;
                mask >>= 1;
                there.then_some(Symbol::One(atom))
            }
            _ => Some(symbol),
        })
    }

    /// The children of a node that this production makes under `mask`.
    pub fn children(&self, mask: u32) -> impl Iterator<Item = Atom> + '_ {
        self.present(mask).filter_map(Symbol::atom)
    }

    /// Every mask that this production can reduce with.
    pub fn masks(&self) -> std::ops::Range<u32> {
        0..1 << self.symbols.iter().filter(|symbol| matches!(symbol, Symbol::Optional(_))).count()
    }
}

/// The constructors that generated code calls.
impl Grammar {
    /// A grammar with no rule, and no token but the end of the input.
    pub fn new(unit: Unit, spans: bool) -> Self {
        let mut grammar =
            Self { unit, tokens: Vec::new(), rules: Vec::new(), productions: Vec::new(), spans };
        grammar.token("end of input", TokenClass::End, Pattern::class(""), false);
        grammar
    }

    /// Adds a token.
    pub fn token(
        &mut self,
        name: &'static str,
        class: TokenClass,
        pattern: Pattern,
        immediate: bool,
    ) {
        self.tokens.push(Token { name: name.into(), class, pattern, immediate });
    }

    /// Adds a rule.
    pub fn rule(&mut self, name: &'static str, helper: bool) {
        self.rules.push(Rule { name: name.into(), helper });
    }

    /// Adds a production.
    pub fn production(
        &mut self,
        rule: RuleId,
        name: &'static str,
        symbols: &[Symbol],
        reduces: bool,
        operator: Option<(Fixity, u32)>,
        score: i8,
    ) {
        let (name, symbols) = (name.into(), symbols.to_vec());
        self.productions.push(Production { rule, name, symbols, reduces, operator, score });
    }
}
