//! The time and the peak heap of `print`. It is a program of its own, since counting slows the allocator.

use bench::{row, seconds, table};
use derivant::{Parse, Print, grammar};
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const MEGABYTE: usize = 1_000_000;

/// A tenth of the levels that the default depth limit allows.
const LEVELS: usize = 1500;

grammar! {
    #![print]
    skip r"\s+";
    token Id = "[a-z]+";
    token Number: u32 = "[0-9]+";
    token Real: f64 = r"[0-9]+\.[0-9]+";

    struct Program = Statement*;
    enum Statement {
        Let = "let" Id "=" Expr ";",
        #[prefer] Declare = Id "*" Id ";",
        Evaluate = Expr ";",
        Signs = "#" Sign* ";",
    }
    enum Sign { Up = "+", Down = "-" }
    enum Expr {
        #[left(1)] Or = Expr "|" Expr,
        #[left(2)] And = Expr "&" Expr,
        #[left(3)] Less = Expr "<" Expr,
        #[left(4)] Greater = Expr ">" Expr,
        #[right(5)] Cons = Expr ":" Expr,
        #[left(6)] Join = Expr "~" Expr,
        #[left(7)] Add = Expr "+" Expr,
        #[left(8)] Remainder = Expr "%" Expr,
        #[left(9)] Divide = Expr "/" Expr,
        #[left(10)] Times = Expr "*" Expr,
        #[prefix(11)] Negate = "-" Expr,
        #[right(12)] Power = Expr "^" Expr,
        List = "[" Expr* % "," "]",
        Id = Id,
        Number = Number,
        Real = Real,
        _ = "(" Expr ")",
    }
}

/// Statements with random operators between letters.
fn random_operators(bytes: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text = String::new();
    while text.len() < bytes {
        for _ in 0..20 {
            text.extend([rng.lowercase(), char::from(b"|&<>:~+%/*^"[rng.usize(..11)])]);
        }
        text.push_str("a;");
    }
    text
}

/// `item` as often as fits in `bytes`.
fn fill(item: &str, bytes: usize) -> String {
    item.repeat(bytes / item.len())
}

/// The least time of three runs.
fn fastest<T>(run: impl Fn() -> T) -> f64 {
    (0..3).map(|_| seconds(&run)).fold(f64::INFINITY, f64::min)
}

fn measure(name: &str, text: &str) {
    let program = Program::parse(text).expect("the text is a program");
    let parse = fastest(|| Program::parse(text));
    let print = fastest(|| program.print().expect("what parses prints"));
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    drop(program.print());
    let bytes = HEAP.peak_usage() - before;
    row([
        name.into(),
        format!("{:.1} kB", text.len() as f64 / 1e3),
        format!("{:.1} ms", print * 1e3),
        format!("{:.1}", print / parse),
        format!("{:.1}", bytes as f64 / text.len() as f64),
    ]);
}

fn main() {
    type Text = fn(usize) -> String;
    let shapes: [(&str, usize, Text); 10] = [
        ("`let abc = (1 + b) + 23;`", MEGABYTE, |bytes| {
            fill("let abc = (1 + b) + 23;", bytes)
        }),
        ("one list, `[a,a,…]`", MEGABYTE, |bytes| {
            format!("[{}a];", fill("a,", bytes))
        }),
        ("a node for each byte", MEGABYTE, |bytes| {
            format!("#{};", fill("+-", bytes))
        }),
        ("random operators of 11 levels", MEGABYTE, random_operators),
        ("`1.0;`, each respelled", MEGABYTE, |bytes| {
            fill("1.0;", bytes)
        }),
        ("`(a*b);`, each repaired", MEGABYTE, |bytes| {
            fill("(a*b);", bytes)
        }),
        ("one chain, `a+a+…`", LEVELS, |levels| {
            "a+".repeat(levels) + "a;"
        }),
        ("one chain, `a^a^…`", LEVELS, |levels| {
            "a^".repeat(levels) + "a;"
        }),
        ("`--…a`", LEVELS, |levels| "-".repeat(levels) + "a;"),
        ("`[[…]]`", LEVELS / 2, |levels| {
            "[".repeat(levels) + &"]".repeat(levels) + ";"
        }),
    ];
    table(
        "Printing",
        &[
            "Text",
            "Size",
            "`print`",
            "Times `parse`",
            "Heap bytes per byte",
        ],
    );
    for (name, size, text) in shapes {
        measure(name, &text(size));
        measure(name, &text(10 * size));
    }
}
