//! Reads the `regex` crate's syntax into a [`Pattern`].

use super::Pattern;
use crate::support::unit::Unit;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look, Repetition};
use regex_syntax::utf8::Utf8Sequences;

/// Reads a pattern over characters or, with `bytes`, over bytes. The error is a message.
pub fn pattern(source: &str, bytes: bool) -> Result<Pattern, String> {
    convert(&parse(source, bytes)?, bytes, true)
}

/// Reads a pattern that is to match whole texts.
pub fn whole_text(source: &str) -> Result<Pattern, String> {
    convert(
        &for_whole_text(&parse(source, false)?, true, true)?,
        false,
        true,
    )
}

fn parse(source: &str, bytes: bool) -> Result<Hir, String> {
    let mut parser = ParserBuilder::new()
        .utf8(!bytes)
        .unicode(!bytes)
        .nest_limit(100)
        .build();
    parser.parse(source).map_err(|error| match error {
        regex_syntax::Error::Parse(error) => located(error.kind(), source, error.span()),
        regex_syntax::Error::Translate(error) => located(error.kind(), source, error.span()),
        _ => error.to_string(),
    })
}

/// Drops what a whole-text match cannot see: laziness, and anchors at the `first` and `last` place.
fn for_whole_text(hir: &Hir, first: bool, last: bool) -> Result<Hir, String> {
    Ok(match hir.kind() {
        HirKind::Look(Look::Start | Look::StartLF | Look::StartCRLF) if first => Hir::empty(),
        HirKind::Look(Look::End | Look::EndLF | Look::EndCRLF) if last => Hir::empty(),
        HirKind::Look(_) => {
            return Err(
                "`^` and `$` can only stand at the ends of a pattern, and `\\b` nowhere".into(),
            );
        }
        HirKind::Repetition(repeat) => {
            let inner = for_whole_text(&repeat.sub, false, false)?;
            Hir::repetition(Repetition {
                greedy: true,
                ..repeat.with(inner)
            })
        }
        HirKind::Capture(group) => for_whole_text(&group.sub, first, last)?,
        HirKind::Alternation(choices) => {
            let each = choices
                .iter()
                .map(|choice| for_whole_text(choice, first, last));
            Hir::alternation(each.collect::<Result<_, _>>()?)
        }
        HirKind::Concat(parts) => {
            let each = parts.iter().enumerate().map(|(at, part)| {
                for_whole_text(part, first && at == 0, last && at + 1 == parts.len())
            });
            Hir::concat(each.collect::<Result<_, _>>()?)
        }
        _ => hir.clone(),
    })
}

/// The Kelvin sign and the long s fold to ASCII letters, but no language means them.
const FOLDED_TO_ASCII: [char; 2] = ['\u{17F}', '\u{212A}'];

/// A literal in any letter case. With `bytes`, each character of `text` is a byte, and those that
/// are UTF-8 count as the letters that they encode.
pub fn any_case(text: &str, bytes: bool) -> Pattern {
    let letter = |c: char| {
        let mut class = ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
        class.case_fold_simple();
        let same_side = class
            .iter()
            .filter(|range| range.start().is_ascii() == c.is_ascii());
        unicode_class(&ClassUnicode::new(same_side.copied()), bytes)
    };
    if !bytes {
        return Pattern::Concat(text.chars().map(letter).collect());
    }
    let mut parts = Vec::new();
    for chunk in Unit::Byte.encode(text).utf8_chunks() {
        parts.extend(chunk.valid().chars().map(letter));
        parts.extend(chunk.invalid().iter().map(|&byte| byte_text(&[byte])));
    }
    Pattern::Concat(parts)
}

/// Reads a pattern in any letter case. Its letters match just what those of [`any_case`] do.
pub fn any_case_pattern(source: &str, bytes: bool) -> Result<Pattern, String> {
    let mut exact = pattern(source, bytes)?;
    let mut unwritten = FOLDED_TO_ASCII.to_vec();
    exact.for_each_leaf(&mut |leaf| match leaf {
        Pattern::Text(text) => unwritten.retain(|&c| !text.contains(c)),
        Pattern::Class(ranges) => unwritten.retain(|&c| !ranges.contains(&(c, c))),
        _ => {}
    });

    let mut folded = pattern(&format!("(?i){source}"), bytes)?;
    folded.for_each_leaf(&mut |leaf| match leaf {
        // Such a letter is a range of its own only if folding has added it.
        Pattern::Class(ranges) => {
            ranges.retain(|&(from, to)| from != to || !unwritten.contains(&from))
        }
        // Over bytes, `regex` folds only ASCII.
        Pattern::Text(text) if bytes && !text.is_ascii() => {
            *leaf = any_case(text, bytes);
        }
        _ => {}
    });
    Ok(folded)
}

