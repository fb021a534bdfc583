//! `parse_prefix`.

use crate::data::Value;
use derivant::{ErrorKind, Parse, grammar};

grammar! {
    skip " +";
    token Number: u32 = r"[0-9]+";
    rule Sum -> u32 { terms:Number+ % "+" => terms.iter().sum() }
    struct Numbers = Number*;
}

#[test]
fn the_longest_sentence_wins_and_ends_at_its_last_token() {
    assert_eq!(Sum::parse_prefix(" 1 + 2 + ?"), Ok((3, 6)));
    assert_eq!(Sum::parse_prefix("1 + 2  "), Ok((3, 5)));
    assert_eq!(Sum::parse_prefix("12é"), Ok((12, 2)));
    assert_eq!(Sum::parse_prefix("\u{FEFF}1 1"), Ok((1, 4)));
    assert_eq!(Value::parse_prefix("[1] /* unclosed").unwrap().1, 3);
}

#[test]
fn a_sentence_may_be_empty() {
    assert_eq!(Numbers::parse_prefix("  x"), Ok((Numbers(vec![]), 0)));
    assert_eq!(Numbers::parse_prefix(""), Ok((Numbers(vec![]), 0)));
}

#[test]
fn without_a_sentence_the_error_is_that_of_parse() {
    for text in ["", "  ", "[1, ?", "nullx"] {
        assert_eq!(
            Value::parse_prefix(text).unwrap_err(),
            Value::parse(text).unwrap_err()
        );
    }
    assert_eq!(
        Sum::parse_prefix("1 + 99999999999 x").unwrap_err().kind(),
        ErrorKind::Conversion
    );
}

#[test]
fn guards_have_a_say() {
    grammar! {
        context u32;
        struct Even = ("." do { *context += 1 })* if { *context % 2 == 0 };
    }
    assert_eq!(Even::parse_prefix("..... x").unwrap().1, 4);
}

#[test]
fn the_end_of_a_prefix_closes_its_blocks() {
    grammar! {
        indentation Newline Indent Dedent;
        skip " +";
        token Name = "[a-z]+";
        enum Node { Leaf = Name Newline, Branch = Name ":" Newline Indent Node+ Dedent }
    }
    let branch = Node::Branch("a", vec![Node::Leaf("b")]);
    assert_eq!(
        Node::parse_prefix("a:\n  b %> rest"),
        Ok((branch.clone(), 6))
    );
    assert_eq!(Node::parse_prefix("a:\n  b\nc\n"), Ok((branch, 6)));
}

#[test]
fn it_agrees_with_trying_every_prefix() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let text: String = (0..rng.usize(..12))
            .map(|_| ["1 ", "+", " ", "?"][rng.usize(..4)])
            .collect();
        let longest = (0..=text.len())
            .rev()
            .find(|&end| Sum::recognize(&text[..end]).is_ok());
        let end = longest.map(|end| text[..end].trim_end().len());
        assert_eq!(
            Sum::parse_prefix(&text).ok().map(|found| found.1),
            end,
            "{text:?}"
        );
    }
}
