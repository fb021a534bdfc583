//! Tries to end a fork without the graph, by the memo's [predictions](crate::memo::prediction).
//!
//! It reads on, a token and a look-up at a time, until one reading is left. Only then does it change
//! the stack, and leave that reading's ops for the plain loop to hand to its sink. At anything else, such
//! as an error, a tie or a limit, it puts the lexer back, and the graph takes the fork from its start.
//!
//! Invariants:
//! - It reads the tokens that the graph would, since it asks the lexer for what any reading accepts.
//! - It gives up no later than the graph would settle. So no token is read more than twice.

use super::plain::Machine;
use crate::grammar::terminals::Terminal;
use crate::lexer::Lexeme;
use crate::memo::Frame;
use crate::memo::prediction::{Decision, Input, Link, Outcome, Prediction, Rows};
use crate::support::span::Span;
use crate::tape::{Refused, Sink};
use smallvec::SmallVec;

/// The most tokens of one prediction. This bounds the memory that it takes, which no option counts.
const MAX_TOKENS: usize = 256;

/// The tokens that a prediction has read.
#[derive(Default)]
pub(super) struct Trail {
    /// While it is undecided: what each token did to all the readings.
    decisions: Vec<(Decision, Span)>,
    /// Once it is decided: what each did in the reading that is left, with the last token first.
    links: Vec<(Link, Span)>,
}

/// How far a prediction has come.
struct Progress {
    prediction: Prediction,
    /// The lowest frame of the plain stack that has joined the configurations.
    lowest: Frame,
    /// The frames of the plain stack under that.
    height: usize,
}

/// The reading that is left.
struct Winner {
    /// Its number among the configurations of the last decision that consumed a token.
    number: usize,
    rows: Rows,
    /// Whether it has consumed the token that decided.
    has_consumed: bool,
    /// That token, if it has been read but not consumed.
    pending: Option<Lexeme>,
}

