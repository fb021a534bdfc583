//! Tokens from another lexer, and files in other encodings.

use derivant::{ErrorKind, Parse, Tokens, decode, grammar};

#[derive(Debug)]
pub enum Token<'a> {
    Word(&'a str),
    Number(u32),
    Other,
}

grammar! {
    #![input(Tokens<Token<'src>>)]
    soft "as";
    skip Token::Word("um");
    token Small: u8 = Token::Number(n) if *n < 100 =>? u8::try_from(*n);
    token Large = Token::Number(_);
    token Name: &'src str = Token::Word(word) => word;
    pub enum Expr {
        #[left(1)] Add = Expr "+" Expr,
        Let = "let"i Name "as"? Name @,
        Small = Small,
        Large = Large,
    }
}

fn lex(text: &str) -> Tokens<'_, Token<'_>> {
    let words = text
        .split(' ')
        .map(|word| (word, word.as_ptr().addr() - text.as_ptr().addr()));
    let token = |word| match str::parse(word) {
        Ok(number) => Token::Number(number),
        Err(_) if word.starts_with(char::is_alphabetic) => Token::Word(word),
        Err(_) => Token::Other,
    };
    Tokens::new(
        text,
        words.map(|(word, at)| (token(word), at..at + word.len())),
    )
    .unwrap()
}

#[test]
fn tokens_match_by_pattern_and_literals_by_text() {
    let sum = Expr::Add(Box::new(Expr::Small(1)), Box::new(Expr::Large("200")));
    assert_eq!(Expr::parse(&lex("1 um + 200 um")), Ok(sum));
    assert_eq!(
        Expr::parse(&lex("LET as as")),
        Ok(Expr::Let("as", false, "as", (0..9).into()))
    );
    assert_eq!(
        Expr::parse(&lex("let Let x")).unwrap_err().to_string(),
        r#"1:5: expected Name, found "Let""#
    );
    assert_eq!(
        Expr::recognize(&lex("1 +")).unwrap_err().to_string(),
        r#"1:4: expected "let", Large or Small, found end of input"#
    );
    assert_eq!(Expr::parse_all(&lex("1 + 2 + 3")).unwrap().count(), Some(1));
}

#[test]
fn a_lexers_mistakes_are_errors() {
    assert_eq!(
        Tokens::<u8>::from_results("a?", [(Ok(0), 0..1), (Err(()), 1..2)])
            .unwrap_err()
            .to_string(),
        r#"1:2: "?" is no token"#
    );
    for range in [0..1, 1..2, 3..9] {
        assert!(Tokens::new("aé", [((), 0..1), ((), range)]).is_err());
    }
}

#[test]
fn unicode_files_decode() {
    let text = "\u{feff}a\r\n語😀";
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for bytes in [
        text.into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        assert_eq!(decode(&bytes).unwrap(), text);
    }
    assert_eq!(decode(b"").unwrap(), "");
}

#[test]
fn other_files_get_a_cause_and_a_place() {
    for (bytes, message) in [
        (
            &b"a\rb\r\nx = \"g\xE9n\""[..],
            "not UTF-8 at line 3, column 7; is it Windows-1252?",
        ),
        (
            b"a\xE8\xAA",
            "not UTF-8 at line 1, column 2; the file ends inside a character",
        ),
        (
            b"a\0b\0",
            "this looks like UTF-16 without a byte-order mark; save it as UTF-8",
        ),
        (b"\xFF\xFE\0\0a\0\0\0", "this is UTF-32; save it as UTF-8"),
        (
            b"\xFF\xFE\n\0a\0\0\xD8a\0",
            "not UTF-16 at line 2, column 2; half of a surrogate pair is missing",
        ),
        (
            b"\xFE\xFF\0a\0",
            "not UTF-16 at line 1, column 2; the file ends inside a character",
        ),
    ] {
        let error = decode(bytes).unwrap_err();
        assert_eq!(
            (error.kind(), error.message()),
            (ErrorKind::Encoding, message)
        );
    }
}
