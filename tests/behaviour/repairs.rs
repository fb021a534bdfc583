//! Recovery from what people really type, in a grammar with no annotation.

use crate::messages::Program;
use derivant::{Document, Error, NodeKind, Parse, grammar};

/// The damaged text must give one error, and the tree of the text that it was `meant` to be.
#[track_caller]
fn check(text: &str, message: &str, meant: &str) {
    let (program, errors) = Program::parse_recovering(text);
    assert_eq!(Vec::from_iter(errors.iter().map(Error::message)), [message]);
    assert_eq!(program, Some(Program::parse(meant).unwrap()));
}

#[test]
fn a_line_break_is_evidence_of_a_missing_terminator() {
    check("x = f(a)\ny = 2;", r#"missing ";""#, "x = f(a); y = 2;");
    // `x = y = 2;` would parse as well, had the second line been indented as a part of the first.
    check(
        "f(a, b\ng = 2;",
        r#"missing ")" then ";""#,
        "f(a, b); g = 2;",
    );
}

#[test]
fn an_unfinished_line_is_closed_and_the_next_lines_survive() {
    check(
        "{\n  f(a,\n  if (x) { y(); }\n  let z = 2;\n}",
        r#"missing an expression then ")" then ";""#,
        "{ f(a); if (x) { y(); } let z = 2; }",
    );
    check(
        "{\n  for (i = 0; i <\n  g();\n  h();\n}",
        r#"missing an expression then ";" then ")" then "{" then "}" at the end of the line"#,
        "{ g(); h(); }",
    );
}

#[test]
fn a_deeper_line_is_evidence_of_an_opening_bracket() {
    check(
        "while (a\n  f();\n  g();\n}\nh();",
        r#"missing ")" then "{""#,
        "while (a) { f(); g(); } h();",
    );
}

#[test]
fn indentation_says_where_a_closing_bracket_belongs() {
    check(
        "if (a) {\n  while (b) {\n    f();\n  g();\n}\nh();",
        r#"missing "}" at the end of the line"#,
        "if (a) { while (b) { f(); } g(); } h();",
    );
}

#[test]
fn the_lines_after_an_unclosed_string_or_comment_survive() {
    check("f(\"abc, 1);\ng();", "unclosed text", "f(); g();");
    check(
        "f(\"abc, \"d\", \"e\");\ng();",
        "unclosed text",
        "f(); g();",
    );
    check(
        "f(); /* one\n two, three\ng();\nh();",
        "unclosed comment",
        "f(); g(); h();",
    );
    check(
        "x = \"\"\"one;\nf();\ny = \"\"\"two words\"\"\";",
        "unclosed long text",
        "f(); y = \"\"\"two words\"\"\";",
    );
}

#[test]
fn closing_what_is_open_comes_before_a_deletion_further_back() {
    check(
        "{ f(g(a }",
        r#"missing ")" then ")" then ";""#,
        "{ f(g(a)); }",
    );
}

#[test]
fn a_keyword_as_a_name_is_replaced() {
    check(
        "let for = 1; f();",
        r#""for" is a keyword, and cannot be a name"#,
        "f();",
    );
}

const SOUND: &str = "let a = [1, f(2)];
if (a < 1 and g(a, \"b\")) {
    for (i = 0; i < 10; i = i + 1) {
        h(i,
            -a * 2);
    }
} else {
    while (!a) { return null; }
}
z();
";

/// Each text that is left if a line of [`SOUND`] keeps only its first characters, and is then wrong.
fn cut_lines() -> impl Iterator<Item = String> {
    let ends = SOUND.match_indices('\n').map(|(end, _)| end);
    let cuts = ends.flat_map(|end| {
        let start = SOUND[..end].rfind('\n').map_or(0, |at| at + 1);
        (start + 1..end).map(move |cut| [&SOUND[..cut], &SOUND[end..]].concat())
    });
    cuts.filter(|text| Program::recognize(text).is_err())
}

#[test]
fn a_line_that_is_cut_anywhere_is_nearly_always_one_error() {
    let counts = Vec::from_iter(cut_lines().map(|text| Program::parse_recovering(&text).1.len()));
    let single = counts.iter().filter(|&&errors| errors == 1).count();
    assert!(
        counts.len() > 100 && 100 * single >= 95 * counts.len(),
        "{counts:?}"
    );
}

#[test]
fn no_keyword_is_invented() {
    for text in cut_lines() {
        let document = Document::<Program<'_>>::new(&text);
        let is_corrected = |error: &Error| error.message().contains("did you mean");
        if document.errors().iter().any(is_corrected) {
            continue;
        }
        let missing = document
            .root()
            .descendants()
            .filter(|node| node.kind() == NodeKind::Missing);
        for name in missing.filter_map(|node| node.name()) {
            // The one keyword that a later one calls for.
            assert!(
                !name.starts_with(char::is_lowercase) || name == "if",
                "{name} in {text}"
            );
        }
    }
}

grammar! {
    skip r"\s+";
    token Word = "[a-z]+";
    token Int = "[0-9]+";
    pub struct Settings = Setting*;
    pub struct Setting = key:Word "=" value:Value ";" span:@;
    pub enum Value { Int = Int, List = "[" Value* % "," "]", Named = "@" Word Value, #[error] Unknown = @ }
}

#[test]
fn the_lossless_tree_and_the_typed_tree_agree_on_what_is_broken() {
    let sound = "a = [1, @b [2, 3]];\nc = 4;\nd = @e 5;\n";
    let mut rng = fastrand::Rng::with_seed(2);
    let (mut unknown, mut dropped) = (0, 0);
    for _ in 0..1000 {
        let (mut text, at) = (sound.to_owned(), rng.usize(..sound.len() - 4));
        text.replace_range(
            at..at + rng.usize(..4),
            ["", "?", "@", "=", ","][rng.usize(..5)],
        );
        let typed = Settings::parse_recovering(&text)
            .0
            .map_or(Vec::new(), |all| all.0);
        let document = Document::<Settings<'_>>::new(&text);
        let settings = document
            .root()
            .descendants()
            .filter(|node| node.name() == Some("Setting"));
        let (broken, kept): (Vec<_>, Vec<_>) = settings.partition(|node| node.is_broken());
        let starts = typed.iter().map(|setting| setting.span.start);
        assert!(
            kept.iter().map(|node| node.span().start).eq(starts),
            "{text}"
        );

        let is_outermost =
            |node: &derivant::Node<'_>| !node.ancestors().any(|outer| outer.is_broken());
        let values = kept
            .iter()
            .flat_map(|node| node.descendants())
            .filter(is_outermost);
        let lossless = values
            .filter(|node| node.alternative() == Some("Unknown"))
            .count();
        assert_eq!(
            lossless,
            format!("{typed:?}").matches("Unknown").count(),
            "{text}"
        );
        (unknown, dropped) = (unknown + lossless, dropped + broken.len());
    }
    assert!(unknown > 50 && dropped > 50, "{unknown} {dropped}");
}

mod with_indentation {
    use derivant::{Document, Parse, grammar};

    grammar! {
        indentation Newline Indent Dedent;
        skip r"[ \t]+" | r"--[^\r\n]*";
        token Word = "[a-z]+";
        pub struct Plan = Step*;
        pub enum Step {
            Run = "run" Argument Newline,
            Task = "task" Word Body,
            Check = "when" Argument Body otherwise:("otherwise" Body)?,
        }
        pub struct Body = Newline Indent Step+ Dedent;
        pub enum Argument { Word = Word, List = "(" Argument* ")" }
    }

    const PLAN: &str = "task a
    when b
        run c

        -- then
        when d
            run e
        run f
    otherwise
        run g
    run h
run i
";

    #[test]
    fn a_character_inside_an_indentation_is_one_error_and_ends_no_block() {
        for sound in [PLAN.to_owned(), PLAN.replace('\n', "\r\n")] {
            let is_inside = |&at: &usize| {
                let line = &sound[sound[..at].rfind('\n').map_or(0, |end| end + 1)..=at];
                line.bytes().all(|byte| byte == b' ')
            };
            let places = Vec::from_iter((0..sound.len()).filter(is_inside));
            assert!(places.len() > 50);
            for (at, stray) in places
                .iter()
                .flat_map(|&at| ["x", "(", "é"].map(|own| (at, own)))
            {
                let text = [&sound[..at], stray, &sound[at..]].concat();
                let (plan, errors) = Plan::parse_recovering(&text);
                assert_eq!(errors.len(), 1, "{text}{errors:?}");
                assert_eq!(plan, Plan::parse(&sound).ok(), "{text}");

                let mut document = Document::<Plan<'_>>::new(&sound);
                document.edit(at..at, stray).unwrap();
                assert_eq!(document.errors(), errors, "{text}");
                let leaves = document.root().descendants();
                let leaves = leaves.filter(|node| node.children().next().is_none());
                assert_eq!(
                    String::from_iter(leaves.map(|node| &text[node.span()])),
                    text
                );
            }
        }
    }

    #[test]
    fn a_bracket_that_has_ended_the_blocks_does_not_take_in_all_the_rest() {
        let rest = "    task b\n        run c\n".repeat(200);
        let text = format!("task a\n    run b\nrun (c\n{rest}run d e\n");
        let (plan, errors) = Plan::parse_recovering(&text);
        assert_eq!(errors[0].message(), r#"missing ")""#);
        assert_eq!(
            Vec::from_iter(errors.iter().map(|error| error.line())),
            [4, 404]
        );
        assert_eq!(Document::<Plan<'_>>::new(&text).errors(), errors);
        assert_eq!(plan.unwrap().0.len(), 2 + 200 + 1);
    }
}
