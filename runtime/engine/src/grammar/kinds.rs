//! What the shape of a grammar says about its tokens: which are brackets and operators, and which a text
//! most likely lacks. Messages and recovery go by that.

use super::analysis::{Components, Edge, gather};
use super::terminals::{Terminal, Terminals};
use super::{Atom, Grammar, Production, RuleId, Symbol, TokenId, Values};
use crate::support::set::Set;

/// How readily a terminal is assumed, most readily first.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Rank {
    /// It ends a production, or separates items.
    Delimiter,
    /// A literal that has no other rank. It may be a keyword.
    Punctuation,
    /// A pattern, such as a name. An inserted one has no text to make a value from.
    Value,
    /// A literal that is a node by itself, such as `nil`.
    Constant,
    /// Any terminal but a token's plain one, such as a token in the role of an operator.
    Operator,
    /// An indent or a dedent. The lexer would not make its partner, so one is only inserted to
    /// close open parts.
    Layout,
}

pub struct Kinds {
    /// By terminal. A token's plain terminal has the token's own number.
    ranks: Vec<Rank>,
    /// Each opening token with its closing token.
    brackets: Vec<(TokenId, TokenId)>,
    operators: Set,
    /// Each keyword with those that come later in a production, sorted.
    companions: Vec<(TokenId, TokenId)>,
    /// The later ones of those that start no declared rule.
    inner_keywords: Set,
}

impl Kinds {
    pub(crate) fn new(grammar: &Grammar, terminals: &Terminals) -> Self {
        let by_token = ranks(grammar);
        let rank = |terminal| match terminals.is_ordinary(terminal) {
            true => by_token[terminals.token(terminal).index()],
            false => Rank::Operator,
        };
        let companions = companions(grammar);
        let declared = grammar.productions.iter();
        let declared = declared.filter(|production| !grammar.rules[production.rule.index()].helper);
        let leading =
            declared.filter_map(|production| literal(grammar, *production.symbols.first()?));
        let later: Set = companions.iter().map(|pair| pair.1.index()).collect();
        Self {
            inner_keywords: later.difference(&leading.map(TokenId::index).collect()),
            ranks: (0..terminals.len() as u32)
                .map(Terminal)
                .map(rank)
                .collect(),
            operators: operators(grammar),
            brackets: brackets(grammar),
            companions,
        }
    }

    pub fn rank(&self, terminal: Terminal) -> Rank {
        let known = self.ranks.get(terminal.index());
        known.copied().unwrap_or(Rank::Operator)
    }

    /// Whether `text` spells a literal delimiter, or a keyword that is not a constant.
    pub fn is_structural(&self, grammar: &Grammar, text: &[u8]) -> bool {
        grammar
            .tokens
            .iter()
            .zip(&self.ranks)
            .any(|(token, &rank)| {
                let fits = match rank {
                    Rank::Delimiter => token.class.is_literal(),
                    _ => rank == Rank::Punctuation && token.class.is_word(),
                };
                fits && token.name.as_bytes().eq_ignore_ascii_case(text)
            })
    }

    /// Whether `token` is an opening bracket.
    pub fn opens(&self, token: TokenId) -> bool {
        self.brackets.iter().any(|pair| pair.0 == token)
    }

    /// Whether `token` is a closing bracket.
    pub fn closes(&self, token: TokenId) -> bool {
        self.brackets.iter().any(|pair| pair.1 == token)
    }

    /// Whether one is the bracket that the other closes.
    pub fn pairs(&self, open: TokenId, close: TokenId) -> bool {
        self.brackets.contains(&(open, close))
    }

    /// The keywords that come later in a production of this one, as `then` and `else` do for `if`.
    pub fn companions(&self, keyword: TokenId) -> impl Iterator<Item = TokenId> {
        let first = self.companions.partition_point(|pair| pair.0 < keyword);
        let pairs = self.companions[first..].iter();
        pairs.map_while(move |&(own, later)| (own == keyword).then_some(later))
    }

