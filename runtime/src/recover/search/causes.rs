//! The repairs for an error whose cause is known.

use super::lines::Skip;
use super::trial::UNLIKELY;
use super::{Break, Case, Guards, Search};
use crate::diagnose::Cause;
use derivant_engine::grammar::TokenClass;
use derivant_engine::lexer::Fault;
use derivant_engine::parser::Ignore;

impl Search<'_, '_> {
    /// Tries the repair that the error's cause calls for.
    pub(super) fn mend_cause(&mut self, case: &Case<'_>) -> Result<(), Break> {
        match case.cause {
            // The grammar's author has said what this is, so it needs no trial.
            Some(Cause::Rejected { back, marker, .. }) => {
                self.start_at(back)?;
                self.repair.insert.push(marker);
                self.keep(usize::MAX, 0);
                Err(Break::Found)
            }
            Some(Cause::Misspelt { back, keyword }) => {
                self.start_at(back)?;
                self.delete()?;
                self.insert(keyword)?;
                self.trial(0)
            }
            Some(Cause::Broken { back, broken }) => match broken.fault {
                Fault::Unclosed(end) => {
                    let class = self.driver.memo().grammar.tokens[broken.token.index()].class;
                    let is_string = class != TokenClass::Skip;
                    self.skip_unclosed(Skip { back, is_string }, end)
                }
                Fault::Escape(_) | Fault::Character(_) => self.replace_broken(back),
            },
            _ if case.is_unclosed_scan => {
                let skip = Skip {
                    back: 0,
                    is_string: false,
                };
                self.skip_unclosed(skip, self.driver.text().len())
            }
            _ => Ok(()),
        }
    }

    /// Tries a name in the place of the keyword before the error. A missing name after it is likelier.
    pub(super) fn replace_keyword(&mut self, case: &Case<'_>) -> Result<(), Break> {
        let Some(Cause::Keyword {
            back: back @ 1..,
            name,
        }) = case.cause
        else {
            return Ok(());
        };
        self.start_at(back)?;
        self.delete()?;
        self.insert(name)?;
        self.trial(UNLIKELY)
    }

    /// Tries passing the guards that fail at the error, and says whether the parse then goes on at all.
    pub(super) fn waive(&mut self) -> Result<bool, Break> {
        let error = self.start_at(0)?;
        self.driver.waive_guards();
        match self.driver.advance_through_text(&mut Ignore) {
            Err(stop) if stop.is_incomplete() => return Err(stop.into()),
            Err(_) => return Ok(false),
            Ok(_) => self.go_to(&error, 0),
        }
        self.repair.guards = Guards::Waived;
        self.keep(self.at, 0);
        self.driver.waive_guards();
        self.budget = usize::MAX;
        self.trial(0)?;
        Ok(true)
    }
}
