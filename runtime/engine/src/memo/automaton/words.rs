//! Where a literal ends inside a word.
//!
//! The patterns of the grammar say what a word is. A literal that ends in one has a boundary before
//! each letter, digit or `_` with which a pattern would go on. Patterns count without their `& !…`
//! here, so `const` is a word although `"[a-z]+" & !"const"` does not match it.
//!
//! A boundary does not hold before a token that no space can be put in front of, such as the text
//! after the escape `"\\n"` in a string. The sentence could not be written at all otherwise.
//!
//! Nor does it hold between a marked letter, such as `"\\u"` or `"&#x"`, and a token that the grammar
//! puts after it. Such a letter is a prefix, and no word.
//!
//! The patterns of another grammar count only if they can follow the literal, so that `letx` is not `"let" Name`
//! with a used `Name`. One that follows only once the literal's own rule has ended takes nothing from that
//! rule: `1h30m` stays a duration, whatever names may come after it.

use super::Automaton;
use crate::grammar::{GrammarId, TokenId, is_marked_letter, last_word};
use crate::pattern::Pattern;
use crate::pattern::regexes::Re;
use crate::support::set::Set;
use rustc_hash::FxHashMap;

/// What is known about words so far. All of it is worked out on first use.
#[derive(Default)]
pub(super) struct Words {
    /// Each pattern token without its `& !…`.
    unrestricted: Option<Vec<(TokenId, Re)>>,
    followers: Option<Vec<Set>>,
    /// By grammar: the followers within its own productions.
    own_followers: FxHashMap<GrammarId, Vec<Set>>,
    /// By gap: the tokens that can have a skipped space in front. `None` stands for any gap.
    spaced: FxHashMap<Option<GrammarId>, Set>,
    endings: FxHashMap<TokenId, Ending>,
}

/// How the word at the end of a literal may go on.
#[derive(Clone, Default)]
pub(super) struct Ending {
    /// The classes before whose letters, digits and `_` the literal does not match.
    pub(super) boundary: Set,
    /// The classes with which a name could go on, and could also start afresh.
    pub(super) doubtful: Set,
}

impl Automaton {
    /// The pattern of a token without its `& !…`.
    pub(super) fn unrestricted(&mut self, token: TokenId) -> Re {
        let found = self
            .unrestricted_patterns()
            .iter()
            .find(|entry| entry.0 == token);
        found.map_or(Re::EMPTY, |entry| entry.1)
    }

    pub(super) fn ending(&mut self, literal: TokenId) -> &Ending {
        if !self.words.endings.contains_key(&literal) {
            let ending = self.find_ending(literal);
            self.words.endings.insert(literal, ending);
        }
        &self.words.endings[&literal]
    }

    /// The tokens that can follow `token`, and can have a space in front.
    pub(super) fn followers_after_space(&mut self, token: TokenId) -> Set {
        let own = self.own_followers(token);
        let outside = self.followers(token).difference(&own);
        let gap = self.grammar.tokens[token.index()].gap;
        let own = own.intersection(self.spaced(Some(gap)));
        own.union(&outside.intersection(self.spaced(None)))
    }

    fn spaced(&mut self, gap: Option<GrammarId>) -> &Set {
        if !self.words.spaced.contains_key(&gap) {
            let count = if self.skips_space(gap) {
                self.grammar.tokens.len()
            } else {
                0
            };
            let spaced = (0..count).filter(|&token| self.may_follow_space(TokenId(token as u32)));
            let spaced = spaced.collect();
            self.words.spaced.insert(gap, spaced);
        }
        &self.words.spaced[&gap]
    }

