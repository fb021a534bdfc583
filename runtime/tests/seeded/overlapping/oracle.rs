//! The manual's rules for tokens, on characters and with the `regex` crate. It shares no code with
//! the lexer, and knows nothing of which tokens the parser can accept.

use derivant_runtime::__private::{Rivalry, Span, TokenId};
use regex::Regex;
use std::collections::HashMap;
use std::sync::Mutex;

/// A part of a derivation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Item {
    Token(TokenId, Span),
    Not(TokenId),
}

pub struct Lexical {
    regex: &'static Regex,
    excluded: Option<&'static Regex>,
    not_before: Option<&'static Regex>,
    literal: Option<&'static str>,
    is_glued: bool,
    holds_spaces: bool,
    pub rivalry: Rivalry,
}

/// A regex for whole texts. Each is compiled once.
fn whole(source: &str) -> &'static Regex {
    static KNOWN: Mutex<Option<HashMap<String, &'static Regex>>> = Mutex::new(None);
    let compile = || &*Box::leak(Box::new(Regex::new(&format!("^(?:{source})$")).unwrap()));
    KNOWN
        .lock()
        .unwrap()
        .get_or_insert_default()
        .entry(source.into())
        .or_insert_with(compile)
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric()
}

impl Lexical {
    pub fn pattern(source: &str, excluded: Option<&str>, not_before: Option<&str>) -> Self {
        Self {
            regex: whole(source),
            excluded: excluded.map(whole),
            not_before: not_before.map(whole),
            literal: None,
            is_glued: false,
            holds_spaces: source.contains(' '),
            rivalry: Rivalry::Hard,
        }
    }

    pub fn literal(text: &'static str, any_case: bool, is_glued: bool) -> Self {
        let source = format!(
            "{}{}",
            if any_case { "(?i)" } else { "" },
            regex::escape(text)
        );
        Self {
            literal: Some(text),
            is_glued,
            ..Self::pattern(&source, None, None)
        }
    }

    pub fn is_match(&self, text: &str) -> bool {
        self.regex.is_match(text) && !self.excluded.is_some_and(|regex| regex.is_match(text))
    }

    fn is_name(&self) -> bool {
        self.literal.is_none() && !self.holds_spaces
    }

    fn reserves(&self, word: &str) -> bool {
        let is_word = self
            .literal
            .is_some_and(|text| text.starts_with(char::is_alphabetic));
        is_word && !self.is_glued && self.rivalry == Rivalry::Hard && self.is_match(word)
    }
}

pub struct Oracle {
    tokens: Vec<Lexical>,
    skip: Lexical,
}

impl Oracle {
    pub fn new(tokens: Vec<Lexical>, skip: &str) -> Self {
        Self {
            tokens,
            skip: Lexical::pattern(skip, None, None),
        }
    }

    /// A token, or the skip, which is the last.
    pub fn token(&self, id: TokenId) -> &Lexical {
        self.tokens.get(id.index() - 1).unwrap_or(&self.skip)
    }

    /// Where a token that starts at `at` ends, if it has no rival.
    pub fn end(&self, id: TokenId, text: &str, at: usize) -> Option<usize> {
        let token = self.token(id);
        let next = |end: usize| text.get(end..=end).unwrap_or("");
        let ends = || (at + 1..=text.len()).rev();
        let may_end = |&end: &usize| {
            !token
                .not_before
                .is_some_and(|class| class.is_match(next(end)))
        };
        let end = ends()
            .filter(may_end)
            .find(|&end| token.is_match(&text[at..end]))?;
        if token.literal.is_some() {
            return (token.is_glued || !self.word_goes_on(&text[at..end], next(end)))
                .then_some(end);
        }
        let full_end = ends().find(|&end| token.regex.is_match(&text[at..end]))?;
        let gives_back_word = next(end).starts_with(is_in_word)
            || (token.not_before.is_some() && text[..full_end].ends_with(is_in_word));
        let is_split = full_end > end && gives_back_word;
        let is_reserved = self
            .tokens
            .iter()
            .any(|keyword| keyword.reserves(&text[at..end]));
        (token.holds_spaces || !(is_split || is_reserved)).then_some(end)
    }

    /// Whether a pattern matches a literal or its last word, and could go on with `next`.
    fn word_goes_on(&self, literal: &str, next: &str) -> bool {
        let last_word = literal.rsplit(|c| !is_in_word(c)).next().unwrap();
        let words = [literal, last_word]
            .into_iter()
            .filter(|word| word.starts_with(char::is_alphabetic));
        let patterns = || self.tokens.iter().filter(|token| token.literal.is_none());
        let goes_on = |pattern: &Lexical, word: &str| {
            let ending = |rest: &&str| pattern.regex.is_match(&format!("{word}{next}{rest}"));
            pattern.regex.is_match(word) && ["", "1"].iter().any(ending)
        };
        next.starts_with(is_in_word)
            && words
                .into_iter()
                .any(|word| patterns().any(|p| goes_on(p, word)))
    }

    /// Whether the items are a reading of the text beyond doubt.
    pub fn must_allow(&self, items: &[Item], text: &str) -> bool {
        self.allows(items, text, |_, _| true)
    }

    /// Whether they can be one. A hard token that only ties with `X` may pass `!X`, if it wins.
    pub fn may_allow(&self, items: &[Item], text: &str) -> bool {
        let is_soft = |id| self.token(id).rivalry != Rivalry::Hard;
        self.allows(items, text, |token, forbidden| {
            is_soft(token) || is_soft(forbidden)
        })
    }

    fn allows(
        &self,
        items: &[Item],
        text: &str,
        tie_counts: impl Fn(TokenId, TokenId) -> bool,
    ) -> bool {
        let mut forbidden = Vec::new();
        let mut last: Option<(TokenId, Span)> = None;
        let is_gap = |gap: &str| gap.is_empty() || self.skip.is_match(gap);
        for &item in items {
            let Item::Token(id, span) = item else {
                forbidden.push(item);
                continue;
            };
            let fails = |item| match item {
                Item::Not(other) => {
                    let end = self.end(other, text, span.start);
                    other == id
                        || end > Some(span.end)
                        || (end == Some(span.end) && tie_counts(id, other))
                }
                Item::Token(..) => false,
            };
            // A marked letter may be a prefix of the next token.
            let matches = self.end(id, text, span.start) == Some(span.end)
                || matches!(self.token(id).literal, Some("-a") if &text[span] == "-a");
            if !matches
                || forbidden.drain(..).any(fails)
                || !is_gap(&text[last.map_or(0, |last| last.1.end)..span.start])
                || last.is_some_and(|last| self.is_one_word(last, (id, span), text))
            {
                return false;
            }
            last = Some((id, span));
        }
        is_gap(&text[last.map_or(0, |last| last.1.end)..])
    }

    /// Whether a keyword and the name right after it are one match of that name, as `var$x` is.
    fn is_one_word(&self, first: (TokenId, Span), second: (TokenId, Span), text: &str) -> bool {
        let (keyword, name) = (self.token(first.0), self.token(second.0));
        let last_word = text[first.1].rsplit(|c| !is_in_word(c)).next().unwrap();
        let is_keyword = keyword.literal.is_some()
            && !keyword.is_glued
            && last_word.starts_with(char::is_alphabetic);
        let whole = format!("{last_word}{}", &text[second.1]);
        is_keyword && name.is_name() && first.1.end == second.1.start && name.regex.is_match(&whole)
    }
}
