//! Guesses other texts for a value whose own does not suit its token, such as `1.0` for `1`.
//!
//! A *template* is a family of texts that are likely to mean the same: with any padding, say, or in
//! any letter case. Its shortest member that the token matches is found by walking the template
//! and the token's derivatives together. Nothing here knows the value's type, so these are only
//! candidates, and the caller must convert each one back.

use derivant_engine::pattern::regexes::{Re, Regexes};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// The most states in the search through one template.
const BUDGET: usize = 100_000;

/// Longer texts are not respelled. The longest `f64` has some 330 characters.
const MAX_LEN: usize = 4096;

/// A number that is longer than this is better written with an exponent.
const MAX_PLAIN_LEN: usize = 21;

/// How far the point is moved from the digits in the search for an exponent that the token takes.
const MAX_SHIFT: i64 = 40;

/// Numbers too large for an `f64`, and then for an `f32`, which is how a text of digits gives infinity.
const OVERFLOWS: [(&str, i64); 5] = [("1", 1000), ("1", 310), ("2", 309), ("1", 40), ("4", 39)];

/// How hard to look for a text.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// Only the value's own text.
    AsShown,
    /// The first that is found among the usual variations.
    Likely,
    /// Several of those, for when the lexer or the parser takes one for something else.
    Several,
    /// Also the unusual ones.
    Exhaustive,
}

impl Effort {
    /// How many texts are wanted.
    pub(super) fn spellings(self) -> usize {
        if self == Self::Several { 6 } else { 1 }
    }
}

/// Each of these stands for a template or two. They are made only when their turn comes.
enum Variation {
    Number {
        decimal: Decimal,
        exponent: Option<i64>,
    },
    /// Leading zeros before each run of digits, and any letter case.
    Padded(String),
    Exact(String),
    /// With anything before and after, as quotes or a unit.
    Surrounded(String),
}

pub(super) struct Respeller {
    pattern: Re,
    variations: std::vec::IntoIter<Variation>,
    /// The rest of the latest variation, last first.
    templates: Vec<Template>,
}

impl Respeller {
    pub(super) fn new(text: &str, pattern: Re, effort: Effort) -> Self {
        let variations = if text.len() > MAX_LEN {
            Vec::new()
        } else {
            variations(text, effort)
        };
        Self {
            pattern,
            variations: variations.into_iter(),
            templates: Vec::new(),
        }
    }

    /// The next candidate that the pattern matches.
    pub(super) fn next(&mut self, regexes: &mut Regexes) -> Option<String> {
        loop {
            while let Some(template) = self.templates.pop() {
                if let Some(text) = template.shortest_match(regexes, self.pattern) {
                    return Some(text);
                }
            }
            self.templates = self.variations.next()?.templates();
            self.templates.reverse();
        }
    }
}

fn variations(text: &str, effort: Effort) -> Vec<Variation> {
    let is_exhaustive = effort == Effort::Exhaustive;
    let mut all = Vec::new();
    if let Some(decimal) = Decimal::read(text) {
        all.extend(decimal.variations(text.len() > MAX_PLAIN_LEN, is_exhaustive));
        let magnitude = text.trim_start_matches(['+', '-']);
        let sign = &text[..text.len() - magnitude.len()];
        all.extend([format!("{sign}0{magnitude}"), format!("+{text}")].map(Variation::Padded));
    } else {
        all.push(Variation::Padded(text.into()));
        let lower = text.to_lowercase();
        let (initial, rest) = lower.split_at(lower.chars().next().map_or(0, char::len_utf8));
        let capitalised = initial.to_uppercase() + rest;
        all.extend([lower, text.to_uppercase(), capitalised].map(Variation::Exact));
    }
    if text
        .trim_start_matches(['+', '-'])
        .eq_ignore_ascii_case("inf")
    {
        all.push(Variation::Padded(format!("{text}inity")));
        for (digits, point) in OVERFLOWS {
            let decimal = Decimal {
                is_negative: text.starts_with('-'),
                digits: digits.into(),
                point,
            };
            all.extend(decimal.variations(true, is_exhaustive));
        }
    }
    if text.eq_ignore_ascii_case("nan") {
        all.push(Variation::Padded(format!("-{text}")));
    }
    all.extend(is_exhaustive.then(|| Variation::Surrounded(text.into())));
    all
}

impl Variation {
    fn templates(self) -> Vec<Template> {
        let mut template = Template::default();
        match self {
            Self::Number { decimal, exponent } => return decimal.templates(exponent),
            Self::Exact(text) => template.text(&text),
            Self::Padded(text) => {
                template.push(['+'], Times::Optional);
                template.padded(&text);
            }
            Self::Surrounded(text) => {
                template.push(' '..='~', Times::Any);
                template.padded(&text);
                template.push(' '..='~', Times::Any);
            }
        }
        vec![template]
    }
}

/// The number `0.digits × 10^point`.
#[derive(Clone)]
struct Decimal {
    is_negative: bool,
    /// With no zero at either end, so zero itself has none.
    digits: String,
    point: i64,
}

impl Decimal {
    fn read(text: &str) -> Option<Self> {
        let magnitude = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (mantissa, exponent) = magnitude.split_once(['e', 'E']).unwrap_or((magnitude, "0"));
        let exponent = exponent.parse::<i16>().ok()?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = [whole, fraction].concat();
        if all.is_empty() || !all.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let significant = all.trim_start_matches('0');
        let point = significant.len() as i64 - fraction.len() as i64 + i64::from(exponent);
        let digits = significant.trim_end_matches('0').to_owned();
        let point = if digits.is_empty() { 1 } else { point };
        Some(Self {
            is_negative: text.starts_with('-'),
            digits,
            point,
        })
    }

