//! Looks up [predictions](super::prediction), and computes those that are missing.
//!
//! A parse can always do without them. So `None` here is no error: the graph takes the fork.

use super::prediction::{Decision, Input, Prediction, Rows};
use super::{Computing, Frame, Full, Memo, State};
use smallvec::SmallVec;

/// Predictions may take one part in so many of the memo's limit. A very ambiguous grammar would make new
/// ones for ever.
const SHARE: usize = 16;

impl Memo {
    /// The prediction with which a fork of `frame` begins.
    #[inline(always)]
    pub(crate) fn prediction(&self, frame: Frame) -> Option<Prediction> {
        Prediction::of(frame, self.view()).or_else(|| {
            self.compute_prediction(|computing| computing.predictions.start(frame, computing.table))
        })
    }

    /// The derivative of a prediction.
    #[inline(always)]
    pub(crate) fn decision(&self, prediction: Prediction, input: Input) -> Option<Decision> {
        prediction.decision(input, self.view()).or_else(|| {
            self.compute_prediction(|computing| {
                let Computing {
                    predictions,
                    frames,
                    table,
                    ..
                } = computing;
                let known = prediction.decision(input, table.view());
                known.unwrap_or_else(|| {
                    predictions.compute((prediction, input), &self.grammar, frames, table)
                })
            })
        })
    }

    /// The lexer state that tries what any configuration accepts. They stand where `lowest` does.
    pub(crate) fn start_of(&self, prediction: Prediction, lowest: Frame) -> Result<State, Full> {
        let acceptable = match prediction.acceptable(lowest.follow, self.view()) {
            Some(known) => known,
            None => self.compute(|computing| {
                let Computing {
                    predictions,
                    frames,
                    table,
                    ..
                } = computing;
                Some(predictions.acceptable(prediction, lowest.follow, frames, table))
            })?,
        };
        self.start_accepting(acceptable)
    }

    /// The frames of a configuration that stands where `lowest` does, from the lowest up.
    #[inline(always)]
    pub(crate) fn frames_of(
        &self,
        rows: Rows,
        lowest: Frame,
    ) -> Result<SmallVec<[Frame; 8]>, Full> {
        let mut frames = SmallVec::new();
        for row in rows.iter(self.view()) {
            let follow = match frames.last() {
                Some(&under) => self.acceptable(under)?,
                None => lowest.follow,
            };
            frames.push(Frame { row, follow });
        }
        Ok(frames)
    }

    #[cold]
    fn compute_prediction<T>(&self, derive: impl FnOnce(Computing<'_, '_>) -> T) -> Option<T> {
        let within_share = |computing: Computing<'_, '_>| {
            let has_room = computing.predictions.all_bytes() < self.limit / SHARE;
            Some(has_room.then(|| derive(computing)))
        };
        self.compute(within_share).ok().flatten()
    }
}
