//! Tokens, and the rules by which those that match the same text are ranked.

use super::{Grammar, GrammarId, Name, TokenId, Unit};
use crate::grammar::scanner::ScanFn;
use crate::pattern::{Pattern, shortest_match};
use crate::support::set::Set;
use smallvec::SmallVec;

/// The derivatives to spend on finding out whether a pattern can hold white space.
const BUDGET: usize = 20_000;

/// A kind of token, or of skipped text.
#[derive(Clone, Debug)]
pub struct Token {
    /// The text of a literal, or the name of any other token.
    pub name: Name,
    /// How it competes with others.
    pub class: TokenClass,
    /// Whether it cuts off the tokens that it beats.
    pub rivalry: Rivalry,
    /// What it matches or, with a scanner, what it starts with.
    pub pattern: Pattern,
    /// The characters right before which it does not match.
    pub not_before: Option<Pattern>,
    /// The function that recognises it.
    pub scanner: Option<ScanFn>,
    /// Whether nothing may be skipped before it.
    pub immediate: bool,
    /// Whether it is soft, and shorter tokens may spell it. [`Grammar::find_overlaps`] sets this.
    pub divisible: bool,
    /// Each set of tokens that some `!X` forbids, and that may all match where this one does, with
    /// at least its length. Smaller sets come first. [`Grammar::find_overlaps`] sets this.
    pub lookalikes: Vec<Set>,
    /// What `#[expected]` calls it.
    pub expected: Option<Name>,
    /// The message of a `#[reject]` alternative, if this is its *marker*: a token that matches nothing,
    /// and stands where the alternative parts from the valid ones. So no parse enters the alternative,
    /// until the marker is inserted to explain an error.
    pub rejection: Option<Name>,
    /// The grammar that declares it. It is a keyword, or gives way to one, only among that grammar's tokens.
    pub owner: GrammarId,
    /// The first grammar that skips the same text as its owner. See [`gaps`](super::gaps).
    pub gap: GrammarId,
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
    /// A literal that needs no boundary and reserves nothing.
    Glued,
    /// A pattern that never matches a reserved word.
    Reserving,
    /// A pattern that also matches reserved words.
    Unreserved,
    /// A scanner, or a pattern that can hold white space. It also matches reserved words.
    Raw,
    /// Text between tokens.
    Skip,
}

/// What becomes of the tokens that tie with a token, and of the shorter ones that spell it.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Rivalry {
    /// Only the winner is read.
    Hard,
    /// They are read too.
    Soft,
    /// They are read too, and lose to it if both readings reach the end with equal scores.
    Fallback,
}

impl Token {
    /// A token with no attribute.
    pub fn new(name: impl Into<Name>, class: TokenClass, pattern: Pattern) -> Self {
        Self {
            name: name.into(),
            class,
            rivalry: Rivalry::Hard,
            pattern,
            not_before: None,
            scanner: None,
            immediate: false,
            divisible: false,
            lookalikes: Vec::new(),
            expected: None,
            rejection: None,
            owner: GrammarId::ROOT,
            gap: GrammarId::ROOT,
        }
    }

    /// Whether it is a literal and no word.
    pub fn is_sign(&self) -> bool {
        self.class.is_literal() && !self.class.is_word()
    }

    /// Whether it is a literal with this text.
    pub fn is_spelled(&self, text: &[u8]) -> bool {
        self.class.is_literal()
            && match self.pattern {
                Pattern::Text(_) => text == self.name.as_bytes(),
                _ => text.eq_ignore_ascii_case(self.name.as_bytes()),
            }
    }

    /// Whether it is `,` or `;`.
    pub fn is_separator(&self) -> bool {
        self.is_sign() && matches!(&*self.name, "," | ";")
    }

    /// Whether it is a literal in all but name, and so does not lose a tie to one.
    pub fn is_immediate_text(&self) -> bool {
        self.immediate && self.scanner.is_none() && matches!(self.pattern, Pattern::Text(_))
    }

    /// Whether it is `soft` or `fallback`.
    pub fn is_soft(&self) -> bool {
        self.rivalry != Rivalry::Hard
    }

