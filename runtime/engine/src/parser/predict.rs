//! Tries to end a fork without the graph, by the memo's [predictions](crate::memo::prediction).
//!
//! It reads on, a token and a look-up at a time, until one reading is left. Only then does it change
//! the stack, and leave that reading's ops for the plain loop to hand to its sink. At anything else, such
//! as an error, a tie or a limit, it puts the lexer back, and the graph takes the fork from its start.
//!
//! It also takes a single step with hooks, where a guard among those must see what another has changed.
//!
//! Invariants:
//! - It reads the tokens that the graph would, since it asks the lexer for what any reading accepts.
//! - It gives up no later than the graph would settle, and after [`MAX_TOKENS`] at most. That bounds what
//!   is read in vain.
//! - Its view of the table is renewed after each miss, and so is never older than what it holds.

use super::plain::{Machine, Waiver};
use super::survivors::{Survivors, former_number};
use crate::grammar::OpKind;
use crate::grammar::terminals::Terminal;
use crate::guards::Latest;
use crate::lexer::{Lexeme, Retreat};
use crate::memo::Frame;
use crate::memo::prediction::{Decision, Input, Link, Outcome, Prediction, Rows};
use crate::memo::table::TableView;
use crate::support::buffer_pool;
use crate::support::span::Span;
use crate::tape::{Refused, Sink};
use std::cell::Cell;
use std::mem::take;

/// The most tokens of one prediction. This bounds the memory that it takes, which no option counts.
const MAX_TOKENS: usize = 256;

/// The tokens that a prediction has read.
#[derive(Default)]
pub(super) struct Trail {
    /// While it is undecided: what each token did to all the readings.
    decisions: Vec<Taken>,
    /// Once it is decided: what each did in the reading that is left, with the last token first.
    /// The plain loop empties it before the run can pause, so no checkpoint has to know of it.
    links: Vec<(Link, Span)>,
    /// The frames of that reading wait here until all are known, since the stack must not change before.
    frames: Vec<Frame>,
    survivors: Survivors,
}

/// A decision by which a token was consumed.
#[derive(Clone, Copy)]
struct Taken {
    decision: Decision,
    span: Span,
    /// A bit for each of its configurations that the guards have left. All are set if they dropped none.
    survivors: u32,
}

thread_local! {
    static DECISIONS: Cell<Vec<Taken>> = const { Cell::new(Vec::new()) };
    static LINKS: Cell<Vec<(Link, Span)>> = const { Cell::new(Vec::new()) };
    static FRAMES: Cell<Vec<Frame>> = const { Cell::new(Vec::new()) };
}

impl Trail {
    /// Empties it. It takes its buffers only now, so that a text with no fork pays nothing.
    #[inline(always)]
    fn begin(&mut self) {
        if self.decisions.capacity() == 0 {
            self.decisions = buffer_pool::take(&DECISIONS);
            self.links = buffer_pool::take(&LINKS);
            self.frames = buffer_pool::take(&FRAMES);
        }
        self.decisions.clear();
        self.frames.clear();
    }
}

impl Drop for Trail {
    #[inline]
    fn drop(&mut self) {
        if self.decisions.capacity() > 0 {
            buffer_pool::give(&DECISIONS, take(&mut self.decisions));
            buffer_pool::give(&LINKS, take(&mut self.links));
            buffer_pool::give(&FRAMES, take(&mut self.frames));
        }
    }
}

/// What it took to decide a fork.
pub(super) struct Predicted {
    pub(super) consumed: usize,
    /// A further token, which was only looked at.
    pub(super) deciding: Option<Span>,
}

/// A prediction under way.
struct Predictor<'m, 'a> {
    machine: &'m mut Machine<'a>,
    view: TableView<'a>,
    prediction: Prediction,
    /// The lowest frame of the plain stack that has joined the configurations.
    lowest: Frame,
    /// The frames of the plain stack under that.
    height: usize,
    retreat: Retreat,
}

/// A token, and what the configurations make of it.
struct Turn {
    decision: Decision,
    outcome: Outcome,
    span: Span,
    /// What it is read as, if the lexer has moved past it. Otherwise the plain loop can as well read it again.
    terminal: Option<Terminal>,
}

