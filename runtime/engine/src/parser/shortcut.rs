//! Steps over a sentence of a used rule, which that rule's compiled steps read and build in its place.
//!
//! For a closed rule, the derivative by any of its sentences is the same, but for the outputs inside it. So it is
//! also the derivative by the marker of its [`Shortcut`](crate::grammar::link::Shortcut). That makes embedded JSON
//! about as fast as JSON alone; the benchmark's section `seams` shows it.
//!
//! Invariant: the marker pops the same frames as the opener would. So until the sentence has been read, the parse
//! can go on with the opener instead. It does where the marker forks, and to find the error in the sentence.

use super::plain::{Machine, PlainSink};
use crate::grammar::terminals::Terminal;
use crate::lexer::Lexeme;
use crate::memo::table::TableView;
use crate::memo::{Frame, Kind};
use crate::support::span::Span;
use crate::tape::Refused;

impl Machine<'_> {
    /// Whether a token starts a sentence that has a shortcut. Inside one, no frame accepts the marker.
    #[inline(always)]
    pub(super) fn opens_shortcut(
        &self,
        top: Frame,
        terminal: Terminal,
        span: Span,
        view: TableView<'_>,
    ) -> bool {
        self.marker_for(terminal)
            .is_some_and(|marker| top.accepts(marker, view))
            && span.start != self.shortcut_tried
    }

    #[inline(always)]
    fn marker_for(&self, opener: Terminal) -> Option<Terminal> {
        *self.lexer.memo.bnf.shortcuts.get(opener.index())?
    }

    /// Takes the shortcut that the pending token opens, or leaves that token pending.
    #[inline(never)]
    pub(super) fn take_shortcut(&mut self, sink: &mut impl PlainSink) -> Result<(), Refused> {
        let memo = self.lexer.memo;
        let Lexeme { terminal, span } = self.pending.expect("it has been read");
        let marker = self.marker_for(terminal).expect("it opens a shortcut");
        self.shortcut_tried = span.start;
        while self.top != Frame::FLOOR
            && let Ok(step) = memo.step(self.top, marker)
        {
            let step = step.read(memo.view());
            let successors = match step.is(Kind::Consume) {
                true => memo.successors(self.top, step).ok(),
                false => None,
            };
            if successors.is_none() && !step.is(Kind::Pop) {
                break;
            }
            if let Some(ops) = step.outputs() {
                sink.output(ops, span.start)?;
            }
            let Some([top, under]) = successors else {
                self.top = self.stack.frames.pop().unwrap_or(Frame::FLOOR);
                continue;
            };

            let mut shortcuts = memo.grammar.link.iter().flat_map(|link| &link.shortcuts);
            let shortcut = shortcuts.find(|own| own.marker == memo.bnf.terminals.token(marker));
            self.lexer.at = sink.embed(
                shortcut.expect("it is its marker"),
                self.lexer.bytes,
                span.start,
            )?;
            self.stack
                .frames
                .extend((under != Frame::FLOOR).then_some(under));
            (self.top, self.pending) = (top, None);
            break;
        }
        Ok(())
    }
}
