//! The last resort, which always finds something: skips tokens, and closes what is open.

use super::trial::PROGRESS;
use super::{Break, CLOSERS, Guards, Search};
use derivant_engine::grammar::terminals::Terminal;

impl Search<'_, '_> {
    /// Finds the fewest skipped and closing tokens, in total, after which a few more
    /// parse.
    pub(super) fn close_or_skip(&mut self) -> Result<(), Break> {
        self.start_at(0)?;
        let closers = self.driver.completion(CLOSERS)?;
        let mut cost = usize::MAX;
        while self.repair.delete < cost {
            let skipped = self.driver.checkpoint();
            for &closer in closers.iter().take(cost - self.repair.delete - 1) {
                // Guards may have dropped the reading that the closers are for.
                if !self.driver.accepts(closer)? {
                    break;
                }
                self.insert(closer)?;
                if self.fits()? {
                    cost = self.repair.delete + self.repair.insert.len();
                    break;
                }
            }
            self.driver.restore(&skipped);
            self.repair.insert.clear();
            if self.repair.delete + 1 >= cost {
                break;
            }
            if self.delete()?.is_none() {
                self.driver.restore(&skipped);
                return if self.best.is_none() {
                    self.finish()
                } else {
                    Ok(())
                };
            }
            if self.fits()? {
                break;
            }
        }
        Ok(())
    }

    /// At the end of the input, closes all that is open. If guards do not let it, it ignores them.
    pub(super) fn finish(&mut self) -> Result<(), Break> {
        let checkpoint = self.driver.checkpoint();
        self.close_all()?;
        if self.best.is_some() || self.driver.memo().grammar.hook_code.is_none() {
            return Ok(());
        }
        self.driver.restore(&checkpoint);
        self.driver.ignore_guards();
        self.repair.insert.clear();
        self.repair.guards = Guards::Ignored;
        self.close_all()
    }

    fn close_all(&mut self) -> Result<(), Break> {
        let memo = self.driver.memo();
        let layout = memo
            .grammar
            .indentation
            .iter()
            .flat_map(|rules| [rules.newline, rules.dedent]);
        let last: Vec<Terminal> = layout.map(Terminal::plain).chain([Terminal::END]).collect();
        let mut closers = self.driver.completion(usize::MAX)?.into_iter();
        loop {
            let may_end = self
                .driver
                .acceptable()?
                .any(|terminal| last.contains(&terminal));
            if may_end && self.ends()? {
                return Ok(());
            }
            match closers.next() {
                Some(closer) if self.driver.accepts(closer)? => self.insert(closer)?,
                _ => return Ok(()),
            }
        }
    }

    /// Whether a few more tokens parse after the repair, which makes it the best. The driver stays as it is.
    fn fits(&mut self) -> Result<bool, Break> {
        let checkpoint = self.driver.checkpoint();
        let reach = self.judge(4 * PROGRESS)?;
        self.driver.restore(&checkpoint);
        if let Some(reach) = reach {
            self.best = None;
            self.keep(reach, 0);
        }
        Ok(reach.is_some())
    }

    /// Whether the text ends well after the repair, which is then weighed. The driver stays as it is.
    fn ends(&mut self) -> Result<bool, Break> {
        let checkpoint = self.driver.checkpoint();
        let reach = self.judge(usize::MAX / 2)?;
        self.driver.restore(&checkpoint);
        if let Some(reach) = reach {
            self.weigh(reach, self.repair.insert.len(), &checkpoint)?;
        }
        Ok(reach.is_some())
    }
}