impl Machine<'_> {
    /// Decides the fork of the top frame at `lexeme`. After `None` the machine is as it was.
    pub(super) fn predict(&mut self, lexeme: Lexeme) -> Option<Predicted> {
        let memo = self.lexer.memo;
        let is_several = lexeme.terminal == memo.several();
        if self.goal.sentence
            || memo.several().index() > Input::TERMINALS
            || (is_several && !self.lexer.pieces(lexeme).is_empty())
        {
            return None;
        }
        self.trail.begin();
        let mut view = memo.view();
        let mut predictor = Predictor {
            prediction: memo.prediction(self.top, &mut view)?,
            view,
            lowest: self.top,
            height: self.stack.len(),
            retreat: self.lexer.retreat(is_several),
            machine: self,
        };
        let predicted = match memo.grammar.hook_code {
            None => predictor.run::<false>(lexeme),
            Some(_) => predictor.run_with_hooks(lexeme),
        };
        if predicted.is_none() {
            let retreat = predictor.retreat;
            self.lexer.go_back(retreat);
        }
        predicted
    }

    /// Hands the sink the ops of the prediction that has just been decided, if there is one.
    #[inline(always)]
    pub(super) fn write_predicted(&mut self, sink: &mut impl Sink) -> Result<(), Refused> {
        if self.trail.links.is_empty() {
            return Ok(());
        }
        let view = self.lexer.memo.view();
        for (link, span) in self.trail.links.drain(..).rev() {
            let (outputs, shift) = link.ops(view);
            if !outputs.0.is_empty() {
                sink.output(outputs, span.start)?;
            }
            sink.shift(shift, span);
        }
        Ok(())
    }
}

impl Predictor<'_, '_> {
    #[inline(never)]
    fn run_with_hooks(&mut self, first: Lexeme) -> Option<Predicted> {
        if self.machine.waiver == Waiver::Everywhere {
            return None;
        }
        self.machine.trail.survivors.begin();
        self.run::<true>(first)
    }

    #[inline(always)]
    fn run<const HOOKS: bool>(&mut self, first: Lexeme) -> Option<Predicted> {
        // The graph takes a fork that reaches the goal, since it can pause anywhere.
        let goal = self.machine.goal;
        let most = MAX_TOKENS.min(goal.tokens.saturating_sub(self.machine.tokens + 1));
        let mut turn = self.turn_by(first)?;
        loop {
            let Turn { decision, span, .. } = turn;
            if let Outcome::Before(winner, rows) = turn.outcome {
                let consumed = self.keep::<HOOKS>(winner, rows)?;
                self.machine.pending = turn.terminal.map(|terminal| Lexeme { terminal, span });
                let deciding = Some(span);
                return Some(Predicted { consumed, deciding });
            }
            if self.machine.trail.decisions.len() >= most || self.machine.lexer.at >= goal.offset {
                return None;
            }
            let survivors = match HOOKS {
                true => self.run_hooks(&mut turn)?,
                false => u32::MAX,
            };
            self.machine.trail.decisions.push(Taken {
                decision,
                span,
                survivors,
            });
            match turn.outcome {
                Outcome::Undecided(prediction) => self.prediction = prediction,
                Outcome::After(rows) => {
                    let (consumed, deciding) = (self.keep::<HOOKS>(0, rows)?, None);
                    return Some(Predicted { consumed, deciding });
                }
                _ => return None,
            }
            turn = self.next_turn()?;
        }
    }

    /// Leaves in the turn's outcome only the configurations whose guards hold, and says which those are.
    /// If there is none, the graph is to find the error.
    #[inline(always)]
    fn run_hooks(&mut self, turn: &mut Turn) -> Option<u32> {
        let Machine { lexer, trail, .. } = &mut *self.machine;
        let own = &lexer.context.environment;
        let latest = (trail.decisions.last()).map_or(own.latest.span, |taken| taken.span);
        let site = lexer.site(turn.span)?;
        let survivors = (trail.survivors).advance(turn.decision, (own, latest), site, self.view);
        match (survivors, turn.outcome) {
            (u32::MAX, _) => {}
            (1.., Outcome::Undecided(all)) => {
                let input = Input::survivors(survivors);
                let decision = lexer.memo.decision(all, input, &mut self.view)?;
                turn.outcome = decision.outcome(self.view);
            }
            _ => return None,
        }
        Some(survivors)
    }

    #[inline(always)]
    fn next_turn(&mut self) -> Option<Turn> {
        let lexer = &mut self.machine.lexer;
        let memo = lexer.memo;
        let needs_context = self.prediction.needs_context(self.view);
        let Some((found, span)) = lexer.peek_compiled(needs_context) else {
            return self.next_turn_in_context();
        };
        let (decision, outcome) = if let Some(only) = found.only_role() {
            self.decide(|lowest, view, _| Some(Input::terminal(only, lowest, view)))?
        } else if found.is_token()
            && let roles = memo.bnf.terminals.without_lookalikes(found.token())
            && roles.len() <= Input::READINGS
        {
            // The roles that are not acceptable come to nothing.
            self.decide(|lowest, view, _| Input::readings(roles, lowest, view))?
        } else {
            let acceptable = memo.acceptable_in(self.prediction, self.lowest, &mut self.view)?;
            let view = self.view;
            return match lexer.read_found(found, span, |role| acceptable.contains(role, view)) {
                Some(lexeme) => self.turn_by(lexeme),
                None => self.next_turn_in_context(),
            };
        };
        match outcome {
            Outcome::Rejected => {
                self.machine.lexer.give_up(span.end);
                return self.next_turn_in_context();
            }
            Outcome::Before(..) => {}
            _ => self.machine.lexer.take_compiled(found, span),
        }
        Some(Turn {
            decision,
            outcome,
            span,
            terminal: None,
        })
    }

