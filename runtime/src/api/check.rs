//! A deeper search for ambiguity than a build has time for.

use super::{Input, Parse};
use derivant_engine::check::ambiguity::{Search, Witness, proof};
use derivant_engine::check::loss::find_losses;
use derivant_engine::grammar::{RuleId, TokenId};
use derivant_engine::memo::{Language, MEMO_LIMIT};
use derivant_engine::parser::Entry;
use derivant_engine::support::text::quote;
use std::fmt;

/// The tokens of the likeliest sentences that [`check`] tries first.
const SUSPECTS: usize = 200_000;

/// The steps that it then spends on the places that can fork, and as many on random sentences.
const BUDGET: usize = 20_000_000;
/// The steps that it spends on sentences that are lost between two grammars.
const LOSS_BUDGET: usize = 1_000_000;

/// What [`check`] knows about a rule in which it found no ambiguity.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Verdict {
    /// No text has two readings, and no choice of a token loses a sentence. The parser never even
    /// forks, so it takes linear time.
    Proved,
    /// The parser can fork, or one token may cut off another. No text that was tried had two best
    /// readings.
    NoneFound,
}

/// A text with two best readings.
///
/// In a grammar that uses others, it may instead be a mistake that no macro could see: a sentence that is lost
/// at a seam, or what makes every parse fail with [`ErrorKind::Grammar`](crate::ErrorKind::Grammar). It displays
/// as that mistake, and its readings are empty.
#[derive(Clone, Eq, PartialEq)]
pub struct Ambiguity {
    text: String,
    rule: String,
    readings: [String; 2],
    /// The message for another mistake.
    mistake: Option<String>,
}

impl Ambiguity {
    /// The text. `parse` refuses it.
    #[must_use]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The name of the smallest rule that has both readings.
    #[must_use]
    pub fn rule(&self) -> &str {
        &self.rule
    }

    /// The readings, each as `Sum[Sum[1 + 2] + 3]`.
    #[must_use]
    pub fn readings(&self) -> [&str; 2] {
        self.readings.each_ref().map(String::as_str)
    }
}

impl fmt::Display for Ambiguity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(mistake) = &self.mistake {
            return f.write_str(mistake);
        }
        let text = quote(&self.text);
        let rule = &self.rule;
        let [one, other] = &self.readings;
        write!(f, "in {text}, {rule} reads as {one} and as {other}")
    }
}

/// The same as `Display`, so that a failed `unwrap` in a test reads well.
impl fmt::Debug for Ambiguity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Ambiguity {}

/// Searches the rule `R` for a text with two best readings. It is meant for a test.
///
/// It first tries to prove that there is none. Failing that, it tries what the macros try with
/// larger budgets, then seeded random sentences. The result is the same in every run.
///
/// ```
/// # use derivant::{Verdict, check, grammar};
/// grammar! {
///     #![ambiguous]
///     enum Sum { #[left(1)] Add = Sum "+" Sum, One = "1" }
///     enum Loose { Add = Loose "+" Loose, One = "1" }
/// }
/// assert_eq!(check::<Sum>(), Ok(Verdict::Proved));
/// assert_eq!(check::<Loose>().unwrap_err().text(), "1+1+1");
/// ```
///
/// # Errors
///
/// The ambiguity, or the mistake between grammars, if it finds one. Whatever it finds is real.
pub fn check<R: Parse>() -> Result<Verdict, Ambiguity> {
    check_entry(R::__entry())
}

/// [`check`], for a rule whose input is not `str`.
///
/// # Errors
///
/// As for `check`.
pub fn check_input<R: Parse<I>, I: Input + ?Sized>() -> Result<Verdict, Ambiguity> {
    check_entry(R::__entry())
}

fn check_entry(Entry { language, rule }: Entry<'_>) -> Result<Verdict, Ambiguity> {
    if let Some(fault) = language.grammar().link_fault() {
        return Err(mistake(&fault.rule, "", fault.to_string()));
    }
    // Fresh memos keep the result apart from what was parsed before, and leave the shared one small.
    let fresh = || Language::with_limit(language.grammar().over_text(), MEMO_LIMIT);
    if proof::is_proved(&fresh(), rule) {
        return Ok(Verdict::Proved);
    }
    let language = fresh();
    let entries = [rule];
    let mut search = Search::new(&language, &entries);
    search.try_short(SUSPECTS);
    if search.found.is_empty() {
        search.try_forks(BUDGET);
    }
    search.try_random(rule, BUDGET);
    let Some(Witness {
        text, divergence, ..
    }) = search.found.into_iter().next()
    else {
        return lost_at_seam(&language, rule).map_or(Ok(Verdict::NoneFound), Err);
    };
    Err(Ambiguity {
        text: String::from_utf8_lossy(&text).into(),
        rule: language.grammar().rules[divergence.rule.index()]
            .name
            .to_string(),
        readings: divergence.readings,
        mistake: None,
    })
}

/// A sentence in which a token or a skip of one grammar cuts off a token of another.
fn lost_at_seam(language: &Language, rule: RuleId) -> Option<Ambiguity> {
    let grammar = language.grammar();
    let link = grammar.link.as_ref()?;
    let loss = find_losses(language, &[rule], LOSS_BUDGET)
        .into_iter()
        .next()?;
    let describe = |id: TokenId| {
        let token = &grammar.tokens[id.index()];
        let first_rule = &grammar.rules[link.members[token.owner.index()].first_rule.index()].name;
        let name = if token.class.is_literal() {
            quote(&token.name)
        } else {
            token.name.to_string()
        };
        format!("the `{name}` of the grammar of `{first_rule}`")
    };
    let (name, text) = (
        &grammar.rules[rule.index()].name,
        String::from_utf8_lossy(&loss.text),
    );
    let (winner, loser) = (describe(loss.cause.winner()?), describe(loss.token));
    let message = format!(
        "`{name}` loses the sentence {}: {winner} cuts off {loser}",
        quote(&text)
    );
    Some(mistake(name, &text, message))
}

fn mistake(rule: &str, text: &str, message: String) -> Ambiguity {
    Ambiguity {
        text: text.into(),
        rule: rule.into(),
        readings: Default::default(),
        mistake: Some(message),
    }
}
