//! Spans, and where empty matches sit.

use derivant::{Parse, grammar};

grammar! {
    skip r"\s+";
    pub struct Gap = span:@;
    pub struct Inner = before:Gap "x" middle:Gap "y" after:Gap span:@;
    pub struct Outer = "[" first:Gap inner:Inner both:Both "]";
    pub struct Both = a:Gap b:Gap span:@;
    pub struct Items = "[" items:(Gap "k" "m"? @)* "]";
    pub enum Chain { More = gap:Gap rest:Chain "b" span:@, One = "a" }
    pub struct Chained = "[" Chain "]";
}

#[test]
fn an_empty_match_sits_after_the_last_token_or_at_its_parents_start() {
    let Outer { first, inner, both } = Outer::parse(" [  x  y  ] ").unwrap();
    let spans = [
        first.span,
        inner.before.span,
        inner.middle.span,
        inner.after.span,
        inner.span,
        both.a.span,
        both.span,
    ];
    assert_eq!(
        spans.map(|span| span.range()),
        [2..2, 4..4, 5..5, 8..8, 4..8, 8..8, 8..8]
    );
    assert_eq!(Inner::parse("  x y").unwrap().before.span.range(), 2..2);
    assert_eq!(Gap::parse("   ").unwrap().span.range(), 0..0);
}

#[test]
fn in_a_group_the_span_is_the_groups() {
    let items = Items::parse("[ k m  k ]").unwrap().items;
    let spans: Vec<_> = items
        .iter()
        .map(|(gap, _, span)| (gap.span.range(), span.range()))
        .collect();
    assert_eq!(spans, [(1..1, 2..5), (5..5, 7..8)]);
}

#[test]
fn hidden_left_recursion_has_the_same_spans() {
    let Chained(Chain::More { gap, rest, span }) = Chained::parse("[  a b b ]").unwrap() else {
        panic!()
    };
    let Chain::More {
        gap: inner_gap,
        span: inner,
        ..
    } = *rest
    else {
        panic!()
    };
    assert_eq!(
        [gap.span, span, inner_gap.span, inner].map(|span| span.range()),
        [3..3, 3..8, 3..3, 3..6]
    );
}
