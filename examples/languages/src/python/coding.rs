//! The encoding of a source file (PEP 263).

use derivant::{Error, Span};
use encoding_rs::Encoding;
use std::borrow::Cow;

/// The text of a file, in the encoding that its `coding:` line names, or else in UTF-8.
///
/// # Errors
///
/// If the encoding is unknown, disagrees with a byte-order mark, or does not fit the bytes.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    crate::refuse_utf16(bytes, "Python")?;
    let Some(span) = declaration(bytes) else {
        return derivant::decode(bytes);
    };
    let written = String::from_utf8_lossy(&bytes[span]);
    let name = written.to_lowercase().replace('_', "-");
    let refuse = |why: &str| {
        Err(Error::custom(
            bytes,
            span,
            format!("the encoding {written} {why}"),
        ))
    };
    let is = |family: &str| name == family || name.starts_with(&format!("{family}-"));
    match &*name {
        _ if is("utf-8") => derivant::decode(bytes),
        _ if bytes.starts_with("\u{FEFF}".as_bytes()) => {
            refuse("is not that of the byte-order mark; write utf-8")
        }
        "utf8" | "u8" | "utf" => derivant::decode(bytes),
        "ascii" | "us-ascii" if !bytes.is_ascii() => refuse("does not fit this file's bytes"),
        // The web reads these names as Windows-1252, and Python does not.
        "latin1" | "latin" | "l1" | "iso8859-1" => Ok(crate::latin1(bytes).into()),
        _ if is("latin-1") || is("iso-8859-1") || is("iso-latin-1") => {
            Ok(crate::latin1(bytes).into())
        }
        _ => match lookup(&name)
            .map(|known| known.decode_without_bom_handling_and_without_replacement(bytes))
        {
            Some(Some(text)) => Ok(text),
            Some(None) => refuse("does not fit this file's bytes"),
            None => refuse("is not known"),
        },
    }
}

fn lookup(name: &str) -> Option<&'static Encoding> {
    let name = match name {
        "cp874" => "windows-874",
        "cp932" => "shift-jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-9" | "latin9" => "iso-8859-15",
        "mac-roman" | "macroman" => "macintosh",
        name => name,
    };
    let spellings = [name.to_owned(), name.replace('-', "")];
    spellings
        .iter()
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
        .filter(|known| known.is_ascii_compatible())
}

/// The name after `coding:` or `coding=`, in a comment on one of the first two lines with no code.
fn declaration(bytes: &[u8]) -> Option<Span> {
    let mut start = if bytes.starts_with("\u{FEFF}".as_bytes()) {
        3
    } else {
        0
    };
    for _ in 0..2 {
        let len = bytes[start..]
            .iter()
            .take_while(|byte| !b"\r\n".contains(byte))
            .count();
        let line = &bytes[start..start + len];
        if line
            .trim_ascii_start()
            .first()
            .is_some_and(|&first| first != b'#')
        {
            return None;
        }
        for (at, _) in line
            .windows(7)
            .enumerate()
            .filter(|(_, word)| matches!(*word, b"coding:" | b"coding="))
        {
            let from = len - line[at + 7..].trim_ascii_start().len();
            let name = line[from..]
                .iter()
                .take_while(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(byte));
            if let name @ 1.. = name.count() {
                return Some(Span::new(start + from, start + from + name));
            }
        }
        start = bytes.len().min(
            start
                + len
                + if bytes[start + len..].starts_with(b"\r\n") {
                    2
                } else {
                    1
                },
        );
    }
    None
}