    /// Whether `token` only goes on with a construct or closes it, as `else` and `}` do.
    pub fn continues(&self, token: TokenId) -> bool {
        self.inner_keywords.contains(token.index()) || self.closes(token)
    }

    /// Whether a message may count `token` as an operator, where it follows a whole operand.
    pub fn is_operator(&self, token: TokenId) -> bool {
        self.operators.contains(token.index())
    }
}

fn ranks(grammar: &Grammar) -> Vec<Rank> {
    let is_literal = |token: TokenId| grammar.tokens[token.index()].class.is_literal();
    let plain = |(id, _)| match is_literal(id) {
        true => Rank::Punctuation,
        false => Rank::Value,
    };
    let mut ranks: Vec<Rank> = grammar.numbered_tokens().map(plain).collect();
    for production in &grammar.productions {
        let (symbol, rank) = match production.symbols[..] {
            [only] if !grammar.rules[production.rule.index()].helper => (only, Rank::Constant),
            [_, separator, _, ..] if grammar.extends_repetition(production) => {
                (separator, Rank::Delimiter)
            }
            [.., last] => (last, Rank::Delimiter),
            [] => continue,
        };
        if let Some(token) =
            literal(grammar, symbol).filter(|token| ranks[token.index()] != Rank::Delimiter)
        {
            ranks[token.index()] = rank;
        }
    }
    // A literal that is a whole production, of a rule whose values a lone pattern also makes,
    // ranks after that pattern. This holds even if it is a delimiter elsewhere.
    let alone = |production: &Production| match production.symbols[..] {
        [Symbol::One(Atom::Token(token))] => {
            Some((token, grammar.building.values.get(production.rule.index())?))
        }
        _ => None,
    };
    let alone = grammar.productions.iter().filter_map(alone);
    let operands: Vec<&Values> = alone
        .clone()
        .filter(|&(token, values)| !is_literal(token) && *values != Values::Text)
        .map(|(_, values)| values)
        .collect();
    for (token, _) in
        alone.filter(|(token, values)| is_literal(*token) && operands.contains(values))
    {
        ranks[token.index()] = Rank::Constant;
    }
    if let Some(rules) = &grammar.indentation {
        ranks[rules.newline.index()] = Rank::Delimiter;
        ranks[rules.indent.index()] = Rank::Layout;
        ranks[rules.dedent.index()] = Rank::Layout;
    }
    ranks
}

/// The signs that are no delimiters, and the literals that follow a left operand, such as `and`.
fn operators(grammar: &Grammar) -> Set {
    let nullable = grammar.nullable();
    let first = grammar.edge_tokens(&nullable, Edge::First);
    let mut corners = vec![Vec::new(); grammar.rules.len()];
    let mut last_rules = vec![Vec::new(); grammar.rules.len()];
    for production in &grammar.productions {
        let (rule, symbols) = (production.rule.index(), &production.symbols);
        corners[rule].extend(
            Edge::First
                .atoms(symbols, &nullable)
                .filter_map(|atom| Some(atom.rule()?.index())),
        );
        last_rules[rule].extend(symbols.last().and_then(|symbol| symbol.atom()?.rule()));
    }
    let cycles = Components::of(&corners).component;
    let mut infixes = Set::default();
    for production in &grammar.productions {
        let [Symbol::One(Atom::Rule(left)), ref rest @ ..] = production.symbols[..] else {
            continue;
        };
        // A layer such as `Term ("or" Term)*` has its left operand again.
        let ends_alike = |rule: RuleId| {
            grammar.rules[rule.index()].helper && last_rules[rule.index()].contains(&left)
        };
        let mut later = rest.iter().filter_map(|symbol| symbol.atom()?.rule());
        let is_operand = cycles[left.index()] == cycles[production.rule.index()]
            || later.any(|rule| rule == left || ends_alike(rule));
        let is_declared = |rule: RuleId| !grammar.rules[rule.index()].helper;
        let adds_item = matches!(*rest, [Symbol::One(Atom::Rule(item))] if is_declared(item));
        if is_operand && !adds_item && !grammar.extends_repetition(production) {
            infixes.add_all(&Edge::First.tokens(rest, &nullable, &first));
        }
    }
    let operators = grammar.numbered_tokens().filter(|(id, token)| {
        let is_delimiter = token.is_separator() || matches!(&*token.name, "{" | "}" | ")" | "]");
        let is_infix = token.is_sign() || infixes.contains(id.index());
        token.class.is_literal() && is_infix && !is_delimiter
    });
    operators.map(|(id, _)| id.index()).collect()
}

