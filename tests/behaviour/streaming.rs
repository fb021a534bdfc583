//! `Derivative` and `parse_each`.

use derivant::{Derivative, Error, ErrorKind, Parse, Scanner, Span, grammar};
use std::io::{self, Read};

fn comment(scanner: &mut Scanner<'_>) -> Result<bool, &'static str> {
    scanner.eat("(*");
    scanner
        .eat_through("*)")
        .then_some(true)
        .ok_or("unclosed comment")
}

grammar! {
    skip r"\s+" | "//[^\n]*";
    skip scan(comment, r"\(\*");
    token Name: String = r"\p{L}+";
    token Number: u8 = "[0-9]+";
    token Text: String = r#""[^"\n]*""#;

    pub enum Statement { Let = "let" Name "=" Expr ";" @, Loop = "loop" Statement }
    pub enum Expr {
        #[left(1)] Add = Expr "+" Expr,
        Name = Name,
        Number = Number @,
        Text = Text,
        List = "[" Expr* % "," "]",
    }
}

grammar! {
    indentation Newline Indent Dedent;
    skip " +";
    token Word = "[a-z]+";
    pub enum Line { Plain = Word Newline, If = "if" Body ("else" Body)? }
    pub struct Body = ":" Newline Indent Line+ Dedent;
    pub struct Words = Word+ % Newline;
}

fn fed<R: Parse>(text: &str) -> Derivative<R> {
    let mut derivative = R::derivative();
    text.split_inclusive(|_| true)
        .for_each(|piece| derivative.feed(piece).unwrap());
    derivative
}

fn names(all: impl IntoIterator<Item = derivant::Expected>) -> String {
    all.into_iter()
        .map(|own| own.to_string())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn an_error_comes_at_once_and_changes_nothing() {
    let mut derivative = fed::<Statement>("let é =\r\n \"ab");
    let error = derivative.feed("c\n").unwrap_err();
    assert_eq!(
        (error.span().start, error.line(), error.column()),
        (11, 2, 2)
    );
    assert!(derivative.feed("\" + 1 1").is_err());
    derivative.feed("\";").unwrap();
    assert_eq!(derivative.parse(), Statement::parse("let é =\r\n \"ab\";"));
    assert_eq!(fed::<Statement>("l").feed("x").unwrap_err().span().start, 0);
    assert_eq!(
        fed::<Body<'_>>(":\n a\n")
            .feed("  b")
            .unwrap_err()
            .span()
            .start,
        7
    );
}

#[test]
fn positions_count_from_the_very_start() {
    let text = format!("\u{FEFF}[{}", "é,\r\n1, ".repeat(5000));
    let mut derivative = fed::<Expr>(&text);
    assert_eq!(derivative.text(), text);
    assert_eq!(
        derivative.feed("]").unwrap_err(),
        Expr::parse(&format!("{text}]")).unwrap_err()
    );
}

#[test]
fn completeness_and_what_may_follow() {
    for (text, complete, expected) in [
        ("", false, r#""[" Name Number Text"#),
        ("12", true, r#""+" end of input"#),
        ("999", true, r#""+" end of input"#),
        ("[a // b", false, r#""+" "," "]""#),
        ("a + \"b", false, ""),
        ("a (* b", false, ""),
    ] {
        let derivative = fed::<Expr>(text);
        assert_eq!(
            (derivative.is_complete(), &*names(derivative.expected())),
            (complete, expected),
            "{text}"
        );
    }
    assert_eq!(
        fed::<Expr>("999").parse().unwrap_err().kind(),
        ErrorKind::Conversion
    );
    assert_eq!(names(fed::<Line<'_>>("if:").expected()), "Newline");
    assert_eq!(names(fed::<Line<'_>>("if:\n").expected()), "Indent");
    assert_eq!(
        names(fed::<Words<'_>>("a\n").expected()),
        "Word end of input"
    );
    assert!(fed::<Line<'_>>("if:\n a").is_complete());
}

#[test]
fn half_typed_words_are_completed() {
    fn completions<R: Parse>(text: &str) -> (Span, String) {
        let (span, all) = fed::<R>(text).completions();
        (span, names(all))
    }
    assert_eq!(
        completions::<Statement>("loop l"),
        (Span::new(5, 6), r#""let" "loop""#.into())
    );
    assert_eq!(
        completions::<Statement>("loop le"),
        (Span::new(5, 7), r#""let""#.into())
    );
    assert_eq!(
        completions::<Statement>("loop "),
        (Span::new(5, 5), r#""let" "loop""#.into())
    );
    assert_eq!(
        completions::<Statement>("loop // l"),
        (Span::new(9, 9), String::new())
    );
    assert_eq!(
        completions::<Line<'_>>("if:\n a\nel"),
        (Span::new(7, 9), r#""else""#.into())
    );
}

#[test]
fn clones_go_their_own_ways() {
    let shared = fed::<Expr>(&format!("[{}1", "1,".repeat(5000)));
    let [mut one, mut other] = [shared.clone(), shared.clone()];
    one.feed("2]").unwrap();
    other.feed("+3]").unwrap();
    assert!(one.text().ends_with(",12]") && other.text().ends_with(",1+3]"));
    assert!(one.is_complete() && other.is_complete() && !shared.is_complete());
}

#[test]
fn a_long_scanned_token_is_not_read_again_for_each_byte() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    static READ: AtomicUsize = AtomicUsize::new(0);
    fn raw(scanner: &mut Scanner<'_>) -> bool {
        READ.fetch_add(scanner.eat_while(|c| c != '>'), Relaxed);
        scanner.eat(">")
    }
    grammar! { token Raw = scan(raw, "<"); struct Line = Raw ";"; }

    let mut derivative = fed::<Line<'_>>(&format!("<{}>", "x".repeat(100_000)));
    assert!(READ.load(Relaxed) < 25 * 100_000);
    assert_eq!(derivative.feed("!").unwrap_err().span().start, 100_002);
}

#[test]
fn bytes_stream_too() {
    grammar! { #![input([u8])] token Body: Vec<u8> = r"[^\x00]+" => <[u8]>::to_vec; struct Packet = Body b"\x00"; }
    let packets: Result<Vec<_>, _> = Packet::parse_each(&b"\xFF\0ab\0"[..]).collect();
    assert_eq!(packets, Ok(vec![Packet(vec![255]), Packet(b"ab".into())]));
    let mut derivative = Packet::derivative();
    derivative.feed(b"\xC3\0").unwrap();
    assert_eq!(derivative.parse(), Ok(Packet(vec![0xC3])));
}

/// Gives so many bytes at a time, and then its last word.
struct Trickle<'a>(&'a [u8], usize, Option<io::ErrorKind>);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.2 {
            Some(kind) if self.0.is_empty() => Err(kind.into()),
            _ => (&mut self.0).take(self.1 as u64).read(buffer),
        }
    }
}

fn each(text: impl AsRef<[u8]>) -> Vec<Result<Expr, Error>> {
    let whole: Vec<_> = Expr::parse_each(text.as_ref()).collect();
    let trickled = Expr::parse_each(Trickle(text.as_ref(), 1, None));
    let start = |result: Result<Expr, Error>| {
        result.map_err(|own| (own.kind(), own.span().start, own.line(), own.column()))
    };
    assert!(trickled.map(start).eq(whole.iter().cloned().map(start)));
    whole
}

#[test]
fn each_value_is_the_longest_sentence() {
    let number = |n, at| Expr::Number(n, Span::new(at, at + 1));
    let sum = Expr::Add(number(1, 0).into(), number(2, 4).into());
    assert_eq!(
        each("1 +\n2 3é (* *) // c"),
        [Ok(sum), Ok(number(3, 6)), Ok(Expr::Name("é".into()))]
    );
    assert_eq!(each(" \n"), []);

    let errors = |text: &[u8]| -> Vec<String> {
        each(text)
            .iter()
            .map(|result| {
                result.as_ref().map_or_else(
                    |own| format!("{:?} {}:{}", own.kind(), own.line(), own.column()),
                    |_| "ok".into(),
                )
            })
            .collect()
    };
    assert_eq!(
        errors(b"1\r\n 999 [2"),
        ["ok", "Conversion 2:2", "Syntax 2:8"]
    );
    assert_eq!(errors(b"1 + ] 2"), ["ok", "Syntax 1:3"]);
    assert_eq!(errors(b"1 [a\xFF"), ["ok", "Encoding 1:5"]);
    assert_eq!(errors(b"1 \xC3"), ["ok", "Encoding 1:3"]);
    let far = "[1]\r\n".repeat(30_000) + &" ".repeat(200_000) + "?";
    assert_eq!(errors(far.as_bytes()).pop().unwrap(), "Syntax 30001:200001");
}

#[test]
fn a_finished_value_does_not_wait_for_the_reader() {
    let mut values =
        Statement::parse_each(Trickle(b"let a = 1;", 99, Some(io::ErrorKind::TimedOut)));
    assert!(values.next().unwrap().is_ok());
    let error = values.next().unwrap().unwrap_err();
    let source = std::error::Error::source(&error)
        .unwrap()
        .downcast_ref::<io::Error>()
        .unwrap();
    assert_eq!(
        (error.kind(), error.span().start, source.kind()),
        (ErrorKind::Io, 10, io::ErrorKind::TimedOut)
    );
    assert!(values.next().is_none());
}

#[test]
fn blocks_end_where_their_indentation_does() {
    let mut lines = Line::parse_each("a\nif:\n b\n\nc\nif:\n d\nelse:\n e".as_bytes());
    for text in ["a", "if:\n b", "c", "if:\n d\nelse:\n e"] {
        assert_eq!(lines.next_with_state(&mut ()), Some(Line::parse(text)));
    }
    assert_eq!(lines.next_with_state(&mut ()), None);
}
