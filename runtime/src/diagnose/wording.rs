//! Puts a diagnosis into English.

use super::causes::Cause;
use super::recent::Recent;
use super::summary::{self, Item, Style, shortened, summarize};
use derivant_engine::error::{
    Compose, Error, Expected, LISTED, Problem, describe_token, describe_tokens, one_of,
};
use derivant_engine::grammar::Token;
use derivant_engine::lexer::{Broken, Fault};
use derivant_engine::parser::{Driver, Stop, errors};
use derivant_engine::support::span::Span;
use derivant_engine::support::text::{cut, excerpt, quote_start, visible};
use derivant_engine::support::words::{phrase, without_article};

/// The most characters of a message that has no words of the grammar's author.
pub(crate) const WIDTH: usize = 120;

/// A summary leaves room for the line and the column in front of it.
const SUMMARY_WIDTH: usize = WIDTH - 12;

/// The most characters that say what was found.
const FOUND_WIDTH: usize = 64;

/// Gives the engine's error its message and its diagnosis, and says whether that is the plain list of
/// tokens. The driver is left anywhere.
pub(super) fn word(
    mut error: Error,
    cause: Option<Cause>,
    driver: &mut Driver<'_>,
    recent: &Recent,
) -> Result<(Error, bool), Stop> {
    let (memo, text) = (driver.memo(), driver.text());
    let is_refused = matches!(error.diagnosis_mut().problem, Problem::Refused(_));
    if is_refused && cause.is_none() {
        return Ok((error, false));
    }
    let mut found = errors::found_wording(&error).to_owned();

    // These causes are tokens that were read wrongly, so the error is where they start.
    let mut place = 0;
    if let Some(Cause::Rejected { back, .. } | Cause::Broken { back, .. }) = cause {
        place = back;
    }
    recent.go_to(driver, place)?;
    let span = match cause {
        Some(Cause::Rejected { back, end, .. }) => Span::new(recent.span(back).start, end),
        _ if place > 0 => recent.span(place),
        _ => error.span(),
    };
    let tokens = if span == error.span() {
        // Only the lexer knew whether it had skipped anything, which rules out immediate tokens.
        let all = driver.expected_tokens(driver.offset()).unwrap_or_default();
        let expected = error.expected().as_slice();
        let is_expected = |&id: &usize| {
            describe_token(&memo.grammar.tokens[id])
                .is_some_and(|name| expected.binary_search(&name).is_ok())
        };
        all.iter().filter(is_expected).collect()
    } else {
        let tokens = driver
            .expected_tokens(recent.span(place).start)
            .unwrap_or_default();
        let expected = describe_tokens(&memo.grammar, &tokens);
        error = (error.moved(span).expecting(expected)).finding(errors::found_text(text, span));
        tokens
    };

    let mut style = Style::for_tokens(&tokens);
    let mut items = summarize(driver, &tokens, &text[span], style)?;
    let is_stated = items
        .iter()
        .any(|item| matches!(item.name, Expected::Part(_)));
    if style == Style::List && !is_stated && width(&expecting(&names(&items), 0, &found)) > WIDTH {
        style = Style::Parts;
        items = summarize(driver, &tokens, &text[span], style)?;
    }
    if let Some(Cause::Keyword { back: 0, name }) = cause {
        let wants_name = items
            .iter()
            .any(|item| item.name == summary::name(memo.token(name)));
        if wants_name && !recent.ends_line(text, 0) {
            found += ", which is a keyword";
        } else if style == Style::Parts {
            found = format!("the keyword {found}");
        }
    }
    let found = cut(&found, FOUND_WIDTH);
    let (listed, unlisted) = match style {
        Style::List => (names(&items), 0),
        Style::Parts => fit(&items, &found),
    };
    let plain = expecting(&listed, unlisted, &found);
    let diagnosis = error.diagnosis_mut();
    (diagnosis.expected, diagnosis.unlisted) = (listed, unlisted);

    let is_list = style == Style::List;
    let error = error.with_message(plain.clone());
    let error = match cause {
        Some(cause) => with_cause(error, cause, is_list, driver, recent),
        None => error,
    };
    let is_authors = is_stated || matches!(cause, Some(Cause::Rejected { .. }));
    let message = match is_authors {
        true => error.message().into(),
        false => cut(error.message(), WIDTH),
    };
    let is_plain_list = is_list && message == plain;
    Ok((error.with_message(message), is_plain_list))
}

fn width(message: &str) -> usize {
    message.chars().count()
}

