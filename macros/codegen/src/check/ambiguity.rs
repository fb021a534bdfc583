//! Reports short texts with two readings, each with a change that would settle it.
//!
//! The engine finds the texts, and [`advice`](super::advice) words the changes. The search has a budget,
//! so it can miss an ambiguity, but each one that it reports is real.

use super::advice::{Advice, Adviser, Change};
use super::wording::Wording;
use crate::lower::Lowered;
use crate::model::Model;
use crate::report::Report;
use derivant_engine::check::ambiguity::mend::{Contest, Mend};
use derivant_engine::check::ambiguity::{Search, Witness};
use derivant_engine::grammar::{Grammar, RuleId};
use derivant_engine::memo::Language;
use derivant_engine::support::text::quote;

/// The steps of the search from the forks. A macro runs unoptimised, and these take under half a second.
const BUDGET: usize = 3_000_000;

/// The most ambiguities that one compile reports.
const MOST_SHOWN: usize = 12;

pub fn check(model: &Model, lowered: &Lowered, language: &Language, report: &mut Report) {
    let entries = lowered.entry_rules();
    let mut search = Search::new(language, &entries);
    search.try_short(tokens_for_errors(&lowered.grammar));
    let is_error = !search.found.is_empty();
    let wording = Wording::new(model, lowered);
    if !is_error && wording.is_allowed() {
        return;
    }
    search.try_forks(BUDGET);

    let adviser = Adviser { lowered, wording };
    let mut reported: Vec<(RuleId, Change)> = Vec::new();
    for witness in &search.found {
        // One mistake often makes many texts ambiguous, and in several rules.
        let (rule, contest) = (witness.divergence.rule, Contest::new(language, witness));
        let covers = |(known_rule, change): &(RuleId, Change)| match change {
            // A score also decides unrelated texts, which may need the opposite choice.
            Change::Mend(Mend::Avoid(_)) if *known_rule != rule => false,
            Change::Mend(mend) => contest.is_narrowed_by(mend),
            Change::Alternative(_) | Change::Rule(_) => false,
        };
        if reported.iter().any(covers) {
            continue;
        }
        let advice = adviser.advise(witness, &contest);
        if reported.iter().any(|(_, change)| *change == advice.change) {
            continue;
        }
        let message = message(&lowered.grammar, witness, &contest, &advice);
        if is_error {
            report.error(advice.span, message);
        } else {
            report.warning(advice.span, "AMBIGUITY", message);
        }
        reported.push((rule, advice.change));
        if reported.len() == MOST_SHOWN {
            break;
        }
    }
}

/// How many tokens of short sentences are read. If one of those is ambiguous, that is an error.
///
/// A grammar that has compiled must go on compiling, so this must never grow, and the sentences must keep
/// their order. The first release read the same ones for 30,000 steps: one for a token, and eight for each
/// derivative that it took. Both bounds here stay well below what that came to. On Lua, Python, Java and
/// SQL, that release read at least six times as many.
fn tokens_for_errors(grammar: &Grammar) -> usize {
    const STEPS: usize = 30_000;
    let (productions, tokens) = (grammar.productions.len(), grammar.tokens.len());
    let if_every_token_is_new = STEPS / (64 + productions / 4);
    // A small grammar soon has no derivative left to take.
    let all_derivatives = productions.pow(2).saturating_mul(6 * tokens);
    if_every_token_is_new.max(STEPS.saturating_sub(all_derivatives))
}

fn message(grammar: &Grammar, witness: &Witness, contest: &Contest<'_>, advice: &Advice) -> String {
    // The help for a mend speaks of the first reading and the second.
    let decided = match &advice.change {
        Change::Mend(mend) => contest.decided_by(mend),
        Change::Alternative(_) | Change::Rule(_) => None,
    };
    let divergence = decided.as_ref().unwrap_or(&witness.divergence);
    let name = &grammar.rules[divergence.rule.index()].name;
    let text = quote(&String::from_utf8_lossy(&witness.text));
    let ([one, other], help) = (&divergence.readings, &advice.help);
    let tied = contest.tied_scores().into_iter();
    let tied: Vec<_> = tied
        .map(|id| format!("`{}`", grammar.full_name(id)))
        .collect();
    let note = match tied.is_empty() {
        true => String::new(),
        false => format!("note: these scores cancel out: {}\n", tied.join(", ")),
    };
    format!(
        "`{name}` is ambiguous: {text} has two readings\n    {one}\n    {other}\n\
         {note}help: {help}\n\
         help: if the grammar is ambiguous on purpose, say `#![ambiguous]` at its top"
    )
}
