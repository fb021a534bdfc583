//! `soft`, `fallback`, `glued` and `reserved`. `tests/ui/lost_sentences.rs` has these grammars without them.

use crate::{expected, failure};
use derivant::{
    Document, ErrorKind, NodeKind, Parse, Print, Scanner, Span, Tokens, Verdict, check, grammar,
};

#[test]
fn a_soft_token_lets_the_one_that_it_beats_be_read() {
    grammar! {
        soft Day;
        token Day = "[0-9]{1,2}";
        token N = "[0-9]+";
        enum Time { Day = Day ".", Hours = N "h" }
    }
    assert_eq!(
        ["7h", "7."].map(Time::parse),
        [Ok(Time::Hours("7")), Ok(Time::Day("7"))]
    );

    grammar! { skip " +"; fallback "go"i; enum Go { Any = "go"i "2", Exact = "go" "1" } }
    assert_eq!(
        ["go 1", "go 2", "GO 2"].map(|text| Go::parse(text).unwrap()),
        [Go::Exact, Go::Any, Go::Any]
    );
    assert!(Go::parse("GO 1").is_err());
}

#[test]
fn either_of_two_tokens_that_tie_may_be_the_soft_one() {
    macro_rules! java {
        ($soft:ident) => {{
            grammar! {
                skip " +";
                soft $soft;
                token Id = "[a-z]+";
                token TypeId = "[a-z]+" & !"var";
                enum Line { Declare = TypeId Id ";", Assign = Id "=" Id ";" }
            }
            assert_eq!(Line::parse("a b;"), Ok(Line::Declare("a", "b")));
            assert_eq!(Line::parse("var = b;"), Ok(Line::Assign("var", "b")));
            assert_eq!(failure(Line::parse("var b;")), 4..5);
        }};
    }
    java!(Id);
    java!(TypeId);
}

