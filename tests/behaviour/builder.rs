//! `ParseBuilder`, and the value that a `Document` builds from what it has kept.

use derivant::{Document, Error, ErrorKind, Options, Parse, Scanner, Span, Tokens, grammar};
use std::cell::Cell;
use std::fmt::Debug;

grammar! {
    #![state(Vec<&'src str>)]
    skip r"\s+";
    token Name = "[a-z]+";
    rule Id -> usize { name:Name => { state.push(name); state.len() - 1 } }
    pub enum Item { Id = Id, List = "[" Item* % "," "]" }
}

grammar! {
    #![ambiguous]
    pub enum Sum { Add = Sum "+" Sum, One = "1" }
}

fn kind<T>(result: Result<T, Error>) -> Option<ErrorKind> {
    result.err().map(|error| error.kind())
}

#[test]
fn without_options_or_state_each_mode_is_the_plain_method() {
    for text in ["[a, [b]]", "[a b", ""] {
        let builder = Item::parse_builder;
        assert_eq!(builder().parse(text), Item::parse(text));
        assert_eq!(builder().recognize(text), Item::recognize(text));
        assert_eq!(
            builder().parse_recovering(text),
            Item::parse_recovering(text)
        );
    }
    let forest = Sum::parse_builder().parse_all("1+1+1").unwrap();
    assert_eq!(forest.count(), Some(2));
}

#[test]
fn options_and_state_chain_in_either_order() {
    let shallow = Options::new().max_depth(3);
    let text = String::from("[a, [[[b]]]]");
    let mut first = Vec::new();
    let mut second = Vec::new();
    let one = Item::parse_builder().options(&shallow).state(&mut first);
    let other = Item::parse_builder().state(&mut second).options(&shallow);
    assert_eq!(kind(one.parse(&text)), Some(ErrorKind::DepthLimit));
    assert_eq!(kind(other.parse(&text)), Some(ErrorKind::DepthLimit));
    assert_eq!(first, ["a", "b"]);
    assert_eq!(second, first);
}

#[test]
fn recovery_takes_options_and_state() {
    let mut names = Vec::new();
    let (_, errors) = Item::parse_builder()
        .options(&Options::new().max_errors(1))
        .state(&mut names)
        .parse_recovering("[a, b, c d e f]");
    assert_eq!(errors.len(), 1);
    assert_eq!(errors[0].kind(), ErrorKind::ErrorLimit);
    assert_eq!(names[..2], ["a", "b"]);
}

#[test]
fn the_modes_without_a_state_take_the_options() {
    let text = ["1"; 40].join("+");
    let small = Sum::parse_builder().options(&Options::new().max_forest(64));
    let limit = Some(ErrorKind::ForestLimit);
    assert_eq!(kind(small.clone().recognize(&text)), limit);
    assert_eq!(kind(small.clone().parse_all(&text)), limit);
    assert_eq!(kind(small.clone().forks(&text)), limit);
    assert_eq!(kind(small.derivative().feed(&text)), limit);
    assert_eq!(kind(Sum::parse_builder().forks(&text)), None);
}

#[test]
fn streams_keep_the_options() {
    let shallow = Item::parse_builder().options(&Options::new().max_depth(3));
    let mut derivative = shallow.clone().derivative();
    derivative.feed("[[[[]]]]").unwrap();
    assert_eq!(kind(derivative.parse()), Some(ErrorKind::DepthLimit));

    let kinds = Vec::from_iter(shallow.parse_each(&b"[] [[[[]]]]"[..]).map(kind));
    assert_eq!(kinds, [None, Some(ErrorKind::DepthLimit)]);
}

#[test]
fn bytes_take_a_state_that_has_no_default() {
    pub struct Seen<'src>(Vec<&'src [u8]>);
    grammar! {
        #![input([u8])]
        #![state(Seen<'src>)]
        token Word = "[a-z]+";
        rule Note { word:Word => state.0.push(word) }
    }
    let mut seen = Seen(Vec::new());
    assert_eq!(Note::parse_builder().state(&mut seen).parse(b"ab"), Ok(()));
    assert_eq!(seen.0, [b"ab"]);
    assert_eq!(Note::parse_builder().recognize(b"ab"), Ok(()));
}

#[test]
fn tokens_take_a_state() {
    pub struct Token(u32);
    grammar! {
        #![input(Tokens<Token>)]
        #![state(u32)]
        token Number: u32 = Token(n) => *n;
        rule Add { n:Number => *state += n }
    }
    let text = String::from("7");
    let tokens = Tokens::new(&text, [(Token(7), 0..1)]).unwrap();
    let mut total = 1;
    assert_eq!(
        Add::parse_builder().state(&mut total).parse(&tokens),
        Ok(())
    );
    assert_eq!(total, 8);
    assert_eq!(Add::parse_builder().recognize(&tokens), Ok(()));
}

