//! Indentation as evidence: whether the lines around a repair nest as they are indented.
//!
//! The parser's measure of nesting is its [shortfall](Driver::shortfall), the fewest tokens that would
//! finish the text. Two lines with equal indentation should start at equal shortfalls, and a deeper line
//! at a greater one. That takes no knowledge of the language. Not all styles keep to it, so it only
//! chooses between repairs that get equally far.

use crate::diagnose::{Recent, indentation};
use derivant_engine::parser::{Driver, Stop};
use smallvec::SmallVec;
use std::cmp::Ordering;

/// How many lines after the error are compared with lines before it, and within how many tokens.
const LINES_AHEAD: usize = 3;
const TOKENS_AHEAD: usize = 120;

#[derive(Clone, Copy)]
struct Line {
    indentation: usize,
    /// The shortfall before its first token or after it, whichever is less. So a line that closes a
    /// block is level with the one that opened it.
    level: i64,
    /// Whether it starts in the middle of a construct, as `} while (a);` and `else` do. Its level may
    /// then be higher than that of the construct's first line.
    continues: bool,
    is_before_error: bool,
}

/// The lines so far.
#[derive(Clone, Default)]
pub(super) struct Outline {
    /// The latest line, and those that it is indented under. The outermost comes first.
    enclosing: SmallVec<[Line; 4]>,
    error_at: usize,
    /// Where the line before the error's starts.
    near_from: usize,
    misfits: Misfits,
    compared_ahead: usize,
}

/// How many lines do not nest as they are indented.
#[derive(Clone, Copy, Default)]
pub(super) struct Misfits {
    pub(super) all: usize,
    /// Those from the line before the error's on.
    pub(super) near: usize,
}

/// The outline at each of the recent places.
pub(super) struct Outlines(Vec<Outline>);

impl Outlines {
    /// The driver is left at the error.
    pub(super) fn read(driver: &mut Driver<'_>, recent: &Recent) -> Result<Self, Stop> {
        let mut line_ends =
            (0..=recent.reach()).filter(|&back| recent.ends_line(driver.text(), back));
        let mut outline = Outline {
            error_at: recent.span(0).start,
            near_from: line_ends.nth(1).map_or(0, |back| recent.span(back).start),
            ..Outline::default()
        };
        recent.go_to_first(driver);
        let mut all = vec![outline.clone()];
        for _ in 0..recent.reach() {
            outline.take_token(driver)?;
            all.push(outline.clone());
        }
        all.reverse();
        Ok(Self(all))
    }

    pub(super) fn at(&self, back: usize) -> Outline {
        self.0[back].clone()
    }
}

impl Outline {
    /// Parses on from a repair that lies `back` tokens before the error, and counts the lines around
    /// the error that do not nest as they are indented.
    pub(super) fn misfits_ahead(
        mut self,
        driver: &mut Driver<'_>,
        back: usize,
    ) -> Result<Misfits, Stop> {
        for taken in 0..back + TOKENS_AHEAD {
            let has_reference = self.enclosing.iter().any(|line| line.is_before_error);
            if self.compared_ahead == LINES_AHEAD || (taken >= back && !has_reference) {
                break;
            }
            match self.take_token(driver) {
                Ok(true) => {}
                Err(stop) if stop.is_incomplete() => return Err(stop),
                Ok(false) | Err(_) => break,
            }
        }
        Ok(self.misfits)
    }

    /// The indentation of the latest line.
    pub(super) fn indentation(&self) -> Option<usize> {
        Some(self.enclosing.last()?.indentation)
    }

    /// Derives by the next token. Says whether more can follow.
    fn take_token(&mut self, driver: &mut Driver<'_>) -> Result<bool, Stop> {
        let (after, is_first) = (driver.last_end(), driver.is_at_start());
        let before = driver.shortfall()?;
        let Some((token, span)) = driver.advance_one()? else {
            return Ok(false);
        };
        if !span.is_empty()
            && let Some(indentation) = indentation(&driver.text()[after..span.start], is_first)
        {
            let line = Line {
                indentation,
                level: before.min(driver.shortfall()?),
                continues: driver.memo().kinds().continues(token),
                is_before_error: span.start < self.error_at,
            };
            if let Some(fits) = self.add(line, before) {
                self.misfits.all += usize::from(!fits);
                self.misfits.near += usize::from(!fits && span.start >= self.near_from);
                self.compared_ahead += usize::from(!line.is_before_error);
            }
        }
        Ok(true)
    }

    /// Adds a line that starts at the shortfall `before`. If a line before the error says where it should
    /// be, this is whether it is there.
    fn add(&mut self, line: Line, before: i64) -> Option<bool> {
        let mut deeper = None;
        while (self.enclosing.last()).is_some_and(|last| last.indentation > line.indentation) {
            deeper = self.enclosing.pop();
        }
        let (other, fits) = match (self.enclosing.last_mut(), deeper) {
            (Some(same), _) if same.indentation == line.indentation => {
                let earlier = *same;
                if line.is_before_error && !line.continues {
                    *same = line;
                }
                let fits = match line.level.cmp(&earlier.level) {
                    Ordering::Less => earlier.continues,
                    Ordering::Equal => true,
                    Ordering::Greater => line.continues,
                };
                return earlier.is_before_error.then_some(fits);
            }
            (_, Some(deeper)) => (Some(deeper), line.continues || line.level < deeper.level),
            (Some(outer), None) => (Some(*outer), outer.continues || before > outer.level),
            (None, None) => (None, true),
        };
        self.enclosing.push(line);
        other?.is_before_error.then_some(fits)
    }
}
