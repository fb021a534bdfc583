//! `Error` as a diagnostic of miette.

use super::Error;
use super::report::Note;
use miette::{Diagnostic, LabeledSpan};
use std::fmt::Display;

/// The error holds no text. Add that with `miette::Report::new(error).with_source_code(text)`.
impl Diagnostic for Error {
    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        let plain = self
            .0
            .notes
            .iter()
            .filter_map(|note| if let Note::Plain(own) = note { Some(&**own) } else { None });
        let help = plain.collect::<Vec<_>>().join("\n");
        (!help.is_empty()).then(|| Box::new(help) as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let own = LabeledSpan::new_primary_with_span(Some("here".into()), self.span().range());
        let others = self.related().map(|(span, message)| LabeledSpan::at(span.range(), message));
        Some(Box::new([own].into_iter().chain(others)))
    }
}
