//! Narrows the skips of a grammar with indentation.

use derivant_engine::grammar::Unit;
use derivant_engine::pattern::{Pattern, shortest_match};

/// The derivatives to spend on one question about a pattern.
const BUDGET: usize = 20_000;

fn white_space(unit: Unit) -> Pattern {
    // `Pattern::class` takes the first and the last character of each range.
    const ASCII: &str = "\t\r  ";
    const OTHER: &str = "\u{85}\u{85}\u{A0}\u{A0}\u{1680}\u{1680}\u{2000}\u{200A}\
        \u{2028}\u{2029}\u{202F}\u{202F}\u{205F}\u{205F}\u{3000}\u{3000}";
    match unit {
        Unit::Byte => Pattern::class(ASCII),
        Unit::Char => Pattern::class(&[ASCII, OTHER].concat()),
    }
}

/// Whether the two have a match in common. Where that is too hard to tell, it says yes.
fn overlap(a: &Pattern, b: &Pattern, unit: Unit) -> bool {
    shortest_match(&Pattern::and([a.clone(), b.clone()]), unit.last(), BUDGET) != Ok(None)
}

/// With indentation, a skip such as `\s+` must leave the line breaks alone.
pub fn within_lines(skip: &Pattern, unit: Unit) -> Pattern {
    let blank = white_space(unit).repeat(0, None);
    let breaks = Pattern::concat([blank, Pattern::class("\n\n\r\r"), Pattern::anything()]);
    if overlap(skip, &breaks, unit) {
        Pattern::and([skip.clone(), breaks.complement()])
    } else {
        skip.clone()
    }
}
