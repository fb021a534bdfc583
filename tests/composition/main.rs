//! Grammars that use grammars, and derived types that hold each other.

#![allow(
    missing_docs,
    reason = "rules are public so that they count as entry points"
)]

mod cycles;
mod everywhere;
mod fields;
mod generics;
mod keywords;
mod mistakes;
mod prefixes;
mod shortcuts;
mod skips;
mod states;
mod uses;

/// A notation for data, which other tests embed.
mod data {
    derivant::grammar! {
        #![print]
        skip r"\s+" | r"/\*.*?\*/";
        token Number: u32 = "[0-9]+";
        token Key = "[a-z]+";

        pub enum Value {
            Null = "null",
            Number = Number,
            List = "[" Value* % "," "]",
            Map = "{" Member* % "," "}",
            #[error] Invalid = @,
        }
        pub struct Member = key:Key ":" value:Value;
    }
}

/// What an error expected, as it displays.
fn expected(error: &derivant::Error) -> Vec<String> {
    error.expected().map(ToString::to_string).collect()
}
