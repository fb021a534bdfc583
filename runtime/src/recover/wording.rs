//! Says what a repair assumed.

use super::search::Repair;
use crate::diagnose::summary::{self, Item, Style, shortened, summarize};
use crate::diagnose::{Cause, Diagnosed, WIDTH, keyword_as_name, unclosed};
use derivant_engine::error::{Compose, Error, ErrorKind, Expected, Problem};
use derivant_engine::grammar::TokenId;
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::lexer::Discarded;
use derivant_engine::parser::{Driver, Stop, errors};
use derivant_engine::support::options::{Limits, Options};
use derivant_engine::support::span::Span;
use derivant_engine::support::text::{cut, quote_start};

/// The most missing tokens that a message lists.
const LISTED: usize = 5;

/// What a repair has done to the text.
#[derive(Default)]
pub(super) struct Assumed {
    /// The text that it passed over.
    pub(super) deleted: Option<Span>,
    /// A line break or an indentation that it passed over.
    pub(super) deleted_layout: Option<Discarded>,
    /// The names of its first insertions.
    missing: Vec<Expected>,
    /// Whether the next insertion is one of several keywords or operators, so that to name it would be a guess.
    is_guess: bool,
    inserted: usize,
}

impl Assumed {
    /// Names a terminal that is about to be inserted. One that only stands in for a part is named as that.
    pub(super) fn name(&mut self, terminal: Terminal, driver: &mut Driver<'_>) -> Result<(), Stop> {
        self.inserted += 1;
        let memo = driver.memo();
        let (token, id) = (memo.token(terminal), memo.bnf.terminals.token(terminal));
        if self.is_guess || self.missing.len() == LISTED || token.rejection.is_some() {
            return Ok(());
        }
        let mut name = summary::name(token);
        if !memo.kinds().opens(id) && !memo.kinds().closes(id) {
            let tokens = driver.expected_tokens(driver.offset()).unwrap_or_default();
            let style = Style::for_tokens(&tokens);
            let items = summarize(driver, &tokens, b"", style)?;
            let is_operator = |id: usize| memo.kinds().is_operator(TokenId(id as u32));
            let is_keyword =
                |id: usize| memo.grammar.tokens[id].class.is_word() && !is_operator(id);
            let keywords = items
                .iter()
                .filter(|item| item.tokens.iter().all(is_keyword));
            let own = items.iter().find(|item| item.tokens.contains(id.index()));
            self.is_guess = match own {
                // An operator that is the one way to go on is no guess, as a `:` after `if a` is none.
                _ if is_operator(id.index()) && style == Style::Parts => {
                    driver
                        .closing()?
                        .iter()
                        .any(|&other| memo.bnf.terminals.token(other) != id)
                        || own.is_none_or(|own| own.tokens.len() > 1)
                }
                Some(Item {
                    name: part @ Expected::Part(_),
                    ..
                }) => {
                    name = part.clone();
                    false
                }
                _ => is_keyword(id.index()) && keywords.count() > 1,
            };
        }
        self.missing
            .extend((!self.is_guess).then(|| shortened(&name)));
        Ok(())
    }

