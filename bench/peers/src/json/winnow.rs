//! winnow with `dispatch!`, over bytes so that it decodes no UTF-8.

use std::str::from_utf8_unchecked;

use winnow::ascii::digit1;
use winnow::combinator::{
    alt, delimited, dispatch, empty, fail, opt, peek, repeat, separated, separated_pair,
};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::stream::AsChar;
use winnow::token::{any, one_of, take_while};

use super::{Json, number};

type Result<T> = winnow::Result<T, EmptyError>;

pub fn parse(text: &str) -> Option<Json<'_>> {
    delimited(ws, value, ws).parse(text.as_bytes()).ok()
}

fn value<'a>(input: &mut &'a [u8]) -> Result<Json<'a>> {
    dispatch! { peek(any);
        b'"' => string.map(Json::Str),
        b'-' | b'0'..=b'9' => numeral.map(Json::Num),
        b'{' => object.map(Json::Object),
        b'[' => array.map(Json::Array),
        b't' => b"true".map(|_| Json::Bool(true)),
        b'f' => b"false".map(|_| Json::Bool(false)),
        b'n' => b"null".map(|_| Json::Null),
        _ => fail,
    }
    .parse_next(input)
}

fn array<'a>(input: &mut &'a [u8]) -> Result<Vec<Json<'a>>> {
    let items = separated(0.., value, (ws, b',', ws));
    delimited((b'[', ws), items, (ws, b']')).parse_next(input)
}

fn object<'a>(input: &mut &'a [u8]) -> Result<Vec<(&'a str, Json<'a>)>> {
    let member = separated_pair(string, (ws, b':', ws), value);
    let members = separated(0.., member, (ws, b',', ws));
    delimited((b'{', ws), members, (ws, b'}')).parse_next(input)
}

fn string<'a>(input: &mut &'a [u8]) -> Result<&'a str> {
    let body = (plain, repeat::<_, _, (), _, _>(0.., (b'\\', escape, plain)));
    let raw = delimited(b'"', body.take(), b'"').parse_next(input)?;
    // SAFETY: the input came from a `str`, and `raw` lies between two ASCII quotes.
    Ok(unsafe { from_utf8_unchecked(raw) })
}

fn plain(input: &mut &[u8]) -> Result<()> {
    take_while(0.., |byte| !matches!(byte, b'"' | b'\\' | 0..=0x1F)).void().parse_next(input)
}

fn escape(input: &mut &[u8]) -> Result<()> {
    dispatch! { any;
        b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't' => empty,
        b'u' => take_while(4, AsChar::is_hex_digit).void(),
        _ => fail,
    }
    .parse_next(input)
}

fn numeral(input: &mut &[u8]) -> Result<f64> {
    let integer = alt((b'0'.void(), digit1.void()));
    let fraction = (b'.', digit1);
    let exponent = (one_of([b'e', b'E']), opt(one_of([b'+', b'-'])), digit1);
    let raw = (opt(b'-'), integer, opt(fraction), opt(exponent)).take().parse_next(input)?;
    // SAFETY: the parsers above match only ASCII.
    Ok(number(unsafe { from_utf8_unchecked(raw) }))
}

fn ws(input: &mut &[u8]) -> Result<()> {
    take_while(0.., |byte| matches!(byte, b' ' | b'\n' | b'\t' | b'\r')).void().parse_next(input)
}
