//! Each grammar is expanded twice, compiled and not, and the two must agree on every text.

#[macro_use]
mod twins;

mod budgets;
mod growth;
mod steps;
mod tokens;