    /// Whether it means nothing out of its place, or would match nearly anywhere: an immediate
    /// token, a scanner with no opening, or raw text such as "the rest of the line". A lexer that does
    /// not know the parser's context leaves it out.
    pub fn needs_context(&self) -> bool {
        let opens_anywhere = match self.scanner {
            Some(_) => self.pattern.nullable(),
            None => ['a', '0', '(', ';', '+']
                .into_iter()
                .filter(|&c| self.pattern.may_start_with(c))
                .nth(3)
                .is_some(),
        };
        self.immediate || (self.class.is_pattern() && opens_anywhere)
    }

    /// Whether it takes nearly any text where it is acceptable, as that of a string with interpolation does.
    pub fn is_raw_text(&self) -> bool {
        self.class == TokenClass::Raw && self.needs_context()
    }

    /// Whether no name may be this word.
    pub fn is_reserved(&self) -> bool {
        self.class == TokenClass::Word && !self.is_soft()
    }

    /// Whether it never matches the text of `word`, since that is a keyword of its own grammar.
    pub(crate) fn gives_way_to(&self, word: &Self) -> bool {
        self.class == TokenClass::Reserving && word.is_reserved() && self.owner == word.owner
    }

    /// Whether both are literals, and their ASCII text shows that this one cannot start the other.
    pub(crate) fn is_apart(&self, longer: &Self) -> bool {
        let differs = |(a, b): (u8, u8)| a.is_ascii() && !a.eq_ignore_ascii_case(&b);
        let are_literals = self.class.is_literal() && longer.class.is_literal();
        are_literals && self.name.bytes().zip(longer.name.bytes()).any(differs)
    }

    /// Whether `& !…` or `#[not_before]` could make it stop inside a word.
    pub(crate) fn may_back_off(&self) -> bool {
        self.class.is_name() && (self.not_before.is_some() || self.pattern.has_exclusions())
    }

    /// Whether its last word must end where the word in the text does.
    pub(crate) fn needs_boundary(&self) -> bool {
        matches!(self.class, TokenClass::Word | TokenClass::Punctuation)
    }
}

impl TokenClass {
    /// The class of a literal with no declaration.
    pub fn of_literal(text: &str, unit: Unit) -> Self {
        if text.starts_with(|c| unit.starts_word(c)) {
            Self::Word
        } else {
            Self::Punctuation
        }
    }

    /// The class of a pattern with no attribute. One that is too hard to analyse counts as raw.
    pub fn of_pattern(pattern: &Pattern, unit: Unit) -> Self {
        let white_space = Pattern::class("\t\n\r\r  ");
        let spaced = Pattern::concat([Pattern::anything(), white_space, Pattern::anything()]);
        match shortest_match(
            &Pattern::and([pattern.clone(), spaced]),
            unit.last(),
            BUDGET,
        ) {
            Ok(None) => Self::Reserving,
            _ => Self::Raw,
        }
    }

    /// Whether the token is written in quotes.
    pub fn is_literal(self) -> bool {
        matches!(self, Self::Punctuation | Self::Word | Self::Glued)
    }

    pub fn is_word(self) -> bool {
        self == Self::Word
    }

    /// Whether the token is declared with `token`.
    pub(crate) fn is_pattern(self) -> bool {
        self.is_name() || self == Self::Raw
    }

    /// Whether the token is a pattern that cannot hold white space, as names and numbers cannot.
    pub fn is_name(self) -> bool {
        matches!(self, Self::Reserving | Self::Unreserved)
    }
}

impl Grammar {
    /// Each token, with its number.
    pub fn numbered_tokens(&self) -> impl Iterator<Item = (TokenId, &Token)> + Clone {
        (0..).map(TokenId).zip(&self.tokens)
    }

    /// Of some tokens that match the same text, those that are read. The best comes first.
    ///
    /// A literal beats a pattern, and then the one declared first wins. Soft tokens stand aside
    /// from that contest: each of them is read, and so is the best of the others. Each linked grammar
    /// has a contest of its own.
    pub(crate) fn read_among(
        &self,
        tied: impl IntoIterator<Item = TokenId>,
    ) -> SmallVec<[TokenId; 4]> {
        let token = |id: TokenId| &self.tokens[id.index()];
        let mut tied: SmallVec<[TokenId; 4]> = tied.into_iter().collect();
        self.rank(&mut tied);
        tied.dedup();
        let is_read = |&id: &TokenId| {
            let competes =
                |&other: &TokenId| !token(other).is_soft() && token(other).owner == token(id).owner;
            let mut hard = tied.iter().copied().filter(competes);
            let best = hard.clone().next();
            let best_pattern = hard.find(|&other| token(other).class.is_pattern());
            let immediate_text = best_pattern.filter(|&other| token(other).is_immediate_text());
            token(id).is_soft() || [best, immediate_text].contains(&Some(id))
        };
        tied.iter().copied().filter(is_read).collect()
    }

