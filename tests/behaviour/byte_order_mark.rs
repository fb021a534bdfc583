//! U+FEFF is a byte-order mark only at the start of the input, however that is divided.

use derivant::{Document, Error, Parse, Scanner, grammar};

const MARK: &str = "\u{FEFF}";

grammar! {
    skip r"\s+";
    token Word: String = "[a-z]+";
    pub struct Item = Word ";";
    pub struct Items = Item*;
}

/// The offset, line and column of an error.
fn place(error: &Error) -> (usize, usize, usize) {
    (error.span().start, error.line(), error.column())
}

#[test]
fn every_entry_point_refuses_a_later_mark() {
    let fronts = [
        String::new(),
        "a;".into(),
        "a;".repeat(5_000),
        " ".repeat(200_000),
    ];
    for front in fronts.map(|front| format!("{MARK}{front}")) {
        let text = format!("{front}{MARK}b;");
        let expected = (front.len(), 1, front.chars().count());
        assert_eq!(place(&Items::parse(&text).unwrap_err()), expected);

        let each = Item::parse_each(text.as_bytes())
            .find_map(Result::err)
            .unwrap();
        assert_eq!(place(&each), expected);
        let in_two_reads = std::io::Read::chain(front.as_bytes(), &text.as_bytes()[front.len()..]);
        assert_eq!(
            Item::parse_each(in_two_reads).find_map(Result::err),
            Some(each)
        );

        let mut derivative = Items::derivative();
        derivative.feed(&front).unwrap();
        assert_eq!(place(&derivative.feed(MARK).unwrap_err()), expected);

        let mut document = Document::<Items>::new(format!("{front}b;"));
        assert_eq!(document.errors(), []);
        document.edit(front.len()..front.len(), MARK).unwrap();
        assert_eq!(place(&document.errors()[0]), expected);
    }
}

#[test]
fn a_later_mark_is_part_of_its_value() {
    grammar! { token Text: String = "[^;]+"; struct Field = Text ";"; }
    let text = format!("{MARK}a;{MARK}b;");
    let fields = Field::parse_each(text.as_bytes()).map(|field| field.unwrap().0);
    assert!(fields.eq(["a".into(), format!("{MARK}b")]));
}

#[test]
fn only_the_first_value_of_a_stream_is_first_for_a_scanner() {
    fn heading(scanner: &mut Scanner<'_>) -> bool {
        scanner.is_first() && scanner.eat("#")
    }
    grammar! {
        token Heading: String = scan(heading);
        struct Line = Heading ";";
    }
    assert!(
        Line::parse_each("#;#;".as_bytes())
            .map(|line| line.is_ok())
            .eq([true, false])
    );
}
