//! Real languages, each a `grammar!` that follows its reference.

pub mod java;
pub mod json;
pub mod lua;
pub mod python;
pub mod sql;
pub mod toml;

use derivant::{Error, Span};

/// Refuses UTF-16, for the languages whose own tools do.
fn refuse_utf16(bytes: &[u8], language: &str) -> Result<(), Error> {
    if bytes.starts_with(b"\xFF\xFE") || bytes.starts_with(b"\xFE\xFF") {
        let message =
            format!("this is UTF-16 or UTF-32, which {language} does not allow; save it as UTF-8");
        return Err(Error::custom("", Span::new(0, 0), message));
    }
    Ok(())
}

/// Reads each byte as the character of the same number.
fn latin1(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| char::from(byte)).collect()
}