    #[inline(never)]
    fn next_turn_in_context(&mut self) -> Option<Turn> {
        let lexer = &mut self.machine.lexer;
        let memo = lexer.memo;
        // Only the graph can ask guards which tokens to try.
        if !memo.bnf.hooks.asked_first.is_empty() && self.prediction.needs_context(self.view) {
            return None;
        }
        let acceptable = memo.acceptable_in(self.prediction, self.lowest, &mut self.view)?;
        let start = memo.start_accepting(acceptable).ok()?;
        let lexeme = lexer.next_with_retreat(start, &mut self.retreat).ok()?;
        self.turn_by(lexeme)
    }

    /// The turn for a token that the lexer has moved past.
    #[inline(always)]
    fn turn_by(&mut self, lexeme: Lexeme) -> Option<Turn> {
        let Lexeme { terminal, span } = lexeme;
        let lexer = &self.machine.lexer;
        let (decision, outcome) = if terminal != lexer.memo.several() {
            self.decide(|lowest, view, _| Some(Input::terminal(terminal, lowest, view)))?
        } else if lexer.pieces(lexeme).is_empty() {
            self.decide(|lowest, view, readings| Input::readings(readings, lowest, view))?
        } else {
            return None;
        };
        Some(Turn {
            decision,
            outcome,
            span,
            terminal: Some(terminal),
        })
    }

    /// The decision for a token, once the configurations have all the frames that it needs. `input` is
    /// given the lowest of those, and the lexer's readings.
    #[inline(always)]
    fn decide(
        &mut self,
        input: impl Fn(Frame, TableView<'_>, &[Terminal]) -> Option<Input>,
    ) -> Option<(Decision, Outcome)> {
        loop {
            let lexer = &self.machine.lexer;
            let input = input(self.lowest, self.view, &lexer.readings)?;
            let decision = lexer
                .memo
                .decision(self.prediction, input, &mut self.view)?;
            match decision.outcome(self.view) {
                Outcome::NeedsBelow => self.take_frame_below()?,
                outcome => return Some((decision, outcome)),
            }
        }
    }

    #[inline(never)]
    fn take_frame_below(&mut self) -> Option<()> {
        let memo = self.machine.lexer.memo;
        self.height -= 1;
        self.lowest = self.machine.stack.get(self.height);
        if self.lowest == Frame::FLOOR {
            return None;
        }
        let decision = memo.decision(self.prediction, Input::below(self.lowest), &mut self.view)?;
        let Outcome::Undecided(prediction) = decision.outcome(self.view) else {
            return None;
        };
        self.prediction = prediction;
        Some(())
    }

    /// Puts the rows of the configuration `winner` on the stack, and finds the ops that led to it. Returns
    /// the number of tokens that it has consumed.
    #[inline(always)]
    fn keep<const HOOKS: bool>(&mut self, mut winner: usize, rows: Rows) -> Option<usize> {
        let machine = &mut *self.machine;
        let (memo, under) = (machine.lexer.memo, &mut machine.trail.frames);
        machine.top = memo.push_frames(rows, self.lowest, under, &mut self.view)?;
        machine.stack.truncate(self.height);
        for &frame in &*under {
            machine.stack.frames.push(frame);
        }

        let Trail {
            decisions,
            links,
            survivors,
            ..
        } = &mut machine.trail;
        let environment = &mut machine.lexer.context.environment;
        if HOOKS && let Some(changed) = survivors.take(winner) {
            *environment = changed;
        }
        debug_assert!(links.is_empty());
        links.extend(decisions.iter().rev().map(|taken| {
            if HOOKS {
                winner = former_number(winner, taken.survivors);
            }
            let link = taken.decision.link(winner, self.view);
            winner = link.source(self.view);
            (link, taken.span)
        }));
        if HOOKS
            && let Some(&(link, span)) = links.first()
            && let OpKind::Shift(token) = link.ops(self.view).1.kind()
        {
            let terminal = Terminal::plain(token);
            environment.latest = Latest { terminal, span };
        }
        machine.tokens += links.len();
        Some(links.len())
    }
}
