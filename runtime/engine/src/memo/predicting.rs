//! Looks up [predictions](super::prediction), and computes those that are missing.
//!
//! A parse can always do without them. So `None` here is no error: the graph takes the fork.
//!
//! Each method looks in the caller's view of the table, and renews that view after a miss.

use super::prediction::{Decision, Input, Prediction, Rows};
use super::table::TableView;
use super::{Computing, Frame, Memo, TerminalSet};
use std::sync::atomic::Ordering;

/// Predictions may take one part in so many of the memo's limit. A very ambiguous grammar would make new
/// ones for ever.
const SHARE: usize = 8;

impl Memo {
    /// The prediction with which a fork of `frame` begins.
    #[inline(always)]
    pub(crate) fn prediction<'m>(
        &'m self,
        frame: Frame,
        view: &mut TableView<'m>,
    ) -> Option<Prediction> {
        Prediction::of(frame, *view)
            .or_else(|| self.miss(view, move |all| all.predictions.start(frame, all.table)))
    }

    /// The derivative of a prediction.
    #[inline(always)]
    pub(crate) fn decision<'m>(
        &'m self,
        prediction: Prediction,
        input: Input,
        view: &mut TableView<'m>,
    ) -> Option<Decision> {
        prediction.decision(input, *view).or_else(|| {
            self.miss(view, move |all| {
                let known = prediction.decision(input, all.table.view());
                known.unwrap_or_else(|| {
                    all.predictions.compute(
                        (prediction, input),
                        &self.grammar,
                        all.frames,
                        all.table,
                    )
                })
            })
        })
    }

    /// The terminals that any configuration accepts. They stand where `lowest` does.
    #[inline]
    pub(crate) fn acceptable_in<'m>(
        &'m self,
        prediction: Prediction,
        lowest: Frame,
        view: &mut TableView<'m>,
    ) -> Option<TerminalSet> {
        prediction.acceptable(lowest.follow, *view).or_else(|| {
            self.miss(view, move |all| {
                all.predictions
                    .acceptable(prediction, lowest.follow, all.frames, all.table)
            })
        })
    }

    /// Finds the frames of a configuration that stands where `lowest` does. It returns the top one, and
    /// pushes the others on `stack`. After `None`, only some of them are there.
    #[inline(always)]
    pub(crate) fn push_frames<'m>(
        &'m self,
        rows: Rows,
        lowest: Frame,
        stack: &mut Vec<Frame>,
        view: &mut TableView<'m>,
    ) -> Option<Frame> {
        let mut rows = rows.iter(*view);
        let mut top = Frame {
            row: rows.next()?,
            ..lowest
        };
        for row in rows {
            let starts = top.row.starts(*view);
            let follow = starts.acceptable(top.follow, *view).or_else(|| {
                self.miss(view, move |all| {
                    all.frames.acceptable(starts, top.follow, all.table)
                })
            })?;
            stack.push(top);
            top = Frame { row, follow };
        }
        Some(top)
    }

    #[cold]
    #[inline(never)]
    fn miss<'m, T>(
        &'m self,
        view: &mut TableView<'m>,
        derive: impl FnOnce(Computing<'_, '_>) -> T,
    ) -> Option<T> {
        let within_share = |computing: Computing<'_, '_>| {
            if computing.predictions.all_bytes() >= self.limit / SHARE {
                self.has_all_predictions.store(true, Ordering::Relaxed);
            }
            Some(derive(computing))
        };
        let has_room = !self.has_all_predictions.load(Ordering::Relaxed);
        let result = has_room.then(|| self.compute(within_share).ok()).flatten();
        *view = self.view();
        result
    }
}
