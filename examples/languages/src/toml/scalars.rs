//! The values of strings and integers whose form the grammar has checked.

use std::borrow::Cow;
use std::num::ParseIntError;

pub fn integer(text: &str) -> Result<i64, ParseIntError> {
    let text = text.replace('_', "");
    match text.split_at_checked(2) {
        Some(("0x", digits)) => i64::from_str_radix(digits, 16),
        Some(("0o", digits)) => i64::from_str_radix(digits, 8),
        Some(("0b", digits)) => i64::from_str_radix(digits, 2),
        _ => text.parse(),
    }
}

/// `quotes` is the length of each delimiter. A line break in the string is always LF.
pub fn string(text: &str, quotes: usize) -> Result<Cow<'_, str>, String> {
    let body = &text[quotes..text.len() - quotes];
    let mut rest = body
        .strip_prefix("\r\n")
        .or(body.strip_prefix('\n'))
        .unwrap_or(body);
    let special = if text.starts_with('"') {
        &['\r', '\\'][..]
    } else {
        &['\r']
    };
    let mut value = String::new();
    while let Some(at) = rest.find(special) {
        value.push_str(&rest[..at]);
        let (escape, after) = (rest.as_bytes()[at + 1], &rest[at + 2..]);
        rest = after;
        match escape {
            _ if text.as_bytes()[text.len() - quotes - after.len() - 2] == b'\r' => {
                value.push('\n')
            }
            b'u' | b'U' => {
                let digits;
                (digits, rest) = after.split_at(if escape == b'u' { 4 } else { 8 });
                let c = u32::from_str_radix(digits, 16)
                    .ok()
                    .and_then(char::from_u32);
                value.push(c.ok_or_else(|| format!("U+{digits} is no Unicode scalar value"))?);
            }
            b' ' | b'\t' | b'\r' | b'\n' => {
                rest = after.trim_start_matches([' ', '\t', '\r', '\n'])
            }
            b'b' => value.push('\u{8}'),
            b'f' => value.push('\u{C}'),
            b'n' => value.push('\n'),
            b'r' => value.push('\r'),
            b't' => value.push('\t'),
            _ => value.push(escape.into()),
        }
    }
    Ok(if value.is_empty() {
        rest.into()
    } else {
        (value + rest).into()
    })
}
