//! Choices that the next token does not decide, and what `forks` says of them.

use derivant::{Document, ErrorKind, Parse, grammar};

mod members {
    derivant::grammar! {
        skip r"\s+";
        token Name = "[a-zA-Z]+";
        rule TypeName -> &'src str { Name }

        pub struct Members = Member*;
        pub enum Member {
            Field = FieldModifier* Type Name ("=" Value)? ";",
            Method = MethodModifier* Type Name "(" ")" ";",
        }
        pub enum FieldModifier { Public = "public", Static = "static", Volatile = "volatile" }
        pub enum MethodModifier { Public = "public", Static = "static", Native = "native" }
        pub struct Type = TypeName ("<" Type+ % "," ">")?;
        pub enum Value {
            Variable = Name ("." Name)?,
            Class = TypeName "." "class",
            List = "{" (Value+ % ",")? ","? "}",
        }
    }
}

const MEMBERS: &str = "public static Map<A, List<B>> a = { x.y, T.class, };\n\
                       public static Map<A, List<B>> b();\n";

#[test]
fn lists_of_modifiers_kinds_of_names_and_trailing_commas_need_no_graph() {
    let forks = members::Members::forks(MEMBERS).unwrap();
    assert_eq!(forks.on_graph(), 0);
    assert!(2 * forks.forked() > forks.tokens(), "{forks}");
    let all: usize = forks.causes().map(|(_, tokens)| tokens).sum();
    assert_eq!(all, forks.forked());

    // Every reading is kept on the graph.
    let forest = members::Members::parse_all(MEMBERS).unwrap();
    let readings: Vec<_> = forest.iter().collect();
    assert_eq!(readings, [members::Members::parse(MEMBERS)]);
}

#[test]
fn an_error_inside_a_prediction_is_exact() {
    let error = members::Members::parse("public static Map<A> a b;").unwrap_err();
    assert_eq!(
        error.to_string(),
        r#"1:24: expected "(", ";" or "=", found "b""#
    );
}

#[test]
fn an_edit_at_the_token_that_decides_changes_what_came_before() {
    let text = MEMBERS.repeat(40);
    let mut document = Document::<members::Members>::new(&text);
    for (at, _) in text.rmatch_indices("()") {
        document.edit(at..at + 2, "").unwrap();
    }
    let edited = text.replace("()", "");
    assert_eq!(
        format!("{:?}", document.parse()),
        format!("{:?}", members::Members::parse(&edited))
    );
}

#[test]
fn scores_and_fallbacks_choose_without_the_graph() {
    grammar! {
        skip " ";
        fallback "column";
        token Name = "[a-z]+";
        struct Lines = Line* %% ";";
        enum Line {
            #[prefer] Declare = Name "*" Name,
            Product = Name+ % "*",
            Add = "add" "column"? Name Name?,
        }
    }
    let text = "t * p; a * b * c; add column c;";
    assert_eq!(Lines::forks(text).unwrap().on_graph(), 0);
    let expected = [
        Line::Declare("t", "p"),
        Line::Product(vec!["a", "b", "c"]),
        Line::Add(true, "c", None),
    ];
    assert_eq!(Lines::parse(text).unwrap().0, expected);
}

#[test]
fn a_tie_is_an_error_only_in_the_reading_that_is_left() {
    grammar! {
        #![ambiguous]
        enum Line { Tied = (One | Other) "b" "!", Clear = "a" "b" "?" }
        rule One { "a" }
        rule Other { "a" }
    }
    assert_eq!(Line::parse("ab?"), Ok(Line::Clear));
    assert_eq!(Line::forks("ab?").unwrap().on_graph(), 0);
    assert_eq!(Line::parse("ab!").unwrap_err().kind(), ErrorKind::Ambiguous);
}

#[test]
fn the_report_has_the_size_of_the_memo() {
    grammar! {
        enum Line { Short = "a", Long = "b" "c" "d" "e" "f" }
    }
    let mut forks = Line::forks("a").unwrap();
    let later = Line::forks("bcdef").unwrap();
    assert!(later.frames() >= forks.frames() + 4);
    assert!(later.memo_bytes() >= forks.memo_bytes() && forks.memo_bytes() > 0);
    assert_eq!(Line::forks("a").unwrap(), forks);

    forks += later.clone();
    assert_eq!(
        forks.to_string(),
        format!(
            "0 of 8 tokens in forks (0.00%), 0 on the graph (0.00%); the memo has {} frames in {} kB",
            later.frames(),
            later.memo_bytes().div_ceil(1000)
        )
    );
}