fn companions(grammar: &Grammar) -> Vec<(TokenId, TokenId)> {
    let is_keyword = |token: &TokenId| grammar.tokens[token.index()].class.is_word();
    // The keywords in each helper, which belong to the production that has the group.
    let mut own = vec![Set::default(); grammar.rules.len()];
    let mut inner = vec![Vec::new(); grammar.rules.len()];
    let is_in_helper = |production: &&Production| grammar.rules[production.rule.index()].helper;
    for production in grammar.productions.iter().filter(is_in_helper) {
        for atom in production.children(u32::MAX) {
            match atom {
                Atom::Token(token) if is_keyword(&token) => {
                    own[production.rule.index()].insert(token.index())
                }
                Atom::Token(_) => {}
                Atom::Rule(rule) => inner[production.rule.index()].push(rule.index()),
            }
        }
    }
    let in_helpers = gather(own, &inner);
    let mut pairs = Vec::new();
    for production in &grammar.productions {
        let mut earlier = Vec::new();
        for atom in production.children(u32::MAX) {
            let keywords: Vec<TokenId> = match atom {
                Atom::Token(token) => Vec::from_iter(Some(token).filter(is_keyword)),
                Atom::Rule(rule) => {
                    (in_helpers[rule.index()].iter().map(|id| TokenId(id as u32))).collect()
                }
            };
            for &first in &earlier {
                pairs.extend(keywords.iter().map(|&later| (first, later)));
            }
            earlier.extend(keywords.first().filter(|_| atom.rule().is_none()));
        }
    }
    pairs.sort();
    pairs.dedup();
    pairs
}

fn literal(grammar: &Grammar, symbol: Symbol) -> Option<TokenId> {
    let Symbol::One(Atom::Token(token)) = symbol else {
        return None;
    };
    grammar.tokens[token.index()]
        .class
        .is_literal()
        .then_some(token)
}

/// The opening and closing brackets: `()`, `[]` and `{}`, and the
/// literals at both ends of a production that has more than literals, if both or neither are keywords and the last is no separator.
fn brackets(grammar: &Grammar) -> Vec<(TokenId, TokenId)> {
    let token = |id: TokenId| &grammar.tokens[id.index()];
    let spelled = |text: &'static str| {
        let tokens = grammar.numbered_tokens();
        tokens
            .filter(move |(_, own)| own.class.is_literal() && own.name == text)
            .map(|(id, _)| id)
    };
    let mut pairs = Vec::new();
    for (open, close) in [("(", ")"), ("[", "]"), ("{", "}")] {
        for open in spelled(open) {
            let close = spelled(close).find(|&close| token(close).owner == token(open).owner);
            pairs.extend(close.map(|close| (open, close)));
        }
    }
    for production in &grammar.productions {
        if let [first, ref between @ .., last] = production.symbols[..]
            && between
                .iter()
                .any(|&symbol| literal(grammar, symbol).is_none())
            && let Some(pair @ (open, close)) = literal(grammar, first).zip(literal(grammar, last))
            && token(open).class.is_word() == token(close).class.is_word()
            && !token(close).is_separator()
            && !pairs.contains(&pair)
        {
            pairs.push(pair);
        }
    }
    pairs
}
