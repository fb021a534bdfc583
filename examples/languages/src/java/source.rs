//! From the bytes of a file to the text that is split into tokens (sections 3.1 to 3.5).

use derivant::{Error, Span};
use std::borrow::Cow;

/// The text of a file, with its Unicode escapes translated and a final control-Z dropped. Spans
/// refer to this text.
///
/// The escape of a surrogate without its partner stays as it is, since a `str` cannot hold one.
///
/// # Errors
///
/// If [`derivant::decode`] refuses the bytes, or a `\u` lacks its four hexadecimal digits.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    let mut text = derivant::decode(bytes)?;
    if text.contains(r"\u") {
        text = translate_escapes(&text)?.into();
    }
    if text.ends_with('\x1A') {
        text.to_mut().pop();
    }
    Ok(text)
}

fn translate_escapes(text: &str) -> Result<String, Error> {
    let mut translated = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(backslash) = rest.find('\\') {
        translated.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        if let Some((character, after)) = escaped_character(rest) {
            translated.push(character);
            rest = after;
        } else if rest.starts_with(r"\u") && escaped_unit(rest).is_none() {
            let start = text.len() - rest.len();
            let message = r"`\u` must be followed by four hexadecimal digits";
            return Err(Error::custom(text, Span::new(start, start + 2), message));
        } else {
            // The second of two backslashes starts no escape.
            let kept = if rest.starts_with(r"\\") { 2 } else { 1 };
            translated.push_str(&rest[..kept]);
            rest = &rest[kept..];
        }
    }
    Ok(translated + rest)
}

/// Reads one escape, or two that are a surrogate pair, and gives the text after them too.
fn escaped_character(text: &str) -> Option<(char, &str)> {
    let (first, rest) = escaped_unit(text)?;
    if let Some(character) = char::from_u32(first.into()) {
        return Some((character, rest));
    }
    let (second, rest) = escaped_unit(rest)?;
    Some((char::decode_utf16([first, second]).next()?.ok()?, rest))
}

/// Reads one escape as a UTF-16 code unit, and gives the text after it too.
fn escaped_unit(text: &str) -> Option<(u16, &str)> {
    let after_marker = text.strip_prefix(r"\u")?.trim_start_matches('u');
    let (digits, rest) = after_marker.split_at_checked(4)?;
    let unit = u16::from_str_radix(digits, 16).ok()?;
    (!digits.starts_with('+')).then_some((unit, rest))
}