    fn find_ending(&mut self, literal: TokenId) -> Ending {
        let grammar = self.grammar.clone();
        let token = &grammar.tokens[literal.index()];
        let mut ending = Ending::default();
        let word = last_word(&token.name, grammar.unit).filter(|_| token.needs_boundary());
        let Some(word) = word else { return ending };
        let any_case = !matches!(token.pattern, Pattern::Text(_));

        for (id, whole) in self.unrestricted_patterns().to_vec() {
            let pattern = &grammar.tokens[id.index()];
            let rest = self.after_word(whole, word, any_case);
            if rest == Re::EMPTY {
                continue;
            }
            let mut onward = self.first_classes(rest).clone();
            let is_own = pattern.owner == token.owner;
            if !is_own && !self.own_followers(literal).contains(id.index()) {
                if !self.followers(literal).contains(id.index()) {
                    continue;
                }
                let own = self.own_followers(literal);
                onward = onward.difference(&self.starting_classes(&own));
            }
            // Where the pattern itself matches all of the literal, `past_keyword` sees it.
            let is_seen = is_own && word.len() == token.name.len() && !pattern.may_back_off();
            if self.regexes.nullable(rest) && !is_seen {
                ending.boundary.add_all(&onward);
            }
            if pattern.class.is_name() {
                ending
                    .doubtful
                    .add_all(&onward.intersection(self.first_classes(whole)));
            }
        }
        if !ending.boundary.is_empty() {
            ending.boundary = ending.boundary.difference(&self.joined_classes(literal));
        }
        ending
    }

    /// The derivative of `re` by a word, or by all its spellings in any letter case.
    fn after_word(&mut self, re: Re, word: &str, any_case: bool) -> Re {
        word.chars().fold(re, |rest, c| {
            if !any_case {
                return self.regexes.derive(rest, c);
            }
            let cases = c.to_lowercase().chain(c.to_uppercase());
            let derivatives = cases.map(|c| self.regexes.derive(rest, c)).collect();
            self.regexes.or(derivatives)
        })
    }

    /// The classes that start a token which is meant to follow `literal` with no space between.
    fn joined_classes(&mut self, literal: TokenId) -> Set {
        let mut joined = self.followers(literal);
        if !is_marked_letter(
            &self.grammar.tokens[literal.index()].name,
            self.grammar.unit,
        ) {
            joined = joined.difference(&self.followers_after_space(literal));
        }
        self.starting_classes(&joined)
    }

    fn starting_classes(&mut self, tokens: &Set) -> Set {
        let mut classes = Set::default();
        for token in tokens.iter() {
            let (token, re) = self.whole(TokenId(token as u32));
            let opens_anywhere = self.is_scanned(token) && self.regexes.nullable(re);
            classes.add_all(self.first_classes(if opens_anywhere { Re::ANYTHING } else { re }));
        }
        classes
    }

    /// Whether white space can stand in front of the token, and is no part of it.
    fn may_follow_space(&mut self, token: TokenId) -> bool {
        let takes_space = self.regexes.derive(self.whole(token).1, ' ') != Re::EMPTY;
        !takes_space && !self.grammar.tokens[token.index()].immediate
    }

    fn skips_space(&mut self, gap: Option<GrammarId>) -> bool {
        let holds = |&skip: &usize| gap.is_none_or(|gap| self.grammar.tokens[skip].gap == gap);
        let skips: Set = self.skips.iter().filter(holds).collect();
        skips.iter().any(|skip| {
            let (id, re) = self.whole(TokenId(skip as u32));
            let is_scanned = self.is_scanned(id);
            let goes_on = |blank| self.regexes.derive(re, blank) != Re::EMPTY;
            (is_scanned && re == Re::EPSILON) || " \t\n".chars().any(goes_on)
        })
    }

    fn followers(&mut self, token: TokenId) -> Set {
        self.words
            .followers
            .get_or_insert_with(|| self.grammar.followers())[token.index()]
        .clone()
    }

    /// The followers of a token within a production of its own grammar.
    fn own_followers(&mut self, token: TokenId) -> Set {
        if self.grammar.link.is_none() {
            return self.followers(token);
        }
        let owner = self.grammar.tokens[token.index()].owner;
        let find = || self.grammar.followers_in(|rule| rule.owner == owner);
        self.words.own_followers.entry(owner).or_insert_with(find)[token.index()].clone()
    }

    fn unrestricted_patterns(&mut self) -> &[(TokenId, Re)] {
        if self.words.unrestricted.is_none() {
            let grammar = self.grammar.clone();
            let tokens = grammar.numbered_tokens();
            let patterns = tokens.filter(|(_, t)| t.class.is_pattern() && t.scanner.is_none());
            let all = patterns.map(|(id, token)| match token.may_back_off() {
                true => (id, self.regexes.add(&token.pattern.without_exclusions())),
                false => self.whole(id),
            });
            self.words.unrestricted = Some(all.collect());
        }
        self.words.unrestricted.as_deref().unwrap_or_default()
    }
}