impl Machine<'_> {
    /// Decides the fork of the top frame at `lexeme`, and returns the number of tokens that this took.
    /// After `None` the machine is as it was.
    pub(super) fn predict(&mut self, lexeme: Lexeme) -> Option<usize> {
        let memo = self.lexer.memo;
        let is_several = lexeme.terminal == memo.several();
        if self.goal.sentence
            || memo.several().index() > Input::TERMINALS
            || (is_several && !self.lexer.pieces(lexeme).is_empty())
        {
            return None;
        }
        let mut progress = Progress {
            prediction: memo.prediction(self.top)?,
            lowest: self.top,
            height: self.stack.len(),
        };
        let bookmark = self.lexer.bookmark();
        let readings = is_several.then(|| SmallVec::<[_; 4]>::from_slice(&self.lexer.readings));
        self.trail.decisions.clear();
        let decided = self
            .read_until_decided(lexeme, &mut progress)
            .and_then(|winner| self.keep(winner, &progress));
        if decided.is_none() {
            self.lexer.go_to(bookmark);
            self.lexer.set_readings(&readings.unwrap_or_default());
        }
        decided
    }

    /// Hands the sink the ops of the prediction that has just been decided, if there is one.
    #[inline(always)]
    pub(super) fn write_predicted(&mut self, sink: &mut impl Sink) -> Result<(), Refused> {
        while let Some((link, span)) = self.trail.links.pop() {
            let (outputs, shift) = link.ops(self.lexer.memo.view());
            if !outputs.0.is_empty() {
                sink.output(outputs, span.start)?;
            }
            sink.shift(shift, span);
        }
        Ok(())
    }

    #[inline(always)]
    fn read_until_decided(&mut self, first: Lexeme, progress: &mut Progress) -> Option<Winner> {
        let (decision, outcome) = self.decide_lexeme(first, progress)?;
        let mut next = (decision, outcome, first.span, Some(first));
        loop {
            let (decision, outcome, span, pending) = next;
            if let Outcome::Before(number, rows) = outcome {
                return Some(Winner {
                    number,
                    rows,
                    has_consumed: false,
                    pending,
                });
            }
            self.trail.decisions.push((decision, span));
            if self.must_stop() {
                return None;
            }
            match outcome {
                Outcome::Undecided(prediction) => progress.prediction = prediction,
                Outcome::After(rows) => {
                    return Some(Winner {
                        number: 0,
                        rows,
                        has_consumed: true,
                        pending: None,
                    });
                }
                _ => return None,
            }
            next = self.read_and_decide(progress)?;
        }
    }

    /// Whether the tokens so far are too many, or reach a goal that the run must not pass.
    #[inline(always)]
    fn must_stop(&self) -> bool {
        let tokens = self.trail.decisions.len();
        let is_at_goal =
            self.tokens + tokens >= self.goal.tokens || self.lexer.at >= self.goal.offset;
        tokens > MAX_TOKENS || (is_at_goal && !self.goal.at_cut)
    }

    /// The decision for the next token, and its span. The lexer moves past the token, which is then
    /// given too, unless the plain loop can as well read it again.
    #[inline(always)]
    fn read_and_decide(
        &mut self,
        progress: &mut Progress,
    ) -> Option<(Decision, Outcome, Span, Option<Lexeme>)> {
        let memo = self.lexer.memo;
        let view = memo.view();
        let needs_context = progress.prediction.needs_context(view);
        if let Some((found, span)) = self.lexer.peek_compiled(needs_context) {
            // All the token's roles are tried, and those that are not acceptable come to nothing.
            let roles = memo.bnf.terminals.without_lookalikes(found.token());
            let (decision, outcome) = match found.only_role() {
                Some(only) => self.decide(&[only], progress)?,
                None => self.decide(roles, progress)?,
            };
            match outcome {
                Outcome::Rejected => self.lexer.give_up(span.end),
                Outcome::Before(..) => return Some((decision, outcome, span, None)),
                _ => {
                    self.lexer.take_compiled(found, span);
                    return Some((decision, outcome, span, None));
                }
            }
        }
        let start = memo.start_of(progress.prediction, progress.lowest).ok()?;
        let lexeme = self.lexer.next(start).ok()?;
        let (decision, outcome) = self.decide_lexeme(lexeme, progress)?;
        Some((decision, outcome, lexeme.span, Some(lexeme)))
    }

    #[inline(always)]
    fn decide_lexeme(
        &self,
        lexeme: Lexeme,
        progress: &mut Progress,
    ) -> Option<(Decision, Outcome)> {
        if lexeme.terminal != self.lexer.memo.several() {
            self.decide(&[lexeme.terminal], progress)
        } else if self.lexer.pieces(lexeme).is_empty() {
            self.decide(&self.lexer.readings, progress)
        } else {
            None
        }
    }

    /// The decision for a token with these readings, once the configurations have all the frames that
    /// it needs.
    #[inline(always)]
    fn decide(
        &self,
        readings: &[Terminal],
        progress: &mut Progress,
    ) -> Option<(Decision, Outcome)> {
        let memo = self.lexer.memo;
        loop {
            let input = Input::readings(readings, progress.lowest, memo.view())?;
            let decision = memo.decision(progress.prediction, input)?;
            match decision.outcome(memo.view()) {
                Outcome::NeedsBelow => self.take_frame_below(progress)?,
                // Only the plain loop and the graph can accept a text.
                Outcome::Undecided(_) | Outcome::After(_) if readings[0] == Terminal::END => {
                    return None;
                }
                outcome => return Some((decision, outcome)),
            }
        }
    }

    fn take_frame_below(&self, progress: &mut Progress) -> Option<()> {
        let memo = self.lexer.memo;
        let below = self.stack.get(progress.height - 1);
        if below == Frame::FLOOR {
            return None;
        }
        let decision = memo.decision(progress.prediction, Input::below(below))?;
        let Outcome::Undecided(prediction) = decision.outcome(memo.view()) else {
            return None;
        };
        *progress = Progress {
            prediction,
            lowest: below,
            height: progress.height - 1,
        };
        Some(())
    }

    /// Makes the winner's rows the top of the stack, and finds its ops. Returns the tokens that it took
    /// to decide.
    #[inline(always)]
    fn keep(&mut self, winner: Winner, progress: &Progress) -> Option<usize> {
        let memo = self.lexer.memo;
        let frames = memo.frames_of(winner.rows, progress.lowest).ok()?;
        let (&top, under) = frames.split_last()?;
        self.stack.truncate(progress.height);
        under
            .iter()
            .for_each(|&frame| self.stack.frames.push(frame));
        self.top = top;
        self.pending = winner.pending;

        let (view, mut number) = (memo.view(), winner.number);
        let Trail { decisions, links } = &mut self.trail;
        debug_assert!(links.is_empty());
        for &(decision, span) in decisions.iter().rev() {
            let link = decision.link(number, view);
            number = link.source(view);
            links.push((link, span));
        }
        self.tokens += links.len();
        Some(links.len() + usize::from(!winner.has_consumed))
    }
}