/// Exactly these bytes.
pub(crate) fn byte_text(bytes: &[u8]) -> Pattern {
    Pattern::Text(bytes.iter().map(|&byte| char::from(byte)).collect())
}

fn located(what: &dyn std::fmt::Display, source: &str, span: &regex_syntax::ast::Span) -> String {
    let column = source[..span.start.offset].chars().count() + 1;
    format!("{what}, at character {column} of the pattern")
}

/// `last` says that nothing of the pattern follows `hir`.
fn convert(hir: &Hir, bytes: bool, last: bool) -> Result<Pattern, String> {
    let all = |parts: &[Hir], last| -> Result<Vec<Pattern>, String> {
        parts
            .iter()
            .map(|part| convert(part, bytes, last))
            .collect()
    };
    Ok(match hir.kind() {
        HirKind::Empty => Pattern::text(""),
        HirKind::Literal(literal) if bytes => byte_text(&literal.0),
        HirKind::Literal(literal) => Pattern::text(&String::from_utf8_lossy(&literal.0)),
        HirKind::Class(Class::Unicode(class)) => unicode_class(class, bytes),
        HirKind::Class(Class::Bytes(class)) => Pattern::Class(
            class
                .iter()
                .map(|r| (r.start().into(), r.end().into()))
                .collect(),
        ),
        HirKind::Look(_) => {
            return Err(
                "a token cannot use `^`, `$` or `\\b`: it always starts where the last \
                one ended, and takes the longest match. Write `\\^` or `\\$` for the character"
                    .into(),
            );
        }
        HirKind::Repetition(_) if is_lazy(hir) => {
            return Err(
                "a token takes the longest match, so a lazy repetition works only in \
                front of a closing text of fixed length, as in `/\\*.*?\\*/`. Say what the \
                repetition must not hold, with `[^...]` or `!`"
                    .into(),
            );
        }
        HirKind::Repetition(repeat) => {
            convert(&repeat.sub, bytes, false)?.repeat(repeat.min, repeat.max)
        }
        HirKind::Capture(group) => convert(&group.sub, bytes, last)?,
        HirKind::Alternation(choices) => Pattern::Or(all(choices, last)?),
        HirKind::Concat(parts) => {
            if let Some(at) = parts.iter().position(|part| is_lazy(ungrouped(part)))
                && let HirKind::Repetition(lazy) = ungrouped(&parts[at]).kind()
                && last
                && at + 1 < parts.len()
                && parts[at + 1..].iter().all(has_fixed_length)
            {
                let mut tail = vec![convert(&lazy.sub, bytes, false)?.repeat(lazy.min, lazy.max)];
                tail.extend(all(&parts[at + 1..], false)?);
                let mut whole = all(&parts[..at], false)?;
                whole.push(Pattern::Concat(tail).shortest());
                return Ok(Pattern::Concat(whole));
            }
            let (front, end) = parts.split_at(parts.len() - 1);
            Pattern::Concat([all(front, false)?, all(end, last)?].concat())
        }
    })
}

fn ungrouped(hir: &Hir) -> &Hir {
    if let HirKind::Capture(group) = hir.kind() {
        ungrouped(&group.sub)
    } else {
        hir
    }
}

fn is_lazy(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(r) if !r.greedy && Some(r.min) != r.max)
}

fn has_fixed_length(hir: &Hir) -> bool {
    let lengths = hir.properties();
    matches!(hir.kind(), HirKind::Class(_)) || lengths.minimum_len() == lengths.maximum_len()
}

fn unicode_class(class: &ClassUnicode, bytes: bool) -> Pattern {
    if !bytes || class.is_ascii() {
        return Pattern::Class(
            class
                .iter()
                .map(|range| (range.start(), range.end()))
                .collect(),
        );
    }
    let encodings = class
        .iter()
        .flat_map(|range| Utf8Sequences::new(range.start(), range.end()));
    let spell = |encoding: regex_syntax::utf8::Utf8Sequence| {
        let ranges = encoding.as_slice().iter();
        Pattern::Concat(
            ranges
                .map(|r| Pattern::Class(vec![(r.start.into(), r.end.into())]))
                .collect(),
        )
    };
    Pattern::Or(encodings.map(spell).collect())
}