#[test]
fn check_proves_no_grammar_that_loses_a_sentence() {
    grammar! {
        #![allow(deprecated)]
        skip r"\s+";
        token Day = "[0-9]{1,2}";
        token N = "[0-9]+";
        token Nl = "\n";
        enum Lossy { Day = Day ".", Hours = N "h" }
        enum Either { Day = Day, Number = N }
        struct Line = N Nl;
        enum Shift { Closed = ">" ">" "!", Shifted = ">>" "?" }
    }
    assert_eq!(
        [check::<Lossy<'_>>(), check::<Line<'_>>(), check::<Shift>()],
        [const { Ok(Verdict::NoneFound) }; 3]
    );
    assert_eq!(check::<Either<'_>>(), Ok(Verdict::Proved));
}

grammar! {
    #![print]
    skip " +";
    fallback ">>" ">>>";
    token Id = "[a-z]+";

    pub struct Block = Line*;
    pub enum Line { Declare = Type Id ";", Ask = Expr "?", #[error] Invalid = @ }
    pub struct Type = name:Id argument:("<" Type ">")? span:@;
    pub enum Expr {
        #[left(1)] Less = Expr "<" Expr,
        #[left(2)] Shift = Expr (">>" | ">>>") Expr,
        Id = Id,
    }
}

#[test]
fn a_soft_literal_is_also_the_shorter_ones_that_spell_it() {
    let Ok(Line::Declare(outer, "x")) = Line::parse("a<b<c<d>>> x;") else {
        panic!()
    };
    let types = std::iter::successors(Some(&outer), |inner| inner.argument.as_deref());
    assert!(
        types
            .map(|inner| inner.span.range())
            .eq([0..10, 2..9, 4..8, 6..7])
    );
    assert!(matches!(Line::parse("a<b<c>> x?"), Ok(Line::Ask(_))));
    assert_eq!(
        expected(&Line::parse("a<b<c>> x").unwrap_err()),
        [r#"";""#, r#""<""#, r#"">>""#, r#"">>>""#, r#""?""#]
    );
    assert_eq!(Line::forks("a >> b?").unwrap().forked(), 0);
}

#[test]
fn pieces_work_in_streams_documents_recovery_and_the_printer() {
    let text = "a<b<c>> x; ".repeat(100) + "a<b<c>> y a<b<c>> z; a<b<c>> ;";
    let (block, errors) = Block::parse_recovering(&text);
    assert_eq!(
        errors
            .iter()
            .map(|error| error.message())
            .collect::<Vec<_>>(),
        [r#"missing ";""#, "missing Id"]
    );
    let lines = block.unwrap().0;
    assert!(matches!(
        lines[100..],
        [
            Line::Declare(_, "y"),
            Line::Declare(_, "z"),
            Line::Invalid(_)
        ]
    ));

    let mut document = Document::<Block<'_>>::new(&text);
    assert_eq!(document.errors(), errors);
    assert_eq!(
        document.node_at(6).map(|node| (node.kind(), node.span())),
        Some((NodeKind::Token, Span::new(6, 7)))
    );
    document.edit(9..10, "?").unwrap();
    assert_eq!(
        document.node_at(6).map(|node| node.span()),
        Some(Span::new(5, 7))
    );

    let mut fed = Block::derivative();
    "a<b<c>> x;"
        .split_inclusive(|_| true)
        .try_for_each(|piece| fed.feed(piece))
        .unwrap();
    assert!(fed.is_complete());
    for text in ["a<b<c>> x;", "a<b<c>> x?"] {
        let printed = Block::parse(text).unwrap().print().unwrap();
        assert_eq!(printed.replace(' ', ""), text.replace(' ', ""));
    }
}

#[test]
fn where_both_readings_reach_the_end_soft_is_ambiguous_and_fallback_wins() {
    macro_rules! both {
        ($declaration:ident) => {{
            grammar! {
                #![ambiguous]
                skip " +";
                $declaration "column" ">>";
                token Id = "[a-z]+";
                rule Line -> &'static str {
                    "column" Id => "first", Id "column" => "second", Id Id => "neither",
                    ">>" => "whole", ">" ">" => "pieces",
                    #[prefer] "!" Id => "preferred", "!" "column" => "keyword",
                }
            }
            assert_eq!(Line::parse_all(">>").unwrap().count(), Some(2));
            ["column column", "a column", ">>", "! column"]
                .map(|text| Line::parse(text).map_err(|error| error.kind()))
        }};
    }
    assert_eq!(
        both!(fallback),
        ["first", "second", "whole", "preferred"].map(Ok)
    );
    let ambiguous = Err(ErrorKind::Ambiguous);
    assert_eq!(
        both!(soft),
        [ambiguous, ambiguous, ambiguous, Ok("preferred")]
    );
}

#[test]
fn many_fallbacks_in_one_fork_are_compared_in_linear_time() {
    grammar! {
        skip " +";
        fallback "k";
        token Id = "[a-z]+";
        enum Word { Keyword = "k", Name = Id }
        struct First = "(";
        struct Second = "(";
        enum Line { First = First Word* "!", Second = Second Word* "?" }
    }
    let text = format!("({}?", "k ".repeat(50_000));
    assert_eq!(
        Line::parse(&text),
        Ok(Line::Second(Second, vec![Word::Keyword; 50_000]))
    );
}

#[test]
fn a_skip_that_leaves_line_breaks_alone_loses_none() {
    grammar! {
        skip (r"\s+" | r"(?s)/\*.*?\*/") & !r"(?s)\s*\n.*";
        token Id = "[a-z]+";
        token Nl = "\n";
        struct Lines = (name:Id Nl)*;
    }
    assert_eq!(Lines::parse("a \nb\n"), Ok(Lines(vec!["a", "b"])));
    assert_eq!(Lines::parse("a /* x\ny */\n"), Ok(Lines(vec!["a"])));
}

#[test]
fn a_glued_literal_needs_no_boundary_and_reserves_nothing() {
    grammar! { skip " +"; token N = "[0-9]+"; token _Name = r"[a-z]\w*"; struct Spaced = N "x" N; }
    assert_eq!(Spaced::parse("640 x 480"), Ok(Spaced("640", "480")));
    assert_eq!(
        Spaced::parse("640x480").unwrap_err().message(),
        r#"expected "x", found "x480", which is one word"#
    );

    grammar! {
        skip " +";
        glued "x" "h" "min";
        token Int = "[0-9]+";
        token Name = r"[a-z]\w*";
        enum Value { Size = Int "x" Int, Time = Int "h" Int "min", Name = Name }
    }
    assert_eq!(Value::parse("640x480"), Ok(Value::Size("640", "480")));
    assert_eq!(Value::parse("3h15min"), Ok(Value::Time("3", "15")));
    assert_eq!(Value::parse("min"), Ok(Value::Name("min")));
}

#[test]
fn a_reserved_word_is_no_name_although_no_rule_uses_it() {
    grammar! {
        skip " +";
        reserved "goto" "const"i "$this";
        token Name = "[a-zA-Z$]+";
        struct Names = Name*;
    }
    for word in ["goto", "CONST", "$this"] {
        let error = Names::parse(word).unwrap_err();
        assert_eq!(
            (error.span().range(), expected(&error)),
            (0..word.len(), vec!["Name".into(), "end of input".into()])
        );
    }
    assert_eq!(Names::parse("gotos GOTO"), Ok(Names(vec!["gotos", "GOTO"])));
}

#[test]
fn the_new_words_are_still_names() {
    grammar! {
        pattern glued = "a";
        token reserved = glued+;
        struct fallback = above:reserved;
    }
    assert_eq!(fallback::parse("aa").unwrap().above, "aa");
}

#[test]
fn a_scanner_can_be_soft() {
    fn one(scanner: &mut Scanner<'_>) -> bool {
        scanner.eat("1")
    }
    grammar! {
        soft One;
        token One = scan(one, "1");
        token N = "[0-9]+";
        enum Time { Day = One ".", Hours = N "h" }
    }
    assert_eq!(
        ["1h", "1."].map(Time::parse),
        [Ok(Time::Hours("1")), Ok(Time::Day("1"))]
    );
}

#[test]
fn the_declarations_hold_for_the_tokens_of_another_lexer() {
    grammar! {
        #![input(Tokens<char>)]
        soft "l" Vowel;
        reserved "r";
        token Vowel = 'a' | 'e';
        token Letter = 'a'..='z';
        enum Line { Vowel = Vowel "!", Letter = !"l" Letter "?" }
    }
    let parses = |text: &str| {
        let tokens = text.char_indices().map(|(at, c)| (c, at..at + 1));
        Line::parse(&Tokens::new(text, tokens).unwrap()).is_ok()
    };
    assert_eq!(
        ["a!", "a?", "b?", "l?", "r?"].map(parses),
        [true, true, true, false, false]
    );
}

#[test]
fn a_derive_and_a_module_take_them_as_attributes() {
    #[derive(Debug, PartialEq, Parse)]
    #[skip(" +")]
    #[glued("x")]
    #[reserved("goto")]
    #[fallback("all")]
    enum Value {
        #[parse(_ ".")]
        Day(
            #[soft]
            #[token("[0-9]{1,2}")]
            u8,
        ),
        #[parse(_ "x" _)]
        Size(#[token("[0-9]+")] u32, #[token("[0-9]+")] u32),
        #[parse("all")]
        All,
        Name(#[token(r"[a-z]\w*")] String),
    }
    assert_eq!(
        ["8x6", "8.", "all"].map(|text| Value::parse(text).unwrap()),
        [Value::Size(8, 6), Value::Day(8), Value::All]
    );
    assert!(Value::parse("goto").is_err());

    #[derivant::syntax]
    #[fallback(day)]
    mod time {
        #[derive(Debug, PartialEq)]
        pub enum Time {
            #[parse(day ".")]
            Day {
                #[token("[0-9]{1,2}")]
                day: u8,
            },
            #[parse(_ "h")]
            Hours(#[token("[0-9]+")] u32),
        }
    }
    assert_eq!(time::Time::parse("7h"), Ok(time::Time::Hours(7)));
}
