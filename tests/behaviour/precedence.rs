//! Precedence through the macros. The engine's own tests try random tables.

use derivant::{Parse, Verdict, check, grammar};

grammar! {
    skip r"\s+";
    token Name = r"[a-z]+";
    pub rule Expr -> String {
        #[prefix(0)] "fn" x:Name "=>" e:Expr => format!("(fn {x} {e})"),
        #[right(1)] a:Expr "?" b:Expr ":" c:Expr => format!("({a} ? {b} : {c})"),
        #[left(3)] a:Expr op:("+" | "-") b:Expr => format!("({a} {op} {b})"),
        #[prefix(4)] "-" a:Expr => format!("(-{a})"),
        #[left(5)] f:Expr x:Expr => format!("({f} {x})"),
        #[postfix(6)] a:Expr "[" i:Expr "]" => format!("({a}[{i}])"),
        "(" e:Expr ")" => e,
        n:Name => n.into(),
    }
    pub rule Chain -> String {
        #[nonassoc(1)] a:Chain rest:("<" Chain)+ => format!("({a} < {})", rest.join(" < ")),
        #[left(2)] a:Chain "+" b:Chain => format!("({a} + {b})"),
        n:Name => n.into(),
    }
    pub struct Angled = "|" Sum "+" ";";
    pub enum Sum { #[left(1)] Add = Sum "+" Sum, #[left(2)] Mul = Sum "*" Sum, One = "1" }
}

#[test]
fn mixfix_forms_and_juxtaposition_group_as_in_a_pratt_parser() {
    for (text, tree) in [
        (
            "a ? b ? c : d : e ? f : g",
            "(a ? (b ? c : d) : (e ? f : g))",
        ),
        ("f x y[i + j] - -g z", "(((f x) (y[(i + j)])) - (-(g z)))"),
        ("f - x", "(f - x)"),
        ("f fn x => x + y", "(f (fn x (x + y)))"),
    ] {
        assert_eq!(Expr::parse(text).as_deref(), Ok(tree));
    }
}

#[test]
fn an_operators_token_can_still_follow_an_expression() {
    assert_eq!(
        Angled::parse("| 1 * 1 + ;"),
        Ok(Angled(Sum::Mul(Box::new(Sum::One), Box::new(Sum::One))))
    );
    assert_eq!(check::<Sum>(), Ok(Verdict::Proved));
}

#[test]
fn an_operator_can_repeat_its_right_operand() {
    assert_eq!(
        Chain::parse("a + b < c + d < e").unwrap(),
        "((a + b) < (c + d) < e)"
    );
}
