//! Real languages, each a `grammar!` that follows its reference.

pub mod c;
pub mod java;
pub mod json;
pub mod lua;
pub mod python;
pub mod sql;
pub mod toml;

use derivant::{Error, Span};
use std::borrow::Cow;

/// Refuses UTF-16, for the languages whose own tools do.
fn refuse_utf16(bytes: &[u8], language: &str) -> Result<(), Error> {
    if bytes.starts_with(b"\xFF\xFE") || bytes.starts_with(b"\xFE\xFF") {
        let message =
            format!("this is UTF-16 or UTF-32, which {language} does not allow; save it as UTF-8");
        return Err(Error::custom("", Span::new(0, 0), message));
    }
    Ok(())
}

/// For the languages whose own tools read bytes: a file that is not UTF-8 is read a byte to a character.
fn utf8_or_latin1<'b>(bytes: &'b [u8], language: &str) -> Result<Cow<'b, str>, Error> {
    refuse_utf16(bytes, language)?;
    match derivant::decode(bytes) {
        Err(_) if str::from_utf8(bytes).is_err() => {
            Ok(latin1(bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes)).into())
        }
        text => text,
    }
}

/// Reads each byte as the character of the same number.
fn latin1(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| char::from(byte)).collect()
}
