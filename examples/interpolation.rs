//! Strings that hold expressions, which hold strings. There are no lexer modes: inside a string,
//! the parser accepts other tokens than outside.

use derivant::{Parse, grammar};

grammar! {
    skip r"\s+";
    token Number: i64 = r"[0-9]+";
    // Nothing is skipped before an immediate token, so spaces in a string are kept.
    #[immediate] token Characters = r#"[^"\\{]+"#;
    #[immediate] token Escape = r"\\.";

    enum Expr {
        #[left(1)] Add = Expr "+" Expr,
        Number = Number,
        Text = "\"" Piece* "\"",
    }

    enum Piece {
        Characters = Characters,
        Escape = Escape,
        Hole = "{" Expr "}",
    }
}

fn evaluate(expr: &Expr<'_>) -> String {
    let piece = |piece: &Piece<'_>| match piece {
        Piece::Characters(text) => (*text).into(),
        Piece::Escape(text) => text[1..].into(),
        Piece::Hole(inner) => evaluate(inner),
    };
    match expr {
        Expr::Add(left, right) => evaluate(left) + &evaluate(right),
        Expr::Number(number) => number.to_string(),
        Expr::Text(pieces) => pieces.iter().map(piece).collect(),
    }
}

fn main() -> Result<(), derivant::Error> {
    let text = evaluate(&Expr::parse(r#"" a { "b \{{ 1 + 2 }}" + " " } c""#)?);
    assert_eq!(text, " a b {12}  c");
    println!("{text}");
    Ok(())
}
