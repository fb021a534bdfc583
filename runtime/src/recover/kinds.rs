//! What the shape of a grammar says about its tokens: which are brackets, and which a text most
//! likely lacks.

use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::grammar::{Atom, Grammar, Symbol, Token, TokenId, Values};
use derivant_engine::memo::Memo;
use derivant_engine::support::span::Span;

/// How readily a terminal is assumed, most readily first.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) enum Rank {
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

pub(crate) struct Kinds {
    /// By terminal. A token's plain terminal has the token's own number.
    ranks: Vec<Rank>,
    /// Each opening token with its closing token.
    brackets: Vec<(TokenId, TokenId)>,
}

impl Kinds {
    pub(crate) fn new(memo: &Memo) -> Self {
        let grammar = &*memo.grammar;
        let plain = grammar.tokens.iter().map(|token| {
            if token.class.is_literal() {
                Rank::Punctuation
            } else {
                Rank::Value
            }
        });
        let mut ranks: Vec<Rank> = plain.collect();
        for production in &grammar.productions {
            let rule = production.rule.index();
            let repeats = matches!(grammar.building.values.get(rule), Some(Values::Items(_)));
            let (symbol, rank) = match production.symbols[..] {
                [only] if !grammar.rules[rule].helper => (only, Rank::Constant),
                [Symbol::One(Atom::Rule(list)), separator, _, ..]
                    if repeats && list == production.rule =>
                {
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
        let alone =
            grammar
                .productions
                .iter()
                .filter_map(|production| match production.symbols[..] {
                    [Symbol::One(Atom::Token(token))] => {
                        Some((token, grammar.building.values.get(production.rule.index())?))
                    }
                    _ => None,
                });
        let is_literal = |token: TokenId| grammar.tokens[token.index()].class.is_literal();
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
        ranks.resize(memo.bnf.terminals.len(), Rank::Operator);
        Self {
            ranks,
            brackets: brackets(grammar),
        }
    }

    pub(crate) fn rank(&self, terminal: Terminal) -> Rank {
        self.ranks[terminal.index()]
    }

    /// Whether `text` spells a literal delimiter, or a keyword that is not a constant.
    pub(crate) fn is_structural(&self, grammar: &Grammar, text: &[u8]) -> bool {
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

    /// Whether `token` is a closing bracket.
    pub(crate) fn closes(&self, token: TokenId) -> bool {
        self.brackets.iter().any(|pair| pair.1 == token)
    }
}

/// Whether `text` is the keyword with one letter added, dropped or changed, or with two swapped.
pub(crate) fn is_typo_of(text: &[u8], keyword: &Token) -> bool {
    /// Shorter keywords are one letter away from too many names.
    const SHORTEST: usize = 4;
    let word = keyword.name.as_bytes();
    if !keyword.class.is_word() || word.len() < SHORTEST {
        return false;
    }
    let same = |(a, b): &(&u8, &u8)| a.eq_ignore_ascii_case(b);
    let front = text.iter().zip(word).take_while(same).count();
    let (text, word) = (&text[front..], &word[front..]);
    let back = text
        .iter()
        .rev()
        .zip(word.iter().rev())
        .take_while(same)
        .count();
    match (&text[..text.len() - back], &word[..word.len() - back]) {
        ([_], [] | [_]) | ([], [_]) => true,
        ([a, b], [c, d]) => same(&(a, d)) && same(&(b, c)),
        _ => false,
    }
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

/// The opening and closing brackets: `()`, `[]` and `{}` within one production, and the literals at
/// both ends of a production if both or neither are keywords and the last is not `;`.
fn brackets(grammar: &Grammar) -> Vec<(TokenId, TokenId)> {
    let token = |id: TokenId| &grammar.tokens[id.index()];
    let mut pairs = Vec::new();
    for symbols in grammar
        .productions
        .iter()
        .map(|production| &production.symbols)
    {
        let literals = || {
            symbols
                .iter()
                .enumerate()
                .filter_map(|(at, &symbol)| Some((at, literal(grammar, symbol)?)))
        };
        for (from, open) in literals() {
            for (to, close) in literals().filter(|&(to, _)| to > from) {
                let usual = matches!(
                    (&*token(open).name, &*token(close).name),
                    ("(", ")") | ("[", "]") | ("{", "}")
                );
                let [a, b] = [open, close].map(|id| !token(id).class.is_word());
                let ends =
                    from == 0 && to + 1 == symbols.len() && a == b && token(close).name != ";";
                pairs.extend(
                    ((usual || ends) && !pairs.contains(&(open, close))).then_some((open, close)),
                );
            }
        }
    }
    pairs
}

/// A note and a span for the bracket that the inserted `closer` closes. `None` if the nearest
/// opening bracket does not pair with it, or was itself inserted.
///
/// `waiting` are the children that await their parents, latest first: tokens, and `None` for nodes.
pub(crate) fn opening(
    grammar: &Grammar,
    closer: TokenId,
    waiting: impl Iterator<Item = Option<(TokenId, Span)>>,
) -> Option<(String, Span)> {
    /// More children than a production has.
    const REACH: usize = 64;
    let pairs = brackets(grammar);
    let mut tokens = waiting.take(REACH).flatten();
    let (token, span) = tokens.find(|&(token, _)| pairs.iter().any(|pair| pair.0 == token))?;
    let name = derivant_engine::support::text::quote(&grammar.tokens[token.index()].name);
    (pairs.contains(&(token, closer)) && !span.is_empty())
        .then(|| (format!("this {name} is not closed"), span))
}

#[cfg(test)]
mod tests {
    use super::is_typo_of;
    use derivant_engine::grammar::{Grammar, TokenClass, Unit};
    use derivant_engine::pattern::Pattern;

    #[test]
    fn a_typo_is_one_slip_away_from_a_long_keyword() {
        let mut grammar = Grammar::new(Unit::Char, true);
        for word in ["while", "end"] {
            grammar.token(word, TokenClass::Word, Pattern::text(word), false);
        }
        let [.., long, short] = &grammar.tokens[..] else {
            panic!("both were added");
        };
        for typo in ["whle", "whille", "whale", "whlie"] {
            assert!(is_typo_of(typo.as_bytes(), long), "{typo}");
        }
        for other in ["while", "whole1", "elihw", ""] {
            assert!(!is_typo_of(other.as_bytes(), long), "{other}");
        }
        assert!(!is_typo_of(b"edn", short));
    }
}