    /// Whether a reading with `token` wins over those with the other tokens that are `read`, if scores are equal.
    /// If so, this is the first token that has the same preference.
    ///
    /// A `fallback` token has one of its own. Literals share one where a pattern of another grammar is read too.
    pub(crate) fn preference(
        &self,
        token: TokenId,
        read: impl Iterator<Item = TokenId> + Clone,
    ) -> Option<TokenId> {
        let declared = |id: TokenId| &self.tokens[id.index()];
        if declared(token).rivalry == Rivalry::Fallback {
            return Some(token);
        }
        let beats_pattern = |&id: &TokenId| {
            let is_beaten =
                |other: &Token| other.class.is_pattern() && other.owner != declared(id).owner;
            declared(id).class.is_literal()
                && declared(id).rivalry == Rivalry::Hard
                && read.clone().map(declared).any(is_beaten)
        };
        let has_one = self.link.is_some() && beats_pattern(&token);
        has_one.then(|| read.clone().find(beats_pattern))?
    }

    /// Sorts tokens that match the same text, so that each beats the later ones.
    pub(crate) fn rank(&self, tied: &mut [TokenId]) {
        tied.sort_unstable_by_key(|&id| (!self.tokens[id.index()].class.is_literal(), id));
    }

    /// Whether a text that is read as `token` can also be read as `forbidden`, which ties with it.
    ///
    /// It cannot if `forbidden` was tried and lost, as a word loses to `";"` in `Word* !Word ";"`.
    /// Nor can it where that pattern would have lost to a literal.
    pub(crate) fn tie_counts(&self, token: TokenId, forbidden: TokenId, was_tried: bool) -> bool {
        let token = &self.tokens[token.index()];
        let forbidden = &self.tokens[forbidden.index()];
        let both_are_read = token.is_soft() || forbidden.is_soft() || forbidden.is_immediate_text();
        let would_lose = token.class.is_literal() && !forbidden.class.is_literal();
        let has_lost = was_tried && token.owner == forbidden.owner;
        both_are_read || !(has_lost || would_lose)
    }
}

/// The word that a text ends with: its last letters, digits and `_`, unless a digit opens them.
pub fn last_word(text: &str, unit: Unit) -> Option<&str> {
    let word = &text[text.trim_end_matches(|c| unit.is_in_word(c)).len()..];
    word.starts_with(|c| unit.starts_word(c)).then_some(word)
}

/// Whether a text is signs and then one letter, as `\u` and `&#x` are.
pub(crate) fn is_marked_letter(text: &str, unit: Unit) -> bool {
    let mut backwards = text.chars().rev();
    let ends_in_letter = backwards.next().is_some_and(char::is_alphabetic);
    let mut signs = backwards.peekable();
    ends_in_letter
        && signs.peek().is_some()
        && signs.all(|c| !unit.is_in_word(c) && !c.is_whitespace())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_word_starts_with_a_letter() {
        let last = |text| last_word(text, Unit::Char);
        assert_eq!(
            ["is not", "@größe", "x86"].map(last),
            [Some("not"), Some("größe"), Some("x86")]
        );
        assert_eq!(["0x", "utf-8", "url("].map(last), [None; 3]);
    }

    #[test]
    fn soft_tokens_are_read_beside_the_best_of_the_others() {
        let mut grammar = Grammar::new(Unit::Char, false);
        for class in [
            TokenClass::Reserving,
            TokenClass::Reserving,
            TokenClass::Word,
        ] {
            grammar.token("", class, Pattern::text("a"), false);
        }
        let [first, second, literal] = [1, 2, 3].map(TokenId);
        assert_eq!(grammar.read_among([first, second, literal])[..], [literal]);
        grammar.rivalry(literal, Rivalry::Soft, false);
        assert_eq!(
            grammar.read_among([first, second, literal])[..],
            [literal, first]
        );
        grammar.rivalry(second, Rivalry::Fallback, false);
        assert_eq!(grammar.read_among([second, first])[..], [first, second]);
    }
}
