//! The macro's work, and the code that it leaves to rustc, grow in proportion to the grammar.
//!
//! Allocations stand for the work, since nearly every step of the macro makes some.

use proc_macro2::{TokenStream, TokenTree};

fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

fn count_tokens(tokens: TokenStream) -> u64 {
    let count = |token| match token {
        TokenTree::Group(group) => 1 + count_tokens(group.stream()),
        _ => 1,
    };
    tokens.into_iter().map(count).sum()
}

/// The tokens of the expansion, and the allocations that it took.
fn cost(settings: &str, rules: &str) -> [u64; 2] {
    let source = format!(
        r#"{settings} skip " +"; token Name = "[A-Za-z0-9]+"; pub struct File = Item*; {rules}"#
    );
    let input: TokenStream = source.parse().unwrap();
    let mut code = TokenStream::new();
    let allocations = allocation_counter::measure(|| code = derivant_codegen::grammar(input));
    assert!(!code.to_string().contains("compile_error"), "{source}");
    [count_tokens(code), allocations.count_total]
}

/// Quadratic growth would be 64 times.
#[track_caller]
fn assert_linear(settings: &str, size: usize, rules: impl Fn(usize) -> String) {
    let [small, large] = [size, 8 * size].map(|size| cost(settings, &rules(size)));
    let ratios = [0, 1].map(|at| large[at] / small[at]);
    assert!(ratios[0] <= 8 && ratios[1] <= 10, "{small:?} to {large:?}");
}

fn keywords(count: usize, suffix: &str) -> Vec<String> {
    (0..count).map(|at| format!("\"k{at}\"{suffix}")).collect()
}

fn types(count: usize) -> String {
    let variants = each(count, |at| format!("V{at} = R{at},"));
    let structs = each(count, |at| {
        format!(r#"pub struct R{at} = "k{at}" Name ("(" Item ")")? ";";"#)
    });
    format!("pub enum Item {{ {variants} }} {structs}")
}

#[test]
fn alternatives() {
    assert_linear("", 100, |count| {
        let variants = each(count, |at| format!(r#"V{at} = "k{at}" Name,"#));
        format!("pub enum Item {{ {variants} }}")
    });
}

#[test]
fn soft_keywords_in_any_case() {
    assert_linear("", 100, |count| {
        let words = keywords(count, "i");
        let (all, choice) = (words.join(" "), words.join(" | "));
        format!("soft {all}; pub struct Item = ({choice}) Name;")
    });
}

#[test]
fn types_that_hold_each_other() {
    assert_linear("", 30, types);
}

#[test]
fn visitors_and_printers() {
    assert_linear("#![visit] #![print]", 30, types);
}

#[test]
fn a_keyword_adds_no_code_but_its_place_in_a_table() {
    let tokens = |count| {
        let choice = keywords(count, "i").join(" | ");
        cost("", &format!("pub struct Item = ({choice}) Name;"))[0]
    };
    // Two tokens in the table of reductions, and two in the copy of the source for a release build.
    assert_eq!(tokens(110) - tokens(10), 4 * 100);
}