#[cfg(feature = "parallel")]
#[test]
fn a_parallel_parse_takes_options_and_state() {
    let text = format!("[{}[[[]]]]", "word, ".repeat(50_000));
    let mut names = Vec::new();
    let result = Item::parse_builder()
        .state(&mut names)
        .options(&Options::new().max_depth(3))
        .parse_parallel(&text);
    assert_eq!(kind(result), Some(ErrorKind::DepthLimit));
    assert_eq!(names.len(), 50_000);
}

/// Compares the value or error, and what the actions did, with those of a parse of the same text.
#[track_caller]
fn assert_builds_as_parsed<R>(text: &str, options: &Options)
where
    R: for<'src> Parse<Output<'src>: Debug, State<'src>: Debug + Default>,
{
    // The edit leaves a tape whose chunks are old, moved and new.
    let mut edited = Document::<R>::new_with(format!("?{text}"), options);
    edited.edit(0..1, "").unwrap();
    for document in [Document::<R>::new_with(text, options), edited] {
        let mut built_state = Default::default();
        let built = document.parse_with_state(&mut built_state);
        let mut parsed_state = Default::default();
        let parsed = R::parse_with_options_and_state(text, options, &mut parsed_state);
        assert_eq!(
            format!("{built:?} {built_state:?}"),
            format!("{parsed:?} {parsed_state:?}")
        );
    }
}

#[test]
fn a_document_builds_what_a_parse_does() {
    let long = format!("\u{FEFF} [{}z] ", "a, [b, []], ".repeat(200));
    for text in ["", " ", "a", "[a b]", "[a", "[[[[a]]], b]", &long] {
        assert_builds_as_parsed::<Item>(text, &Options::new());
        assert_builds_as_parsed::<Item>(text, &Options::new().max_depth(3));
    }
    for text in ["1+1", "1+1+1", "1+1+1+"] {
        for bytes in (0..2_000).step_by(20) {
            assert_builds_as_parsed::<Sum>(text, &Options::new().max_forest(bytes));
        }
        assert_builds_as_parsed::<Sum>(text, &Options::new());
    }
}

#[test]
fn a_document_keeps_the_order_of_actions_and_the_spans_of_empty_matches() {
    grammar! {
        #![state(Vec<Span>)]
        skip " +";
        rule Empty { span:@ => state.push(span) }
        rule Hidden { Empty Hidden "b" span:@ => state.push(span), "a" span:@ => state.push(span) }
    }
    for text in ["a", " a b ", &format!(" a{}", " b".repeat(600))] {
        assert_builds_as_parsed::<Hidden>(text, &Options::new());
    }
}

#[test]
fn a_document_builds_indentation_and_tokens_that_were_split() {
    grammar! {
        indentation Newline Indent Dedent;
        skip r"\s+";
        soft ">>";
        token Name = "[a-z]+";
        struct Lines = Line*;
        enum Line {
            Type = Type Newline,
            Shift = Name ">>" Name Newline,
            Block = name:Name ":" Newline Indent body:Line+ Dedent span:@,
        }
        struct Type = name:Name argument:("<" Type ">")? span:@;
    }
    let text = "a:\n  b<c<d>>\n  e:\n    f >> g\n\n".repeat(100);
    assert!(Lines::parse(&text).is_ok());
    assert_builds_as_parsed::<Lines>(&text, &Options::new());
    assert_builds_as_parsed::<Lines>(text.trim_end(), &Options::new());
}

#[test]
fn a_document_stops_at_the_first_failed_conversion() {
    grammar! {
        #![state(Vec<Span>)]
        skip " +";
        token Byte: u8 = "[0-9]+";
        rule Empty { span:@ => state.push(span) }
        rule Logged -> u8 { Empty n:Byte Empty => n }
        struct Bytes = Logged*;
    }
    let many = "1 ".repeat(400);
    for text in ["", "  ", &many, &format!("{many}300 {many}400")] {
        assert_builds_as_parsed::<Bytes>(text, &Options::new());
    }
}

#[test]
fn a_document_without_errors_scans_nothing_again() {
    thread_local!(static SCANS: Cell<usize> = const { Cell::new(0) });
    fn word(scanner: &mut Scanner<'_>) -> bool {
        SCANS.set(SCANS.get() + 1);
        scanner.eat_while(|c| c.is_ascii_lowercase()) > 0
    }
    grammar! { skip " +"; token Word = scan(word); struct Words = Word*; }

    let mut document = Document::<Words>::new("word ".repeat(1_000));
    document.edit(0..4, "first").unwrap();
    assert!(SCANS.replace(0) >= 1_000);
    let Words(words) = document.parse().unwrap();
    assert_eq!(SCANS.get(), 0);
    assert_eq!(words.len(), 1_000);
    assert_eq!(words[..2], ["first", "word"]);
}
