//! Checks that the peers do the work they are timed on.

use peers::ambiguous::{self, Grammar};
use peers::json::{self, Json};
use peers::lua::ast::{Expr, Stat};
use peers::lua::{self, lalrpop_logos};
use peers::rejecters;

#[test]
fn json_peers_build_the_same_tree() {
    let text = r#" {"a" : [ 1 , -0.5e2, true,false,null, [ ], { } ], "é\n":"12345678\u00e9\"" } "#;
    let items = vec![
        Json::Num(1.0),
        Json::Num(-50.0),
        Json::Bool(true),
        Json::Bool(false),
        Json::Null,
        Json::Array(vec![]),
        Json::Object(vec![]),
    ];
    let members = vec![
        ("a", Json::Array(items)),
        (r"é\n", Json::Str(r#"12345678\u00e9\""#)),
    ];
    assert_eq!(json::assert_same_trees(text), Some(Json::Object(members)));
    assert!(rejecters(&mut json::contenders(), text).is_empty());
}

#[test]
fn json_exponent_may_have_a_plus_sign() {
    assert_eq!(json::assert_same_trees("1E+2"), Some(Json::Num(100.0)));
}

#[test]
fn json_peers_are_strict() {
    let numbers = ["01", "-", "+1", "1.", ".5", "1e"];
    let strings = [
        "\"\t\"",
        "\"12345678\n12345678\"",
        r#""\x""#,
        r#""\u12""#,
        "\"a",
    ];
    let others = [
        "", "[1,]", "[,]", "[1 2]", "{1:2}", "[] []", "\u{C}1", "nul",
    ];
    for text in [&numbers[..], &strings, &others].concat() {
        assert_eq!(json::assert_same_trees(text), None, "{text:?}");
    }
}

fn stats(text: &str) -> Vec<Stat<'_>> {
    lalrpop_logos::parse(text).expect(text).stats
}

#[test]
fn lua_peers_accept_the_sample() {
    let rejecters = rejecters(&mut lua::contenders(), include_str!("sample.lua"));
    assert!(rejecters.is_empty(), "{rejecters:?}");
}

#[test]
fn lua_parenthesis_continues_a_call_wherever_it_can() {
    for head in [
        "f",
        "f()",
        "a = f",
        "local a = 1 + -f",
        "a = f{}",
        "repeat until f",
    ] {
        assert_eq!(stats(&format!("{head}\n(g)()")).len(), 1, "{head}");
    }
    for head in [
        "f();",
        "a = 1",
        "a = f ^ {}",
        "a = 's'",
        "local a",
        "goto a",
        "do end",
    ] {
        assert_eq!(stats(&format!("{head}\n(g)()")).len(), 2, "{head}");
    }
}

fn grouping(expr: &Expr) -> String {
    match expr {
        Expr::Name(name) => name.to_string(),
        Expr::Unary(_, operand) => format!("({})", grouping(operand)),
        Expr::Binary(_, left, right) => format!("({} {})", grouping(left), grouping(right)),
        other => panic!("unexpected {other:?}"),
    }
}

#[test]
fn lua_operators_group_as_in_the_manual() {
    for (source, expected) in [
        ("a - b - c", "((a b) c)"),
        ("a .. b .. c", "(a (b c))"),
        ("-a ^ -b ^ c", "((a ((b c))))"),
        ("not a == #b // c", "((a) ((b) c))"),
        ("a or b and c < d | e ~ f", "(a (b (c (d (e f)))))"),
        ("a ~ b & c << d .. e + f * g", "(a (b (c (d (e (f g))))))"),
    ] {
        let text = format!("return {source}");
        let [Stat::Return(values)] = &stats(&text)[..] else {
            panic!("{text} is not one return statement");
        };
        assert_eq!(grouping(&values[0]), expected, "{source}");
    }
}

#[test]
fn lua_errors_are_rejected() {
    let tokens = [
        "a = 3x = 1",
        "a = 1..2",
        "a = '\\q'",
        "a = 'x\n'",
        "a = [=[]]",
        "--[[ a",
    ];
    let phrases = [
        "a",
        "f() = 1",
        "(a) = 1",
        "return 1 a = 2",
        "a = {,}",
        "a = 1 (g)",
    ];
    for text in tokens.into_iter().chain(phrases) {
        assert_eq!(lalrpop_logos::parse(text), None, "{text:?}");
    }
}

#[test]
fn forests_hold_every_tree() {
    for (grammar, counts) in [
        (Grammar::Sum, [1, 1, 2, 5, 14, 42, 132, 429]),
        (Grammar::Triple, [1, 1, 3, 10, 38, 154, 654, 2871]),
    ] {
        for (n, count) in (1..).zip(counts) {
            let text = grammar.input(n);
            assert_eq!(
                ambiguous::gearley::count_trees(grammar, &text),
                Some(count),
                "gearley, {text}"
            );
            assert_eq!(
                ambiguous::rustemo::count_trees(grammar, &text),
                Some(count),
                "rustemo, {text}"
            );
        }
    }
}

#[test]
fn ambiguous_peers_reject_other_sentences() {
    let mut peers = ambiguous::contenders(Grammar::Sum);
    for text in ["", "a+", "aa", "a+b"] {
        assert_eq!(rejecters(&mut peers, text).len(), peers.len(), "{text:?}");
    }
}
