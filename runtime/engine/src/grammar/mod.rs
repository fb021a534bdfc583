//! A grammar as the macros hand it over: tokens, rules and productions, and no user type.
//!
//! The engine relies on what the macros check: no rule derives itself and nothing else, and no
//! pattern matches the empty text.

pub mod analysis;
pub mod bnf;
mod building;
pub mod compiled;
mod draft;
mod encoding;
pub mod faults;
mod gaps;
pub mod hooks;
mod item;
pub mod kinds;
pub mod link;
pub mod linker;
pub mod notation;
mod op;
mod operands;
pub mod overlap;
pub mod parts;
mod precedence;
mod relatives;
pub mod scanner;
pub mod terminals;
mod token;

pub use crate::support::unit::Unit;
pub use building::{Building, Need, Values};
pub use op::{Op, OpKind};
pub(crate) use operands::Families;
pub use operands::Operands;
pub(crate) use relatives::Relatives;
pub(crate) use token::is_marked_letter;
pub use token::last_word;
pub use token::{Rivalry, Token, TokenClass};

use crate::grammar::scanner::ScanFn;
use crate::pattern::Pattern;
use crate::support::intern::id;
use std::borrow::Cow;
use std::sync::Arc;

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

id! {
    /// One of the grammars that have been [linked](link) into one.
    pub GrammarId
}

impl GrammarId {
    /// The grammar that a parse starts in. Without a link, it is the only one.
    pub const ROOT: Self = Self(0);
}

impl Default for GrammarId {
    fn default() -> Self {
        Self::ROOT
    }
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
    /// Its newline, indent and dedent tokens, if it has those.
    pub indentation: Option<Indentation>,
    /// Whether another lexer cuts the tokens. Their patterns are then only their names.
    pub foreign: bool,
    /// What recovery needs to know about the reductions.
    pub building: Building,
    /// Its lexer as branches, if the macro has compiled one.
    pub lexer: Option<compiled::CompiledLexer>,
    /// The code of its hooks. Without it, as at compile time, every guard holds.
    pub hook_code: Option<hooks::HookCode>,
    /// The helper that stands for each rule of another grammar. Its one production is a token that matches
    /// nothing, until the [`linker`] puts that rule there.
    pub uses: Vec<RuleId>,
    /// Where its parts come from, if the linker has made it.
    pub link: Option<Arc<link::Link>>,
}

/// The tokens that follow indentation.
#[derive(Clone, Debug)]
pub struct Indentation {
    /// The end of a line.
    pub newline: TokenId,
    /// The start of a block.
    pub indent: TokenId,
    /// The end of a block.
    pub dedent: TokenId,
    /// The pairs between which line breaks are skipped.
    pub brackets: Vec<(TokenId, TokenId)>,
}

impl Indentation {
    /// Whether a token opens a bracket, and whether it closes one.
    pub(crate) fn bracket(&self, token: TokenId) -> (bool, bool) {
        (
            self.brackets.iter().any(|pair| pair.0 == token),
            self.brackets.iter().any(|pair| pair.1 == token),
        )
    }
}

/// A nonterminal.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its name in messages.
    pub name: Name,
    /// Whether the macro made it up, for a group, a repetition or a conversion.
    pub helper: bool,
    /// For the helper that stands for `#[above(n)] X`, the level `n`. Its one production is `X`.
    pub above: Option<u32>,
    /// What `#[expected]` calls it.
    pub expected: Option<Name>,
    /// The grammar that declares it.
    pub owner: GrammarId,
}

impl Rule {
    /// Whether it is a helper or has arguments, so that its name means nothing to a reader of the text.
    pub fn is_plumbing(&self) -> bool {
        self.helper || self.name.contains('<')
    }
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
    /// What runs when a reading writes its reduction, which it must then have.
    pub hooks: Vec<hooks::Hook>,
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
        if let Self::Rule(rule) = self {
            Some(rule)
        } else {
            None
        }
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
        0..1 << self
            .symbols
            .iter()
            .filter(|symbol| matches!(symbol, Symbol::Optional(_)))
            .count()
    }
}

