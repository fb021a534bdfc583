//! chumsky with its zero-sized error, unboxed, over bytes so that it decodes no UTF-8.

use std::str::from_utf8_unchecked;

use chumsky::prelude::*;

use super::{Json, number};

pub fn parse(text: &str) -> Option<Json<'_>> {
    // The parser's type borrows from the input; making one costs a single allocation.
    document().parse(text.as_bytes()).into_output()
}

fn byte<'a>(accepts: impl Fn(&u8) -> bool + Copy) -> impl Parser<'a, &'a [u8], u8> + Copy {
    any().filter(accepts)
}

fn document<'a>() -> impl Parser<'a, &'a [u8], Json<'a>> {
    let ws = byte(|b| matches!(b, b' ' | b'\n' | b'\t' | b'\r')).repeated();
    let mark = move |mark: u8| just(mark).then(ws);

    let digits = byte(u8::is_ascii_digit).repeated().at_least(1);
    let exponent = byte(|b| matches!(b, b'e' | b'E'))
        .then(byte(|b| matches!(b, b'+' | b'-')).or_not())
        .then(digits);
    let numeral = just(b'-')
        .or_not()
        .then(just(b'0').ignored().or(digits))
        .then(just(b'.').then(digits).or_not())
        .then(exponent.or_not())
        .to_slice()
        // SAFETY: the parsers above match only ASCII.
        .map(|raw| number(unsafe { from_utf8_unchecked(raw) }));

    let plain = byte(|b| !matches!(b, b'"' | b'\\' | 0..=0x1F)).repeated();
    let simple = byte(|b| matches!(b, b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't'));
    let unicode = just(b'u').then_ignore(byte(u8::is_ascii_hexdigit).repeated().exactly(4));
    let escape = just(b'\\').then(simple.or(unicode));
    let string = plain
        .then(escape.then(plain).repeated())
        .to_slice()
        .delimited_by(just(b'"'), just(b'"'))
        // SAFETY: the input came from a `str`, and `raw` lies between two ASCII quotes.
        .map(|raw| unsafe { from_utf8_unchecked(raw) });

    let value = recursive(move |value| {
        let array =
            value.clone().separated_by(mark(b',')).collect().delimited_by(mark(b'['), just(b']'));
        let object = string
            .then_ignore(ws.then(mark(b':')))
            .then(value)
            .separated_by(mark(b','))
            .collect()
            .delimited_by(mark(b'{'), just(b'}'));
        choice((
            string.map(Json::Str),
            numeral.map(Json::Num),
            object.map(Json::Object),
            array.map(Json::Array),
            just(b"true").map(|_| Json::Bool(true)),
            just(b"false").map(|_| Json::Bool(false)),
            just(b"null").map(|_| Json::Null),
        ))
        .then_ignore(ws)
    });
    ws.ignore_then(value)
}
