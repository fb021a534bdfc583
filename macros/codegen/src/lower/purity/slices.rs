//! Proves that cutting a fixed number of bytes off the ends of a token cannot panic.

use derivant_engine::pattern::Pattern;
use proc_macro2::Ident;
use syn::{BinOp, Expr, Lit, RangeLimits};

/// Whether `code` is `text[a..]`, `text[..text.len() - b]` or both in one, and is in bounds and between
/// characters for every text that matches `pattern`.
pub fn cannot_panic(code: &Expr, text: &Ident, pattern: &Pattern) -> bool {
    cut_off(code, text).is_some_and(|(front, back)| {
        let matches = Matches::of(pattern);
        front <= matches.ascii_front
            && back <= matches.ascii_back
            && front + back <= matches.shortest
    })
}

/// The bytes that the slice leaves out at the front and at the back.
fn cut_off(code: &Expr, text: &Ident) -> Option<(u64, u64)> {
    let is_text = |code: &Expr| matches!(code, Expr::Path(path) if path.path.is_ident(text));
    let Expr::Index(index) = code else {
        return None;
    };
    let Expr::Range(range) = &*index.index else {
        return None;
    };
    if !is_text(&index.expr) || !matches!(range.limits, RangeLimits::HalfOpen(_)) {
        return None;
    }
    let front = range.start.as_deref().map_or(Some(0), number)?;
    let back = match range.end.as_deref() {
        None => 0,
        Some(Expr::Binary(end)) if matches!(end.op, BinOp::Sub(_)) => match &*end.left {
            Expr::MethodCall(call) if call.method == "len" && is_text(&call.receiver) => {
                number(&end.right)?
            }
            _ => return None,
        },
        Some(_) => return None,
    };
    Some((front, back))
}

fn number(code: &Expr) -> Option<u64> {
    let Expr::Lit(literal) = code else {
        return None;
    };
    let Lit::Int(digits) = &literal.lit else {
        return None;
    };
    digits.base10_parse::<u32>().ok().map(u64::from)
}

/// What holds for every match of a pattern. Each number errs on the low side.
#[derive(Clone, Copy, Default)]
struct Matches {
    /// It has at least so many characters.
    shortest: u64,
    /// It starts with so many ASCII characters.
    ascii_front: u64,
    /// It ends with so many.
    ascii_back: u64,
    /// It has no others.
    is_ascii: bool,
}

impl Matches {
    fn of(pattern: &Pattern) -> Self {
        let each = |parts: &[Pattern]| parts.iter().map(Self::of).collect::<Vec<_>>().into_iter();
        match pattern {
            Pattern::Text(text) => (text.chars().map(Self::up_to)).fold(Self::ascii(0), Self::then),
            Pattern::Class(ranges) => ranges
                .last()
                .map(|range| Self::up_to(range.1))
                .unwrap_or_default(),
            Pattern::Concat(parts) => each(parts).fold(Self::ascii(0), Self::then),
            Pattern::Or(choices) => each(choices).reduce(Self::or).unwrap_or_default(),
            // What one condition promises holds for all of them together.
            Pattern::And(all) => each(all).max_by_key(|one| one.shortest).unwrap_or_default(),
            Pattern::Not(_) => Self::default(),
            Pattern::Repeat(item, 0, _) => Self::of(item).or(Self::ascii(0)),
            Pattern::Repeat(item, ..) => Self::of(item),
        }
    }

    fn ascii(shortest: u64) -> Self {
        Self {
            shortest,
            ascii_front: shortest,
            ascii_back: shortest,
            is_ascii: true,
        }
    }

    /// One character, which is not above `last`.
    fn up_to(last: char) -> Self {
        let any = Self {
            shortest: 1,
            ..Self::default()
        };
        if last.is_ascii() { Self::ascii(1) } else { any }
    }

    fn then(self, next: Self) -> Self {
        Self {
            shortest: self.shortest + next.shortest,
            ascii_front: self.ascii_front + if self.is_ascii { next.ascii_front } else { 0 },
            ascii_back: next.ascii_back + if next.is_ascii { self.ascii_back } else { 0 },
            is_ascii: self.is_ascii && next.is_ascii,
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            shortest: self.shortest.min(other.shortest),
            ascii_front: self.ascii_front.min(other.ascii_front),
            ascii_back: self.ascii_back.min(other.ascii_back),
            is_ascii: self.is_ascii && other.is_ascii,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Pattern, cannot_panic};
    use syn::{Expr, parse_quote};

    fn is_safe(code: Expr, parts: &[Pattern]) -> bool {
        cannot_panic(&code, &parse_quote!(text), &Pattern::concat(parts))
    }

    #[test]
    fn only_ascii_that_every_match_has_can_be_cut_off() {
        let (quote, wide) = (Pattern::text("'"), Pattern::class("aé"));
        let quoted = [quote.clone(), wide.clone().repeat(0, None), quote.clone()];
        assert!(is_safe(parse_quote!(text[1..text.len() - 1]), &quoted));
        assert!(!is_safe(parse_quote!(text[2..]), &quoted));
        assert!(!is_safe(parse_quote!(text[..text.len() - 2]), &quoted));
        assert!(!is_safe(parse_quote!(text[1..=text.len() - 1]), &quoted));
        assert!(!is_safe(parse_quote!(other[1..]), &quoted));
        assert!(!is_safe(
            parse_quote!(text[1..]),
            &[quote.clone().repeat(0, Some(1)), wide]
        ));
        assert!(!is_safe(
            parse_quote!(text[1..text.len() - 1]),
            &[quote.repeat(1, None)]
        ));
    }
}