impl Grammar {
    /// A grammar with no rule, and no token but the end of the input.
    pub fn new(unit: Unit, spans: bool) -> Self {
        let (tokens, rules, productions) = Default::default();
        let mut grammar = Self {
            unit,
            tokens,
            rules,
            productions,
            spans,
            indentation: None,
            foreign: false,
            building: Building::default(),
            lexer: None,
            hook_code: None,
            uses: Vec::new(),
            link: None,
        };
        grammar.token("end of input", TokenClass::End, Pattern::class(""), false);
        grammar
    }

    /// The name of a production for a message, with that of its rule if they differ.
    pub fn full_name(&self, production: ProductionId) -> String {
        let production = &self.productions[production.index()];
        let rule = &self.rules[production.rule.index()];
        if rule.helper || rule.name == production.name {
            rule.name.to_string()
        } else {
            format!("{}::{}", rule.name, production.name)
        }
    }

    /// Whether a token is a newline, an indent or a dedent.
    pub(crate) fn is_layout(&self, token: TokenId) -> bool {
        let has =
            |rules: &Indentation| [rules.newline, rules.indent, rules.dedent].contains(&token);
        self.indentation.as_ref().is_some_and(has)
    }

    /// Whether a production adds an item to a repetition, which is then its first child.
    pub fn extends_repetition(&self, production: &Production) -> bool {
        let itself = Symbol::One(Atom::Rule(production.rule));
        self.rules[production.rule.index()].helper && production.symbols.first() == Some(&itself)
    }

    /// The [marker](Token::rejection) in a production, if that is a `#[reject]` alternative.
    pub fn marker(&self, production: &Production) -> Option<TokenId> {
        production.children(0).find_map(|atom| match atom {
            Atom::Token(token) if self.tokens[token.index()].rejection.is_some() => Some(token),
            _ => None,
        })
    }

    /// Adds a token.
    pub fn token(
        &mut self,
        name: &'static str,
        class: TokenClass,
        pattern: Pattern,
        immediate: bool,
    ) {
        self.tokens.push(Token {
            immediate,
            ..Token::new(name, class, pattern)
        });
    }

    /// Keeps the latest token from matching right before one of these characters.
    pub fn not_before(&mut self, class: Pattern) {
        self.tokens
            .last_mut()
            .into_iter()
            .for_each(|token| token.not_before = Some(class.clone()));
    }

    /// Says how a token treats its rivals, and whether shorter tokens may spell it.
    pub fn rivalry(&mut self, token: TokenId, rivalry: Rivalry, divisible: bool) {
        let token = &mut self.tokens[token.index()];
        token.rivalry = rivalry;
        token.divisible = divisible;
    }

    /// Gives a token its scanner.
    pub fn scanner(&mut self, token: TokenId, scanner: ScanFn) {
        self.tokens[token.index()].scanner = Some(scanner);
    }

    /// The same grammar over text, in which a token of another lexer is spelled as its name.
    #[must_use]
    pub fn over_text(&self) -> Self {
        let mut grammar = Self {
            foreign: false,
            ..self.clone()
        };
        if self.foreign {
            grammar.token("skip", TokenClass::Skip, Pattern::text(" "), false);
        }
        grammar
    }

    /// Adds a rule.
    pub fn rule(&mut self, name: &'static str, helper: bool) {
        self.rules.push(Rule {
            name: name.into(),
            helper,
            above: None,
            expected: None,
            owner: GrammarId::ROOT,
        });
    }

    /// Sets [`Rule::above`].
    pub fn above(&mut self, rule: RuleId, level: u32) {
        self.rules[rule.index()].above = Some(level);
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
        self.productions.push(Production {
            rule,
            name,
            symbols,
            reduces,
            operator,
            score,
            hooks: Vec::new(),
        });
    }
}
