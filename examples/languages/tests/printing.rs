//! The heap that `print` needs. It is one test, since the allocator counts for all threads.

use derivant::{Parse, Print, grammar};
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const MAX_BYTES_PER_BYTE: usize = 30;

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

#[test]
fn printing_takes_a_few_bytes_for_each_byte_of_text() {
    let bytes = 30_000;
    let levels = 15_000;
    for (name, text) in [
        ("statements", fill("let abc = (1 + b) + 23;", bytes)),
        ("a left chain", "a+".repeat(levels) + "a;"),
        ("a right chain", "a^".repeat(levels) + "a;"),
        ("prefixes", "-".repeat(levels) + "a;"),
        (
            "nested lists",
            "[".repeat(levels / 2) + &"]".repeat(levels / 2) + ";",
        ),
        ("a long list", format!("[{}a];", fill("a,", bytes))),
        ("dense tokens", format!("#{};", fill("+-", bytes))),
        ("many levels", random_operators(bytes)),
        ("respelled numbers", fill("1.0;", bytes)),
        ("preferred rivals", fill("(a*b);", bytes)),
    ] {
        let program = Program::parse(&text).unwrap();
        // This fills the tables that depend on the grammar alone.
        let printed = program.print().unwrap();
        let before = HEAP.current_usage();
        HEAP.reset_peak_usage();
        drop(program.print());
        let per_byte = (HEAP.peak_usage() - before).div_ceil(printed.len());
        assert!(per_byte <= MAX_BYTES_PER_BYTE, "{name}: {per_byte}");
        assert!(Program::parse(&printed).unwrap() == program, "{name}");
    }
}
