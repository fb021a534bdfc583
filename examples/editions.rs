//! A language with a feature that an option or a pragma turns on:
//! `cargo run --example editions -- --await 'await (x);'`
//!
//! With the feature, `await` is an operator. Without it, it is a name like any other, so older programs keep working.

use derivant::{Parse, grammar};
use std::process::ExitCode;

#[derive(Clone, Default, PartialEq)]
struct Features {
    has_await: bool,
}

grammar! {
    context Features;
    skip r"\s+";
    // The lexer reads it both ways, and the guards choose.
    soft "await";
    token Name = "[a-z]+" if { !(context.has_await && text == "await") } else "`await` is a keyword here";

    struct Program = Statement*;
    enum Statement {
        Pragma = "use" "await" ";" do { context.has_await = true },
        Evaluate = Expr ";",
    }
    enum Expr {
        #[prefix(1)] Await = "await" if { context.has_await } else "this needs `use await;` or --await" Expr,
        #[postfix(2)] Call = Expr "(" Expr ")",
        Name = Name,
        _ = "(" Expr ")",
    }
}

fn main() -> ExitCode {
    let mut words: Vec<_> = std::env::args_os().skip(1).collect();
    let has_await = words.extract_if(.., |word| word == "--await").count() > 0;
    let text = words.join(" ".as_ref()).to_string_lossy().into_owned();
    match Program::parse_builder()
        .context(Features { has_await })
        .parse(&text)
    {
        Ok(program) => println!("{program:?}"),
        Err(error) => {
            eprintln!("{}", error.report("input", &text));
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

#[test]
fn the_option_and_the_pragma_turn_a_call_into_an_operator() {
    let last = |has_await, text| {
        let program = Program::parse_builder()
            .context(Features { has_await })
            .parse(text);
        program.map_or_else(
            |error| error.to_string(),
            |mut all| format!("{:?}", all.0.pop().unwrap()),
        )
    };
    assert_eq!(
        last(false, "await (x);"),
        r#"Evaluate(Call(Name("await"), Name("x")))"#
    );
    assert_eq!(last(true, "await (x);"), r#"Evaluate(Await(Name("x")))"#);
    assert_eq!(
        last(false, "use await; await (x);"),
        last(true, "await (x);")
    );
    assert_eq!(
        last(false, "await x;"),
        "1:1: this needs `use await;` or --await"
    );
    assert_eq!(last(true, "await;"), "1:1: `await` is a keyword here");
}
