//! What errors say, and how they are drawn.

use derivant::{Error, Parse, Span, grammar};

grammar! {
    skip r"[ \t\r\n]+";
    token Name = r"\w+";
    token Text = r#""([^"\\\n]|\\n)*""#;
    pub struct Block = "{" (Name+ ("=" Text)? ";")* "}";
}

fn report(text: &str) -> String {
    Block::parse(text).unwrap_err().report("in.txt", text)
}

#[test]
fn an_error_is_one_line_and_can_cross_threads() {
    fn portable<T: std::error::Error + Send + Sync + 'static>(error: T) -> String {
        error.to_string()
    }
    let error = Block::parse("{\n a;\n b c  }").unwrap_err();
    assert_eq!(
        (error.line(), error.column(), error.span()),
        (3, 7, Span::new(12, 13))
    );
    assert_eq!(
        portable(error),
        r#"3:7: expected ";", "=" or Name, found "}""#
    );
}

#[test]
fn an_error_at_the_end_has_the_empty_span_there() {
    let error = Block::parse("{ a;  ").unwrap_err();
    assert_eq!(
        (error.span(), error.message()),
        (
            Span::new(6, 6),
            r#"expected "}" or Name, found end of input"#
        )
    );
    assert_eq!(
        crate::expected(&Block::parse("{} x").unwrap_err()),
        ["end of input"]
    );
}

#[test]
fn every_kind_of_line_end_counts_once() {
    for end in ["\n", "\r\n", "\r"] {
        let text = ["{", "a;", "é語 }", ""].join(end);
        let wanted = "error: expected \";\", \"=\" or Name, found \"}\"\n --> in.txt:3:4\n  |\n3 | é語 }\n  |     ^";
        assert_eq!(report(&text), wanted);
    }
}

#[test]
fn tabs_line_up() {
    let drawn = report("{\n\ta\t= b;");
    let [.., line, marks] = drawn.lines().collect::<Vec<_>>()[..] else {
        panic!()
    };
    assert_eq!(line.find("b;"), marks.find('^'), "{drawn}");
}

#[test]
fn a_huge_line_gives_a_short_report() {
    let half = "a ".repeat(2_500_000);
    let drawn = report(&format!("{{ {half}? {half}"));
    assert!(
        drawn.len() < 400 && drawn.contains("in.txt:1:5000003"),
        "{drawn}"
    );
    let drawn = report(&format!("{{ a = {}", "b".repeat(1_000_000)));
    assert!(drawn.len() < 500, "{drawn}");
}

#[test]
fn control_and_invisible_characters_show_as_escapes() {
    for (c, escape) in [
        ('\u{1b}', r"\u{1b}"),
        ('\0', r"\0"),
        ('\u{200b}', r"\u{200b}"),
        ('\u{202e}', r"\u{202e}"),
        ('\u{a0}', r"\u{a0}"),
    ] {
        let text = format!("{{ a = \"{c}\"; {c} }}");
        let drawn = Block::parse(&text)
            .unwrap_err()
            .report(format!("name{c}"), &text);
        assert!(
            !drawn.contains(c) && drawn.matches(escape).count() == 4,
            "{drawn}"
        );
    }
}

#[test]
fn a_broken_token_says_where_it_breaks() {
    assert!(
        report(r#"{ a = "one \q"; }"#)
            .ends_with(r#"this starts like Text, which cannot go on with the "q" at 1:13"#)
    );
    assert!(
        report(r#"{ a = "one"#)
            .ends_with("this starts like Text, but the input ends before that does")
    );
}

#[test]
fn a_report_takes_any_text_and_any_span() {
    let texts = ["", "é", "語\r\n語", "\u{feff}語", "\n\n", "\r"];
    for (text, other) in texts
        .into_iter()
        .flat_map(|text| texts.map(|other| (text, other)))
    {
        for (start, end) in (0..10).flat_map(|start| (0..10).map(move |end| (start, end))) {
            let drawn = Error::custom(text, Span::new(start, end), "bad\nthing").report("f", other);
            assert!(drawn.starts_with("error: bad\\nthing\n"), "{drawn}");
        }
    }
}

#[test]
fn a_long_token_that_breaks_off_is_followed_to_where_it_does() {
    grammar! {
        skip r"\s+";
        token Text = "'[a-z ]*'";
        struct Texts = Text*;
    }
    for len in [1, 31, 32, 33, 64, 500] {
        let text = format!("'{}\n'b'", "a".repeat(len));
        let error = Texts::parse(&text).unwrap_err();
        assert_eq!(error.related().next().unwrap().0.range(), len + 1..len + 2);
        assert_eq!(Texts::parse_recovering(&text).0, Some(Texts(vec!["'b'"])));
    }
}
