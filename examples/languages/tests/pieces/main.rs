//! Streaming, editing and parallel parsing on the real languages, against a plain parse.

mod document;
mod parallel;
mod streaming;
mod texts;
