//! Streaming, editing and parallel parsing on the real languages, against a plain parse.

mod document;
mod parallel;
mod recovery;
mod streaming;
mod texts;
