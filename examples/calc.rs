//! A calculator: `cargo run --example calc -- '2 * (3 + 4)'`

use derivant::{Parse, grammar};
use std::process::ExitCode;

grammar! {
    skip r"\s+";
    token Number: f64 = r"[0-9]+(\.[0-9]+)?";

    rule Calc -> f64 {
        #[left(1)]   a:Calc "+" b:Calc => a + b,
        #[left(1)]   a:Calc "-" b:Calc => a - b,
        #[left(2)]   a:Calc "*" b:Calc => a * b,
        #[left(2)]   a:Calc "/" b:Calc =>? if b == 0.0 { Err("division by zero") } else { Ok(a / b) },
        #[prefix(3)] "-" a:Calc => -a,
        #[right(4)]  a:Calc "^" b:Calc => a.powf(b),
        "(" a:Calc ")" => a,
        n:Number => n,
    }
}

fn main() -> ExitCode {
    let words: Vec<_> = std::env::args_os().skip(1).collect();
    let text = words.join(" ".as_ref()).to_string_lossy().into_owned();
    match Calc::parse(&text) {
        Ok(value) => println!("{value}"),
        Err(error) => {
            eprintln!("{}", error.report("input", &text));
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
