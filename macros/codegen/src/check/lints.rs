//! Warns of items that are valid, but almost surely do not mean what they seem to.

use crate::model::{Build, Item, Model, RuleKind, Term, TermKind, shown};
use crate::report::Report;

pub fn check(model: &Model, report: &mut Report) {
    for rule in &model.rules {
        rule.visit(&mut |term| misread(term, report));
        // A derive fills fields wherever they stand.
        if matches!(rule.kind, RuleKind::Derived(_) | RuleKind::Hidden(_)) {
            continue;
        }
        for alternative in &rule.alternatives {
            let has_action = matches!(alternative.build, Build::Action(_));
            lost_labels(&alternative.items, has_action, report);
        }
        rule.visit(&mut |term| {
            if let TermKind::Group(choices) = &term.kind {
                for items in choices {
                    lost_labels(items, false, report);
                }
            }
        });
    }
}

fn misread(term: &Term, report: &mut Report) {
    match &term.kind {
        TermKind::Literal(literal) if looks_like_a_pattern(&literal.text) => {
            let message = "in a rule this is a literal, and matches only these very characters; \
                for a pattern, declare `token Name = r\"…\";`";
            report.warning(term.span, "PATTERN_IN_RULE", message.into());
        }
        TermKind::Optional(inner) if is_separated_list(inner) => {
            let message = "this makes the whole list optional, and not its separator; write \
                `(X+ % \",\")?` for that, `%%` for a separator at the end, or `X+ % (\",\"?)`";
            report.warning(term.span, "OPTIONAL_LIST", message.into());
        }
        _ => {}
    }
}

fn is_separated_list(term: &Term) -> bool {
    matches!(&term.kind, TermKind::Repeat(repeat) if repeat.separator.is_some())
}

/// Labels inside an item that is dropped because it has none itself.
fn lost_labels(items: &[Item], has_action: bool, report: &mut Report) {
    if !has_action && items.iter().all(|item| item.label.is_none()) {
        return;
    }
    for item in items.iter().filter(|item| item.label.is_none()) {
        item.term.visit(&mut |term| {
            let TermKind::Group(choices) = &term.kind else {
                return;
            };
            let labels = choices
                .iter()
                .flatten()
                .filter_map(|inner| inner.label.as_ref());
            for label in labels {
                let message = format!(
                    "`{0}` is dropped, since the group around it has no \
                     label; write `{0}:` in front of the group",
                    shown(label)
                );
                report.warning(label.span(), "LOST_LABEL", message);
            }
        });
    }
}

/// Whether the text has a class with a range or a repetition, or a repeated `\d`, `\s` or `\w`.
fn looks_like_a_pattern(text: &str) -> bool {
    let is_class = |(class, after): (&str, &str)| {
        let is_range = |three: &[u8]| three[1] == b'-' && three[0] < three[2];
        let is_repeated = !class.is_empty() && after.starts_with(['+', '*']);
        is_repeated || class.as_bytes().windows(3).any(is_range)
    };
    let is_repeated_escape =
        |three: &[u8]| matches!(three, [b'\\', b'd' | b's' | b'w', b'+' | b'*']);
    let after_brackets = text.split('[').skip(1);
    let mut bracketed = after_brackets.filter_map(|rest| rest.split_once(']'));
    bracketed.any(is_class) || text.as_bytes().windows(3).any(is_repeated_escape)
}

#[cfg(test)]
mod tests {
    use super::looks_like_a_pattern;

    #[test]
    fn classes_and_repeated_escapes_look_like_patterns() {
        for text in ["[a-z]", "x[01]+", r"\d+", r"a\s*b"] {
            assert!(looks_like_a_pattern(text), "{text}");
        }
    }

    #[test]
    fn signs_that_languages_use_do_not() {
        for text in ["[", "[]", "[]*", "[x]", "[z-a]", "a-z", r"\d", "++"] {
            assert!(!looks_like_a_pattern(text), "{text}");
        }
    }
}
