//! The combinators, and `Regex`.

mod cases;
mod growth;
mod laws;
mod regex;
