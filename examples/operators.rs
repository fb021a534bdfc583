//! A calculator whose text declares its own operators:
//! `cargo run --example operators -- 'infix 1 <+> = a + b; infixr 2 ^^ = a * b; 1 <+> 2 ^^ 3'`
//!
//! The grammar has an alternative for each precedence. Its guard takes the signs that have been declared with that one.

use derivant::{Parse, SymbolTable, grammar};
use std::collections::HashMap;
use std::process::ExitCode;

#[derive(Clone, Default, PartialEq)]
struct Operators {
    /// For each sign, the words that declared it, such as `infixr 2`.
    precedences: SymbolTable<String>,
    /// Those of the declaration that is being read.
    latest: String,
}

impl Operators {
    fn has(&self, sign: &str, precedence: &str) -> bool {
        self.precedences
            .get(sign)
            .is_some_and(|own| own == precedence)
    }
}

grammar! {
    // Guards decide the tree. What an operator computes matters only to the actions, so that is their state.
    #![state(HashMap<&'src str, Meaning>)]
    context Operators;
    skip r"\s+";
    token Number: f64 = r"[0-9]+(\.[0-9]+)?";
    token Sign = r"[-+*/<>^&|!%~]+";

    rule Program -> f64 { Declaration* value:Expr => value }

    rule Declaration {
        (("infix" | "infixr") ("1" | "2") do { context.latest = text.split_whitespace().collect() })
        sign:(Sign do { context.precedences.insert(text, context.latest.clone()) })
        "=" meaning:Meaning ";" => { state.insert(sign, meaning); }
    }
    enum Meaning { Add = "a" "+" "b", Subtract = "a" "-" "b", Multiply = "a" "*" "b", Divide = "a" "/" "b" }

    rule Expr -> f64 {
        #[left(1)]  a:Expr sign:(Sign if { context.has(text, "infix1") } else "{text} is not declared") b:Expr => state[sign].of(a, b),
        #[right(1)] a:Expr sign:(Sign if { context.has(text, "infixr1") }) b:Expr => state[sign].of(a, b),
        #[left(2)]  a:Expr sign:(Sign if { context.has(text, "infix2") }) b:Expr => state[sign].of(a, b),
        #[right(2)] a:Expr sign:(Sign if { context.has(text, "infixr2") }) b:Expr => state[sign].of(a, b),
        "(" Expr ")",
        Number,
    }
}

impl Meaning {
    fn of(&self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
        }
    }
}

fn main() -> ExitCode {
    let words: Vec<_> = std::env::args_os().skip(1).collect();
    let text = words.join(" ".as_ref()).to_string_lossy().into_owned();
    match Program::parse(&text) {
        Ok(value) => println!("{value}"),
        Err(error) => {
            eprintln!("{}", error.report("input", &text));
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

#[test]
fn the_declarations_decide_the_tree() {
    let value = |minus, times| {
        Program::parse(&format!(
            "{minus} - = a - b; {times} ** = a * b; 9 - 4 - 1 ** 2"
        ))
    };
    assert_eq!(value("infix 1", "infix 2"), Ok(3.0));
    assert_eq!(value("infix 2", "infix 1"), Ok(8.0));
    assert_eq!(value("infixr 1", "infixr 2"), Ok(7.0));
    assert_eq!(
        Program::parse("1 <> 2").unwrap_err().to_string(),
        "1:3: <> is not declared"
    );
}
