//! Time and peak heap use on inputs that invite quadratic work: very many errors, very deep trees,
//! and patterns with nested counts. It is a program of its own, since counting slows the allocator.

use bench::{quantile, row, seconds, table};
use derivant::{Document, Error, Options, Parse, Regex, Span, grammar};
use peak_alloc::PeakAlloc;
use std::hint::black_box;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const ROUNDS: usize = 3;
const UNLIMITED: Options = Options::new().max_errors(usize::MAX);

grammar! {
    skip r"\s+";
    token Name: String = "[a-z]+";
    token Number: u8 = "[0-9]+";
    struct File = Let*;
    struct Let = "let" Name "=" Expr ";";
    enum Expr {
        #[left(1)] Add = Expr "+" Expr,
        #[right(2)] Power = Expr "^" Expr,
        Group = "(" Expr ")",
        Number = Number,
    }
}

struct Cost {
    seconds: f64,
    bytes: usize,
}

/// The median time and the highest peak of some rounds. The peak includes what a memo learns.
fn cost<T>(run: impl Fn() -> T) -> Cost {
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    let mut times = [(); ROUNDS].map(|()| seconds(&run));
    Cost {
        seconds: quantile(&mut times, 0.5),
        bytes: HEAP.peak_usage() - before,
    }
}

/// Prints the cost of `run` for an input of `size`, and of ten times that.
fn compare<I, T>(name: &str, size: usize, input: impl Fn(usize) -> I, run: impl Fn(&I) -> T) {
    let [once, tenfold] = [size, 10 * size].map(|size| {
        let input = input(size);
        cost(|| run(&input))
    });
    let time = |cost: &Cost| format!("{:.1} ms", cost.seconds * 1e3);
    let memory = |cost: &Cost| format!("{:.1} MB", cost.bytes as f64 / 1e6);
    let ratio = format!("{:.1}", tenfold.seconds / once.seconds);
    row([
        name.into(),
        size.to_string(),
        time(&once),
        time(&tenfold),
        ratio,
        memory(&once),
        memory(&tenfold),
    ]);
}

fn recover(text: &str) -> Vec<Error> {
    File::parse_recovering_with(text, &UNLIMITED).1
}

fn errors() {
    let repeated = |statement: &'static str| move |times| statement.repeat(times);
    let missing = repeated("let a = 1 + ;\n");
    let unclosed = repeated("let a = (1 + 2; ");
    let too_large = repeated("let a = 999; ");
    compare(
        "`parse_recovering`, `n` lines with an error",
        5_000,
        missing,
        |text| recover(text),
    );
    compare(
        "`n` unclosed brackets on one line",
        5_000,
        unclosed,
        |text| recover(text),
    );
    compare(
        "`n` failed conversions on one line",
        5_000,
        too_large,
        |text| recover(text),
    );
    compare(
        "`Document::errors`, `n` unclosed brackets",
        5_000,
        unclosed,
        |text| Document::<File>::new_with(text, &UNLIMITED).errors().len(),
    );
    compare(
        "`parse_each`, `n` failed conversions",
        5_000,
        too_large,
        |text| {
            Let::parse_each(text.as_bytes())
                .filter(Result::is_err)
                .count()
        },
    );
    let with_errors = |times| (too_large(times), recover(&too_large(times)));
    compare(
        "`report`, `n` errors on one line",
        5_000,
        with_errors,
        |(text, errors)| {
            errors
                .iter()
                .map(|error| error.report("file", text).len())
                .sum::<usize>()
        },
    );
    compare(
        "`Error::custom` on each of `n` lines",
        5_000,
        missing,
        |text| {
            for (at, _) in text.match_indices(';') {
                black_box(Error::custom(text, Span::new(at, at + 1), "wrong"));
            }
        },
    );
    let chain = |errors| format!("let a = {}1;", "1 ^ 2 ^ ^ 3 ^ ".repeat(errors));
    compare(
        "`n` errors in one right-recursive chain",
        100,
        chain,
        |text| recover(text),
    );
}

fn trees() {
    let shapes = [
        ("`1+1+…`", "1+", ""),
        ("`1^1^…`", "1^", ""),
        ("`((…))`", "(", ")"),
    ];
    for (name, before, after) in shapes {
        let document = |terms| {
            Document::<File>::new(format!(
                "let a = {}1{};",
                before.repeat(terms),
                after.repeat(terms)
            ))
        };
        compare(
            &format!("`to_rowan`, {name}, `n` deep"),
            15_000,
            document,
            Document::to_rowan,
        );
    }
}

fn patterns() {
    let pair = |count: usize| {
        [count, count - 1].map(|words| {
            Regex::new(&format!("([a-z]{{1,{count}}} ?){{1,{words}}}")).expect("it is a pattern")
        })
    };
    let name = "`is_equivalent`, `([a-z]{1,n} ?){1,n}` and one word fewer";
    compare(name, 10, pair, |[one, other]| {
        one.is_equivalent(other).expect("it answers")
    });
    let name = "the same, which is refused at ten times";
    compare(name, 100, pair, |[one, other]| one.is_equivalent(other));
}

fn main() {
    let columns = [
        "task",
        "`n`",
        "time",
        "at ten times",
        "ratio",
        "peak memory",
        "at ten times",
    ];
    table("Many errors, deep trees and nested counts", &columns);
    errors();
    trees();
    patterns();
}