    fn variations(&self, prefers_exponent: bool, is_exhaustive: bool) -> Vec<Variation> {
        let scientific = self.point - 1;
        let integral = self.point - self.digits.len() as i64;
        let mut exponents = vec![
            None,
            Some(scientific),
            Some(integral),
            Some(self.point),
            Some(0),
        ];
        if prefers_exponent {
            exponents.swap(0, 1);
        }
        if is_exhaustive {
            // The token may fix the number of digits on either side, or in the exponent.
            let shifted = (integral - MAX_SHIFT..=self.point + MAX_SHIFT).rev();
            exponents.extend(
                shifted
                    .chain([1, -1, 9, -9, 10, -10, 99, -99, 100, -100])
                    .map(Some),
            );
        }
        let variation = |exponent| Variation::Number {
            decimal: self.clone(),
            exponent,
        };
        exponents.into_iter().map(variation).collect()
    }

    /// The ways to write the number with this exponent, from the most usual.
    fn templates(&self, exponent: Option<i64>) -> Vec<Template> {
        let (whole, fraction) = self.split(exponent.unwrap_or(0));
        let or_zero = |digits: &'_ str| {
            if digits.is_empty() {
                "0".into()
            } else {
                digits.to_owned()
            }
        };
        let mut mantissas = Vec::new();
        if fraction.is_empty() {
            mantissas.push((or_zero(&whole), None));
        }
        mantissas.push((or_zero(&whole), Some(or_zero(&fraction))));
        if fraction.is_empty() {
            mantissas.push((or_zero(&whole), Some(String::new())));
        }
        if whole.is_empty() {
            mantissas.push((String::new(), Some(or_zero(&fraction))));
        }
        let template = |(whole, fraction): (String, Option<String>)| {
            let mut template = Template::default();
            template.integer(self.is_negative, self.digits.is_empty(), &whole);
            if let Some(fraction) = fraction {
                template.text(".");
                template.text(&fraction);
                template.push(['0'], Times::Any);
            }
            if let Some(exponent) = exponent {
                template.push(['e', 'E'], Times::Once);
                template.integer(exponent < 0, exponent == 0, &exponent.abs().to_string());
            }
            template
        };
        mantissas.into_iter().map(template).collect()
    }

    /// The digits before and after the point, with no needless zero.
    fn split(&self, exponent: i64) -> (String, String) {
        let point = self.point - exponent;
        let zeros = |count: i64| "0".repeat(count as usize);
        let len = self.digits.len() as i64;
        if len == 0 {
            (String::new(), String::new())
        } else if point <= 0 {
            (String::new(), zeros(-point) + &self.digits)
        } else if point >= len {
            (self.digits.clone() + &zeros(point - len), String::new())
        } else {
            let (whole, fraction) = self.digits.split_at(point as usize);
            (whole.into(), fraction.into())
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Times {
    Once,
    Optional,
    Any,
}

/// One of these characters, so many times.
struct Piece {
    characters: SmallVec<[char; 4]>,
    times: Times,
}

#[derive(Default)]
struct Template(Vec<Piece>);

/// A state of the search through a template.
#[derive(Clone, Copy)]
struct Visit {
    /// The first piece that may come next.
    piece: usize,
    rest: Re,
    /// The visit before it, and the character between them.
    from: Option<(usize, char)>,
}

impl Template {
    fn push(&mut self, characters: impl IntoIterator<Item = char>, times: Times) {
        self.0.push(Piece {
            characters: characters.into_iter().collect(),
            times,
        });
    }

    fn text(&mut self, text: &str) {
        text.chars().for_each(|c| self.push([c], Times::Once));
    }

    fn integer(&mut self, is_negative: bool, is_zero: bool, digits: &str) {
        match (is_negative, is_zero) {
            (true, _) => self.push(['-'], Times::Once),
            (false, true) => self.push(['+', '-'], Times::Optional),
            (false, false) => self.push(['+'], Times::Optional),
        }
        self.push(['0'], Times::Any);
        self.text(digits);
    }

    fn padded(&mut self, text: &str) {
        let mut is_in_number = false;
        for c in text.chars() {
            if c.is_ascii_digit() && !is_in_number {
                self.push(['0'], Times::Any);
            }
            is_in_number = c.is_ascii_digit();
            let cases = c.to_lowercase().take(1).chain(c.to_uppercase().take(1));
            self.push([c].into_iter().chain(cases), Times::Once);
        }
    }

    /// Searches breadth first.
    fn shortest_match(&self, regexes: &mut Regexes, pattern: Re) -> Option<String> {
        let pieces = &self.0;
        let required = pieces.iter().rposition(|piece| piece.times == Times::Once);
        let required = required.map_or(0, |last| last + 1);
        let mut visits = vec![Visit {
            piece: 0,
            rest: pattern,
            from: None,
        }];
        let mut seen = FxHashSet::default();
        for at in 0..BUDGET {
            let visit = *visits.get(at)?;
            if visit.piece >= required && regexes.nullable(visit.rest) {
                let path = std::iter::successors(visit.from, |&(before, _)| visits[before].from);
                let backwards: Vec<char> = path.map(|(_, c)| c).collect();
                return Some(backwards.into_iter().rev().collect());
            }
            for (number, next) in pieces.iter().enumerate().skip(visit.piece) {
                let piece = number + usize::from(next.times != Times::Any);
                for &c in &next.characters {
                    let rest = regexes.derive(visit.rest, c);
                    if rest != Re::EMPTY && seen.insert((piece, rest)) {
                        visits.push(Visit {
                            piece,
                            rest,
                            from: Some((at, c)),
                        });
                    }
                }
                if next.times == Times::Once {
                    break;
                }
            }
        }
        None
    }
}