fn names(items: &[Item]) -> Vec<Expected> {
    items.iter().map(|item| item.name.clone()).collect()
}

fn expecting(listed: &[Expected], unlisted: usize, found: &str) -> String {
    format!("expected {}, found {found}", one_of(listed, unlisted))
}

/// As many items as a message has room for, and the number of tokens that the others stand for.
fn fit(items: &[Item], found: &str) -> (Vec<Expected>, usize) {
    // One more item is no longer than saying that there is one.
    let mut count = if items.len() > LISTED + 1 {
        LISTED
    } else {
        items.len()
    };
    loop {
        let listed: Vec<Expected> = names(&items[..count]).iter().map(shortened).collect();
        let unlisted = items[count..].iter().map(|item| item.tokens.len()).sum();
        if count <= 1 || width(&expecting(&listed, unlisted, found)) <= SUMMARY_WIDTH {
            return (listed, unlisted);
        }
        count -= 1;
    }
}

/// With `is_list`, the message lists a few tokens, and stays unless it would mislead.
fn with_cause(
    mut error: Error,
    cause: Cause,
    is_list: bool,
    driver: &Driver<'_>,
    recent: &Recent,
) -> Error {
    let (memo, text) = (driver.memo(), driver.text());
    let name = |terminal| summary::name(memo.token(terminal));
    match cause {
        Cause::Rejected { marker, .. } => {
            let reason = memo.token(marker).rejection.as_deref().unwrap_or_default();
            error.diagnosis_mut().problem = Problem::Refused(reason.into());
            error.with_message(visible(reason))
        }
        Cause::Broken { broken, .. } => with_broken(
            error,
            broken,
            &memo.grammar.tokens[broken.token.index()],
            text,
        ),
        Cause::Runaway(token) => {
            let name = in_words(&memo.grammar.tokens[token.index()]);
            let note = format!(
                "this {} may lack its end, and run on to the next one",
                without_article(&name)
            );
            error.label(note, recent.span(1))
        }
        Cause::Misspelt { back, keyword } => {
            let (span, keyword) = (recent.span(back), name(keyword));
            let question = format!("did you mean {keyword}?");
            let longer = format!("{}; {question}", error.message());
            let message = match is_list && back == 0 && width(&longer) <= WIDTH {
                true => longer,
                false => format!("misspelt keyword {}; {question}", quote_start(&text[span])),
            };
            error.diagnosis_mut().problem = Problem::Misspelt(keyword);
            error.with_message(message).focused(question, span)
        }
        Cause::Unterminated(end) => {
            let missing = format!("missing {} at the end of the line", name(end));
            let diagnosis = error.diagnosis_mut();
            (diagnosis.problem, diagnosis.missing) = (Problem::Unterminated, vec![name(end)]);
            let error = error.focused(missing.clone(), recent.end_before(0));
            if is_list {
                error
            } else {
                error.reworded(missing)
            }
        }
        Cause::Keyword { back, .. } => {
            let span = recent.span(back);
            if back > 0 {
                // It may as well be meant as the keyword, with the name missing after it.
                return error.label(keyword_as_name(&text[span]), span);
            }
            error.diagnosis_mut().problem = Problem::Keyword(errors::found_text(text, span));
            error
        }
    }
}

pub(crate) fn keyword_as_name(keyword: &[u8]) -> String {
    format!(
        "{} is a keyword, and cannot be a name",
        quote_start(keyword)
    )
}

/// A token that is no literal, with its article.
fn in_words(token: &Token) -> String {
    match summary::name(token) {
        Expected::Part(phrase) => phrase.into(),
        _ => phrase(&token.name),
    }
}

pub(crate) fn unclosed(token: &Token) -> String {
    format!("unclosed {}", without_article(&in_words(token)))
}

fn with_broken(mut error: Error, broken: Broken, token: &Token, text: &[u8]) -> Error {
    let (name, one) = (summary::name(token), in_words(token));
    let (problem, message, focus) = match broken.fault {
        Fault::Unclosed(_) => (Problem::Unclosed(name), unclosed(token), error.span()),
        Fault::Escape(span) => {
            let message = format!("invalid escape {} in {one}", excerpt(&text[span]));
            (Problem::InvalidEscape(name), message, span)
        }
        Fault::Character(span) => {
            let message = format!("unexpected {} in {one}", quote_start(&text[span]));
            (Problem::InvalidCharacter(name), message, span)
        }
    };
    error.diagnosis_mut().problem = problem;
    error.with_message(message.clone()).focused(message, focus)
}
