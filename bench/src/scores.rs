//! A small C-like language, twice. One grammar cannot tell a type from a variable, so `T * p;`,
//! `T (x);` and `(T) -x` have two readings, and scores choose. Its twin knows a type by its capital
//! letter, and never forks. On [`text`] they give the same tree.

use fastrand::Rng;

/// The grammar, given its tokens for names and the attribute of the alternatives that should win.
macro_rules! c_like {
    ({ $($tokens:tt)* } $type_name:ident $(#[$score:ident])?) => {
        derivant::grammar! {
            skip r"[ \n]+";
            token Number = "[0-9]+";
            $($tokens)*

            pub struct Program = Statement*;
            pub enum Statement {
                $(#[$score])? Declare = $type_name Declarator ("=" Expr)? ";",
                Evaluate = Expr ";",
                While = "while" "(" Expr ")" "{" Statement* "}",
            }
            pub enum Declarator {
                Name = Name,
                Pointer = "*" Declarator,
                _ = "(" Declarator ")",
            }
            pub enum Expr {
                #[right(1)] Assign = Expr "=" Expr,
                #[left(2)] Less = Expr "<" Expr,
                #[left(3)] Add = Expr "+" Expr,
                #[left(3)] Subtract = Expr "-" Expr,
                #[left(4)] Multiply = Expr "*" Expr,
                #[prefix(5)] Negate = "-" Expr,
                #[prefix(5)] Dereference = "*" Expr,
                #[prefix(5)] $(#[$score])? Cast = "(" $type_name ")" Expr,
                #[postfix(6)] Call = Expr "(" Expr* % "," ")",
                Name = Name,
                Number = Number,
                _ = "(" Expr ")",
            }
        }
    };
}

pub mod ambiguous {
    c_like!({ token Name = "[A-Za-z][a-z0-9_]*"; } Name #[prefer]);
}

pub mod twin {
    c_like!({ token Name = "[a-z][a-z0-9_]*"; token TypeName = "[A-Z][a-z0-9_]*"; } TypeName);
}

/// `T` stands for a type, `v` for a variable and `N` for a number. The first six are ambiguous.
const STATEMENTS: [&str; 8] = [
    "T * v;",
    "T (v);",
    "T * * v;",
    "T * v = v(v, N) + v * N;",
    "T (* v) = v - N;",
    "v = (T) -v + N;",
    "T v = (v + N) * v;",
    "v(v, v < N);",
];

/// A seeded program with about so many lines, most of which are ambiguous.
pub fn text(lines: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let mut text = String::new();
    for _ in 0..lines / 20 {
        text.push_str("while (i < count) {\n");
        for _ in 0..18 {
            text.push_str("    ");
            for symbol in STATEMENTS[rng.usize(..STATEMENTS.len())].chars() {
                match symbol {
                    'T' => text.push_str(["T", "Node", "Buffer", "Size"][rng.usize(..4)]),
                    'v' => text.push_str(["p", "x", "next", "length", "item_2"][rng.usize(..5)]),
                    'N' => text.push_str(&rng.u16(..1000).to_string()),
                    other => text.push(other),
                }
            }
            text.push('\n');
        }
        text.push_str("}\n");
    }
    text
}
