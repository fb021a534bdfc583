//! The front ends: each reads its own syntax into the one [`Model`](crate::model::Model).

mod attributes;
pub mod cfg;
mod declarations;

pub mod derive;
mod fields;
pub mod grammar;
mod hooks;
mod input;
mod items;
mod modifiers;
mod patterns;
mod rivals;
mod tokens;
mod uses;
