//! Newline, indent and dedent tokens.

use derivant::{Parse, grammar};

grammar! {
    indentation Newline Indent Dedent;
    skip r"\s+" | r"#[^\r\n]*";
    token Name = "[a-z]+";

    pub rule Lines -> String { all:Line* => all.concat() }
    rule Line -> String {
        words:Word+ Newline => format!("{};", words.join(" ")),
        name:Name ":" Newline Indent body:Line+ Dedent => format!("{name}{{{}}}", body.concat()),
    }
    rule Word -> String { n:Name => n.into(), "(" words:Word* ")" => format!("({})", words.join(" ")) }
    pub struct Block = Name ":" Newline Indent (Name Newline)+ Dedent span:@;
    pub struct Separated = Name+ % Newline;
}

#[test]
fn blocks_follow_indentation_however_lines_end() {
    let lines = [
        "",
        "# note",
        "a:  # note",
        "    b c",
        "",
        "  # note",
        "    d:",
        "     \te (f",
        "g",
        ")",
        "   ",
        "h:",
        "\ti",
    ];
    for end in ["\n", "\r\n", "\r"] {
        for tail in ["", end, "  # note", &format!("{end}{end}  ")] {
            let text = format!("\u{feff}{}{tail}", lines.join(end));
            assert_eq!(
                Lines::parse(&text).as_deref(),
                Ok("a{b c;d{e (f g);}}h{i;}"),
                "{text:?}"
            );
        }
    }
    assert_eq!(Lines::parse(" \n# note").as_deref(), Ok(""));
}

#[test]
fn wrong_indentation_is_named() {
    for (text, error) in [
        (
            "a\n  b",
            r#"2:3: expected "(", Name or end of input, found a deeper indentation"#,
        ),
        ("a:\nb", r#"2:1: expected Indent, found "b""#),
        (
            "a:\n    b\n  c",
            "3:3: this indentation matches no enclosing block",
        ),
        (
            "a:\n\tb\n        c",
            "3:9: this indentation mixes tabs and spaces in another way than its block",
        ),
        (
            "a (b\n",
            r#"2:1: expected "(", ")" or Name, found end of input"#,
        ),
    ] {
        assert_eq!(Lines::parse(text).unwrap_err().to_string(), error);
    }
    assert_eq!(
        Block::parse("a # note\n:").unwrap_err().to_string(),
        r#"1:9: expected ":", found end of line"#
    );
}

#[test]
fn a_blocks_span_ends_at_its_last_word() {
    assert_eq!(
        Block::parse("a:\n  b  # note\n\n# note\n")
            .unwrap()
            .span
            .range(),
        0..6
    );
}

#[test]
fn newlines_can_separate() {
    for text in ["a\nb", "a\n\nb\n# note\n"] {
        assert_eq!(Separated::parse(text), Ok(Separated(vec!["a", "b"])));
    }
}
