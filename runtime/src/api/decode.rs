//! Text from files as people save them.

use derivant_engine::error::{Compose, Error, ErrorKind};
use derivant_engine::support::span::Span;
use derivant_engine::support::text::Position;
use std::borrow::Cow;

/// The text in the bytes of a file: UTF-8, with or without a byte-order mark, or UTF-16 with one.
///
/// UTF-8 is borrowed as it is, so spans are offsets into the file. A mark stays in the text as U+FEFF,
/// which every parser skips at the start.
///
/// ```
/// assert_eq!(derivant::decode(b"\xFF\xFEh\0i\0")?, "\u{FEFF}hi");
/// assert_eq!(derivant::decode(b"caf\xE9").unwrap_err().column(), 4);
/// # Ok::<(), derivant::Error>(())
/// ```
///
/// # Errors
///
/// Any other encoding is not guessed at. The error, of kind [`ErrorKind::Encoding`], names the likely
/// cause and the place: `not UTF-8 at line 3, column 7; is it Windows-1252?` Its span is in `bytes`.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    let refuse = |message: &str| {
        Err(Error::unplaced(
            ErrorKind::Encoding,
            Span::new(0, 0),
            message.into(),
        ))
    };
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            refuse("this is UTF-32; save it as UTF-8")
        }
        [0xFF, 0xFE, ..] => utf16(bytes, u16::from_le_bytes).map(Cow::Owned),
        [0xFE, 0xFF, ..] => utf16(bytes, u16::from_be_bytes).map(Cow::Owned),
        [1..0x80, 0, 1..0x80, 0, ..] | [0, 1..0x80, 0, 1..0x80, ..] => {
            refuse("this looks like UTF-16 without a byte-order mark; save it as UTF-8")
        }
        _ => str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| {
            let at = error.valid_up_to();
            let Position { line, column } = Position::of(bytes, at);
            let cause = match error.error_len() {
                // One letter of a legacy code page also looks like the start of a character.
                None if bytes.len() - at > 1 => "the file ends inside a character",
                _ if !bytes[..at].is_ascii() => {
                    "the text before it is, so is it damaged or of mixed encodings?"
                }
                _ => "is it Windows-1252?",
            };
            let message = format!("not UTF-8 at line {line}, column {column}; {cause}");
            Error::new(ErrorKind::Encoding, bytes, Span::new(at, at + 1), message)
        }),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Error> {
    let mut text = String::with_capacity(bytes.len() / 2);
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    let mut read = 0;
    for c in char::decode_utf16(units).map_while(Result::ok) {
        text.push(c);
        read += 2 * c.len_utf16();
    }
    if read == bytes.len() {
        return Ok(text);
    }
    let position @ Position { line, column } = Position::of(text.as_bytes(), text.len());
    let cause = if bytes.len() - read == 1 {
        "the file ends inside a character"
    } else {
        "half of a surrogate pair is missing"
    };
    let message = format!("not UTF-16 at line {line}, column {column}; {cause}");
    Err(Error::unplaced(ErrorKind::Encoding, Span::new(read, read + 1), message).placed(position))
}
