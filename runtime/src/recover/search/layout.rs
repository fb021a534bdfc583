//! The repairs for a grammar with indentation, where one slip can lose all the blocks that are open.

use super::trial::{HORIZON, UNLIKELY};
use super::{Break, CLOSERS, Search};
use derivant_engine::grammar::Token;
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::lexer::Discarded;

impl Search<'_, '_> {
    /// Tries passing over a character inside the indentation of a recent line. To delete it as a token is
    /// not enough, since it has made the line seem less deep, and so has ended blocks.
    pub(super) fn clear_indentation(&mut self) -> Result<(), Break> {
        let Some(rules) = &self.driver.memo().grammar.indentation else {
            return Ok(());
        };
        let recent = self.recent;
        let starts_line = |&back: &usize| recent.kind(back + 1) == Some(rules.newline);
        for back in (0..recent.reach()).filter(starts_line) {
            self.start_at(back)?;
            // The tokens of the layout have no text, and may stand at the end of the line before.
            let first_with_text = (0..=back).rfind(|&own| !recent.span(own).is_empty());
            let at = recent.span(first_with_text.unwrap_or(0)).start;
            if self.driver.discard_in_indentation(at).is_some()
                && let Some(reach) = self.judge(HORIZON)?
            {
                self.repair.in_indentation = Some(at);
                self.keep(reach, 1);
                if reach == usize::MAX {
                    return Err(Break::Found);
                }
            }
            self.charge(0)?;
        }
        Ok(())
    }

    /// Tries closing the brackets before a line that starts with a keyword, and passing over that line's
    /// indentation, which fits no block. Without this, no repair could leave a bracket that was opened after
    /// the blocks had wrongly ended, and all the rest would be read as one line.
    pub(super) fn leave_brackets(&mut self) -> Result<(), Break> {
        let (grammar, text) = (&self.driver.memo().grammar, self.driver.text());
        let found = &text[self.recent.span(0)];
        let is_found = |token: &Token| token.class.is_word() && token.is_spelled(found);
        let Some(rules) = &grammar.indentation else {
            return Ok(());
        };
        if !self.recent.ends_line(text, 0) || !grammar.tokens.iter().any(is_found) {
            return Ok(());
        }
        self.start_at(0)?;
        let mut closers = self.driver.completion(CLOSERS)?.into_iter();
        while !self.driver.accepts(Terminal::plain(rules.newline))? {
            match closers.next() {
                Some(closer) if self.driver.accepts(closer)? => self.insert(closer)?,
                _ => return Ok(()),
            }
        }
        if !self.repair.insert.is_empty()
            && self.pass_bad_indentation()?
            && let Some(reach) = self.judge(HORIZON)?
        {
            self.keep(reach, UNLIKELY);
        }
        Ok(())
    }

    /// Parses up to the next line's text, and says whether it had to pass over an indentation to get there.
    fn pass_bad_indentation(&mut self) -> Result<bool, Break> {
        let mut parsed = 0;
        loop {
            let before = self.driver.checkpoint();
            match self.driver.advance_one() {
                Ok(Some((_, span))) if span.is_empty() => parsed += 1,
                Ok(_) => return Ok(false),
                Err(stop) if stop.is_incomplete() => return Err(stop.into()),
                Err(_) => {
                    self.driver.restore(&before);
                    self.repair.before_indentation = Some(parsed);
                    let discarded = self.driver.discard()?;
                    return Ok(matches!(discarded, Some(Discarded::Indentation)));
                }
            }
        }
    }
}
