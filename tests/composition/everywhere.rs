//! Streams, recovery and documents see through a seam, and agree with `parse`.

use crate::data::{Member, Value};
use derivant::{Document, ErrorKind, Parse, grammar};

mod sums {
    derivant::grammar! {
        skip r"\s+" | "//[^\n]*";
        token Number: u32 = "[0-9]+";
        pub enum Sum { #[left(1)] Add = Sum "+" Sum, Number = Number, Zero = "zero", _ = "(" Sum ")" }
    }
}

// Each grammar is reached once.
grammar! {
    use crate::data::Value<'src>;
    use sums::Sum;
    skip " +";
    token Name = "[a-z]+";
    struct File = Line*;
    enum Line { Data = Name "=" Value "\n", Sum = Name ":" Sum "\n" span:@, Blank = "\n" }
}

// Here one is reached twice.
grammar! {
    use Line<'src> as Entry;
    use crate::data::Member<'src>;
    skip " +";
    struct Mixed = ("-" Entry)* "with" Member* % ",";
}

/// Sentences of a rule, and the same with a few characters changed.
fn texts<R: Parse>(count: usize) -> impl Iterator<Item = String> {
    let mut rng = fastrand::Rng::with_seed(5);
    derivant::sentences::<R>(9, 30)
        .take(count)
        .flat_map(move |text| {
            let mut changed: Vec<char> = text.chars().collect();
            for _ in 0..rng.usize(1..4) {
                let at = rng.usize(..=changed.len());
                let end = changed.len().min(at + rng.usize(..2));
                changed.splice(at..end, rng.choice(*b" \n\n+[]{},:=(/*a1").map(char::from));
            }
            [text, changed.into_iter().collect()]
        })
}

macro_rules! agrees_with_parse {
    ($name:ident, $rule:ident) => {
        #[test]
        fn $name() {
            let mut document = Document::<$rule<'_>>::new("");
            let (mut valid, mut invalid) = (0, 0);
            for text in texts::<$rule<'_>>(300) {
                let parsed = $rule::parse(&text);
                let place = parsed.as_ref().err().map(|error| error.span().start);
                *if parsed.is_ok() {
                    &mut valid
                } else {
                    &mut invalid
                } += 1;

                let (recovered, errors) = $rule::parse_recovering(&text);
                assert_eq!(errors.is_empty(), parsed.is_ok(), "{text:?}");
                assert!(
                    parsed.is_err() || recovered == parsed.clone().ok(),
                    "{text:?}"
                );

                let mut stream = $rule::derivative();
                let fed = text
                    .split_inclusive(|_| true)
                    .try_for_each(|piece| stream.feed(piece));
                let streamed = fed.and_then(|()| stream.parse());
                assert_eq!(streamed.as_ref().ok(), parsed.as_ref().ok(), "{text:?}");
                assert_eq!(
                    streamed.err().map(|error| error.span().start),
                    place,
                    "{text:?}"
                );

                let old = document.text().to_owned();
                let same = old
                    .bytes()
                    .zip(text.bytes())
                    .take_while(|(a, b)| a == b)
                    .count();
                document.edit(same..old.len(), &text[same..]).unwrap();
                assert_eq!(document.parse().ok(), parsed.ok(), "{text:?}");
                let of_syntax = errors
                    .iter()
                    .filter(|error| error.kind() == ErrorKind::Syntax);
                assert_eq!(document.errors().len(), of_syntax.count(), "{text:?}");
            }
            assert!(valid > 300 && invalid > 100, "{valid} and {invalid}");
        }
    };
}

agrees_with_parse!(where_each_grammar_is_reached_once, File);
agrees_with_parse!(where_one_is_reached_twice, Mixed);

#[test]
fn recovery_makes_the_error_variant_of_a_used_rule() {
    let (file, errors) = File::parse_recovering("a = [1 2]\nb =\nc : 1 +\n2\n");
    let messages: Vec<String> = errors.iter().map(ToString::to_string).collect();
    assert_eq!(messages.len(), 2, "{messages:?}");
    assert_eq!(messages[0], r#"1:8: missing ",""#);
    assert!(matches!(
        file.unwrap().0[..],
        [
            Line::Data("a", Value::List(_)),
            Line::Data("b", Value::Invalid(_)),
            Line::Sum { .. }
        ]
    ));
}

#[test]
fn a_document_has_the_nodes_and_the_comments_of_a_used_rule() {
    let document = Document::<Mixed<'_>>::new("- a = {b: /* c */ 1}\nwith d: [2]");
    let nodes = || document.root().descendants();
    let members = nodes().filter_map(|node| document.value::<Member<'_>>(node));
    assert_eq!(
        members
            .map(|member| member.unwrap().key)
            .collect::<Vec<_>>(),
        ["b", "d"]
    );
    assert_eq!(
        nodes()
            .filter_map(|node| document.value::<Line<'_>>(node))
            .count(),
        1
    );
    assert!(nodes().any(|node| node.text() == "/* c */"));
}

#[test]
fn a_stream_says_what_may_come_on_both_sides_of_the_seam() {
    let mut stream = File::derivative();
    stream.feed("a : (1) ").unwrap();
    let expected: Vec<String> = stream.expected().map(|token| token.to_string()).collect();
    assert_eq!(expected, [r#""\n""#, r#""+""#]);
}

#[test]
fn a_word_is_completed_where_either_grammar_may_go_on() {
    grammar! {
        use sums::Sum;
        skip " +";
        struct Range = Sum "until" Sum;
    }
    let completions = |text| {
        let mut stream = Range::derivative();
        stream.feed(text).unwrap();
        let (word, tokens) = stream.completions();
        (
            word.start,
            tokens
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>()
                .join(" "),
        )
    };
    assert_eq!(completions("1 un"), (2, r#""until""#.into()));
    assert_eq!(completions("1 "), (2, r#""+" "until""#.into()));
    assert_eq!(completions("1 until ze"), (8, r#""zero""#.into()));
}

#[test]
fn recovery_inserts_the_first_token_of_a_rule_that_skips_nothing() {
    grammar! {
        token Name = "[a-z]+";
        struct Variable = "$" Name;
    }
    grammar! {
        use Variable<'src>;
        skip " +";
        struct Sets = ("=" Variable ";")*;
    }
    let text = "= a; = $b;";
    let (sets, errors) = Sets::parse_recovering(text);
    assert_eq!(sets, Some(Sets(vec![Variable("a"), Variable("b")])));
    assert!(
        errors
            .iter()
            .map(ToString::to_string)
            .eq([r#"1:3: missing "$""#]),
        "{errors:?}"
    );

    let document = Document::<Sets<'_>>::new(text);
    assert_eq!(
        (document.errors().len(), document.root().text()),
        (1, text.into())
    );
}