    /// Makes an error say what its repair assumed, unless its own message says more.
    pub(super) fn reword(
        self,
        diagnosed: Diagnosed,
        repair: &Repair,
        driver: &Driver<'_>,
    ) -> Error {
        let Diagnosed {
            mut error,
            recent,
            cause,
            is_plain_list,
        } = diagnosed;
        let (memo, text) = (driver.memo(), driver.text());
        let diagnosis = error.diagnosis_mut();
        (diagnosis.missing, diagnosis.skipped) = (self.missing.clone(), self.deleted);
        let replaces = |back: usize, with: Terminal| {
            (repair.back, repair.delete, &repair.insert[..]) == (back, 1, &[with])
        };
        match cause {
            Some(Cause::Rejected { .. } | Cause::Broken { .. }) => return error,
            Some(Cause::Misspelt { back, keyword }) if replaces(back, keyword) => return error,
            Some(Cause::Keyword { back, name }) if replaces(back, name) => {
                let span = recent.span(back);
                diagnosis.problem = Problem::Keyword(errors::found_text(text, span));
                let error = error.without_labels();
                let message = keyword_as_name(&text[span]);
                return error.reworded(message.clone()).focused(message, span);
            }
            _ => {}
        }
        if let Some(token) = repair.until.and(recent.kind(repair.back)) {
            let token = &memo.grammar.tokens[token.index()];
            diagnosis.problem = Problem::Unclosed(summary::name(token));
            let skipped = self.deleted.unwrap_or(recent.span(repair.back));
            return (error.without_labels().reworded(unclosed(token)))
                .focused(unclosed(token), skipped);
        }
        let is_refused = matches!(diagnosis.problem, Problem::Refused(_));
        let is_doubled = recent.reach() > 0 && text[recent.span(0)] == text[recent.span(1)];
        let is_summary =
            !is_doubled && !is_plain_list && matches!(cause, None | Some(Cause::Keyword { .. }));
        let Some(assumed) = self.describe(text) else {
            return error;
        };
        if repair.back == 0 && is_refused {
            let message = format!("{} ({assumed})", error.message());
            return error.with_message(message);
        }
        // A summary says what should have stood in the place of the text. Nor does a made-up line break or
        // block say more than the call for one.
        let layout = memo.grammar.indentation.as_ref();
        let is_only = |token: TokenId| {
            let name = summary::name(&memo.grammar.tokens[token.index()]);
            error.expected().eq([&name])
        };
        let breaks_line =
            layout.is_some_and(|own| repair.insert[..] == [Terminal::plain(own.newline)]);
        if (repair.back == 0 && is_summary && (self.deleted.is_some() || breaks_line))
            || layout.is_some_and(|own| is_only(own.indent))
        {
            return error;
        }

        let ends_line = self.deleted.is_none() && recent.ends_line(text, repair.back);
        let place = self.deleted.unwrap_or(recent.end_before(repair.back));
        let is_terminator = matches!(repair.insert[..], [only] if memo.token(only).is_separator());
        error.diagnosis_mut().problem = match ends_line && is_terminator {
            true => Problem::Unterminated,
            false => Problem::Unexpected,
        };
        let message = match (repair.back, &text[recent.span(0)]) {
            (0, _) => assumed.clone(),
            _ if ends_line => format!("{assumed} at the end of the line"),
            (_, []) => format!("{assumed} further back"),
            (_, found) => format!("{assumed} further back, noticed at {}", quote_start(found)),
        };
        let error = error.without_labels().reworded(cut(&message, WIDTH));
        // For a closing bracket, the label on the opening one says more.
        let closes = |&own: &Terminal| memo.kinds().closes(memo.bnf.terminals.token(own));
        match repair.back > 0 || (ends_line && !repair.insert.iter().all(closes)) {
            true => error.focused(format!("{assumed} here"), place),
            false => error,
        }
    }

    /// `unexpected "end"`, `missing ")"`, or both. `None` if there is nothing certain to say.
    fn describe(&self, text: &[u8]) -> Option<String> {
        let discarded = self.deleted.map(Discarded::Text).or(self.deleted_layout);
        let unexpected = discarded.map(|discarded| match discarded {
            Discarded::Text(span) => format!("unexpected {}", quote_start(&text[span])),
            Discarded::LineBreak => "unexpected end of line".into(),
            Discarded::Indentation | Discarded::Dedent => "unexpected indentation".into(),
        });
        let names: Vec<String> = self.missing.iter().map(Expected::to_string).collect();
        let mut missing = format!("missing {}", names.join(" then "));
        if self.inserted > names.len() {
            missing += &format!(" and {} more", self.inserted - names.len());
        }
        match unexpected {
            _ if names.is_empty() => unexpected,
            Some(unexpected) => Some(format!("{unexpected}, {missing}")),
            None => Some(missing),
        }
    }
}

/// Stands for the error at `span` and all later ones.
pub(crate) fn too_many(span: Span, options: &Options) -> Error {
    let message = format!(
        "this is error {}, the limit set by `Options::max_errors`; the rest is not checked",
        options.error_limit()
    );
    Error::unplaced(ErrorKind::ErrorLimit, span, message)
}
