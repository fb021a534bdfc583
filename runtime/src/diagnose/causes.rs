//! The usual causes of a syntax error. Each is tried on the parse itself, and counts only if mending it
//! gets past the error.

use super::recent::Recent;
use super::rejected::{markers, matches};
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::grammar::{Token, TokenId};
use derivant_engine::lexer::{Broken, Fault};
use derivant_engine::parser::{Driver, Ignore, Stop};

/// Each `back` is a place among the [`Recent`] tokens.
#[derive(Clone, Copy)]
pub(crate) enum Cause {
    /// A `#[reject]` alternative matches, if its marker stands here. `end` is that of the token at the error.
    Rejected {
        back: usize,
        marker: Terminal,
        end: usize,
    },
    /// A string or a comment starts here, and breaks off.
    Broken { back: usize, broken: Broken },
    /// The token right before the error touches it, and [may lack its end](Recent::runaway).
    Runaway(TokenId),
    /// The word here was meant to be this keyword.
    Misspelt { back: usize, keyword: Terminal },
    /// The line before the error lacks this at its end.
    Unterminated(Terminal),
    /// The keyword here could be this name, were it not reserved.
    Keyword { back: usize, name: Terminal },
}

type Finder = fn(&mut Driver<'_>, &Recent) -> Result<Option<Cause>, Stop>;

/// The likeliest cause. The driver is left anywhere.
pub(super) fn find(driver: &mut Driver<'_>, recent: &Recent) -> Result<Option<Cause>, Stop> {
    let finders = [rejected, broken, runaway, unterminated, misspelt, keyword];
    first_found(&finders, driver, recent)
}

/// The causes that say more than a guard's own message does.
pub(super) fn find_behind_guard(
    driver: &mut Driver<'_>,
    recent: &Recent,
) -> Result<Option<Cause>, Stop> {
    first_found(&[rejected, misspelt], driver, recent)
}

fn first_found(
    finders: &[Finder],
    driver: &mut Driver<'_>,
    recent: &Recent,
) -> Result<Option<Cause>, Stop> {
    let mut results = finders.iter().map(|finder| finder(driver, recent));
    results.find_map(Result::transpose).transpose()
}

/// Whether the parse takes the next `tokens` tokens, as far as the text has come.
fn passes(driver: &mut Driver<'_>, tokens: usize) -> bool {
    match driver.advance(&mut Ignore, tokens) {
        Ok(_) => true,
        Err(stop) => stop.is_incomplete(),
    }
}

/// Whether the parse gets past the error with `terminal` in the place of the token at `back`.
fn passes_with(
    driver: &mut Driver<'_>,
    recent: &Recent,
    back: usize,
    terminal: Terminal,
) -> Result<bool, Stop> {
    recent.go_to(driver, back)?;
    if back == 0 {
        return Ok(driver.try_guards(terminal).is_ok());
    }
    driver.discard()?;
    driver.insert(&mut Ignore, terminal)?;
    Ok(passes(driver, back))
}

fn rejected(driver: &mut Driver<'_>, recent: &Recent) -> Result<Option<Cause>, Stop> {
    for back in 0..=recent.reach() {
        for marker in markers(driver.memo()) {
            recent.go_to(driver, back)?;
            if driver.accepts(marker)?
                && let Some(end) = matches(driver, marker, recent.span(0))?
            {
                return Ok(Some(Cause::Rejected { back, marker, end }));
            }
        }
    }
    Ok(None)
}

/// The earliest string or comment that breaks off at the error or after it. Its start may have been read
/// as other tokens, as `/*` is as `/` and `*`.
fn broken(driver: &mut Driver<'_>, recent: &Recent) -> Result<Option<Cause>, Stop> {
    recent.go_to_first(driver);
    for back in (0..=recent.reach()).rev() {
        let span = recent.span(back);
        if !span.is_empty()
            && let Some(broken) = driver.broken_text(span, back == 0)?
        {
            let holds_error = match broken.fault {
                Fault::Unclosed(end) => end >= recent.span(0).start,
                // A token that was read well, and is not right before the error, is as it was meant.
                Fault::Escape(bad) | Fault::Character(bad) => {
                    back == 0 || (back == 1 && bad.start > recent.span(0).end)
                }
            };
            if holds_error {
                return Ok(Some(Cause::Broken { back, broken }));
            }
        }
        driver.advance(&mut Ignore, usize::from(back > 0))?;
    }
    Ok(None)
}

fn runaway(driver: &mut Driver<'_>, recent: &Recent) -> Result<Option<Cause>, Stop> {
    let at = recent.span(0).start;
    let touches = recent.reach() > 0 && recent.span(1).end == at;
    let starts_word = driver.text().get(at).is_some_and(u8::is_ascii_alphanumeric);
    let is_likely = touches && starts_word && recent.runaway(driver, 1).is_some();
    Ok(is_likely
        .then(|| recent.kind(1))
        .flatten()
        .map(Cause::Runaway))
}

fn unterminated(driver: &mut Driver<'_>, recent: &Recent) -> Result<Option<Cause>, Stop> {
    let memo = driver.memo();
    if !recent.ends_line(driver.text(), 0) {
        return Ok(None);
    }
    recent.go_to(driver, 0)?;
    let mut ends = driver.closing()?;
    // Where a value would do, a `;` is not what is missing, though it may be an empty statement.
    if ends.iter().any(|&end| memo.token(end).class.is_name()) {
        return Ok(None);
    }
    ends.retain(|&end| {
        memo.token(end).class.is_literal() && !memo.kinds().closes(memo.bnf.terminals.token(end))
    });
    ends.extend(
        driver
            .acceptable()?
            .filter(|&end| memo.token(end).is_separator()),
    );
    let checkpoint = driver.checkpoint();
    for end in ends {
        driver.insert(&mut Ignore, end)?;
        // At the end of the input, what else is open is another matter.
        if recent.span(0).start == driver.text().len() && memo.token(end).name == ";"
            || passes(driver, 1)
        {
            return Ok(Some(Cause::Unterminated(end)));
        }
        driver.restore(&checkpoint);
    }
    Ok(None)
}

fn misspelt(driver: &mut Driver<'_>, recent: &Recent) -> Result<Option<Cause>, Stop> {
    let memo = driver.memo();
    for back in 0..=recent.reach() {
        let word = &driver.text()[recent.span(back)];
        let is_literal = |token: TokenId| memo.grammar.tokens[token.index()].class.is_literal();
        let mut keywords = memo.grammar.tokens.iter();
        if recent.kind(back).is_some_and(is_literal)
            || !keywords.any(|keyword| is_typo_of(word, keyword))
            || is_reserved(driver, word)
        {
            continue;
        }
        recent.go_to(driver, back)?;
        for keyword in driver.acceptable()? {
            if is_typo_of(word, memo.token(keyword)) && passes_with(driver, recent, back, keyword)?
            {
                return Ok(Some(Cause::Misspelt { back, keyword }));
            }
        }
    }
    Ok(None)
}

/// A keyword at the error, or one right before it that was taken to start something, as in `class = 1`.
fn keyword(driver: &mut Driver<'_>, recent: &Recent) -> Result<Option<Cause>, Stop> {
    // Before a word, as in `void f`, it was most likely meant as the keyword.
    let found = &driver.text()[recent.span(0)];
    let is_sign = found.first().is_some_and(u8::is_ascii_punctuation);
    for back in 0..=recent.reach().min(is_sign.into()) {
        let span = recent.span(back);
        if !is_reserved(driver, &driver.text()[span]) {
            continue;
        }
        recent.go_to(driver, back)?;
        if let Some(name) = driver.name_for(span)?
            && passes_with(driver, recent, back, name)?
        {
            return Ok(Some(Cause::Keyword { back, name }));
        }
    }
    Ok(None)
}

fn is_reserved(driver: &Driver<'_>, word: &[u8]) -> bool {
    let mut tokens = driver.memo().grammar.tokens.iter();
    tokens.any(|token| token.is_reserved() && token.is_spelled(word))
}

/// Whether `text` is the keyword in the wrong case, or with two letters swapped. If the keyword is long
/// enough, a letter may also be added, dropped or changed.
fn is_typo_of(text: &[u8], keyword: &Token) -> bool {
    /// Shorter keywords are one letter away from too many names.
    const LONG: usize = 4;
    let word = keyword.name.as_bytes();
    if !keyword.class.is_word() || word.len().abs_diff(text.len()) > 1 || keyword.is_spelled(text) {
        return false;
    }
    let is_long = word.len() >= LONG;
    let same = |(a, b): &(&u8, &u8)| a.eq_ignore_ascii_case(b);
    let front = text.iter().zip(word).take_while(same).count();
    let (text, rest) = (&text[front..], &word[front..]);
    let back = (text.iter().rev().zip(rest.iter().rev()))
        .take_while(same)
        .count();
    match (&text[..text.len() - back], &rest[..rest.len() - back]) {
        ([], []) => word.len() > 1,
        ([_], [] | [_]) | ([], [_]) => is_long,
        ([a, b], [c, d]) => word.len() > 2 && same(&(a, d)) && same(&(b, c)),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::{Token, is_typo_of};
    use derivant_engine::grammar::TokenClass;
    use derivant_engine::pattern::Pattern;

    #[test]
    fn a_typo_is_one_slip_away_and_a_short_keyword_allows_fewer() {
        let [long, short] =
            ["while", "end"].map(|word| Token::new(word, TokenClass::Word, Pattern::text(word)));
        for typo in ["whle", "whille", "whale", "whlie", "While"] {
            assert!(is_typo_of(typo.as_bytes(), &long), "{typo}");
        }
        for other in ["while", "whole1", "elihw", ""] {
            assert!(!is_typo_of(other.as_bytes(), &long), "{other}");
        }
        assert!(is_typo_of(b"edn", &short));
        assert!(!is_typo_of(b"and", &short));
    }
}
