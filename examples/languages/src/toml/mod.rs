//! TOML 1.0, after its ABNF. [`tagged_json`] checks what a grammar cannot, and prints the values.

mod dates;
mod scalars;
mod tables;

pub use tables::tagged_json;

use derivant::Error;
use std::borrow::Cow;

derivant::grammar! {
    skip r"[ \t]+" | r"#[^\x00-\x08\x0A-\x1F\x7F]*";
    token Newline = r"\r?\n";

    #[unreserved]
    token BareKey: Cow<'src, str> = r"[A-Za-z0-9_-]+" => Cow::Borrowed;
    token String: Cow<'src, str> =
        r#""([^"\\\x00-\x08\x0A-\x1F\x7F]|\\["\\bfnrt]|\\u[[:xdigit:]]{4}|\\U[[:xdigit:]]{8})*""#
        | r"'[^'\x00-\x08\x0A-\x1F\x7F]*'"
        =>? |text| scalars::string(text, 1);
    token MultilineString: Cow<'src, str> = r#"(?x)
          """ ( "{0,2} ( [^"\\\x00-\x08\x0A-\x1F\x7F] | \r?\n
                       | \\ ( ["\\bfnrt] | u[[:xdigit:]]{4} | U[[:xdigit:]]{8} | [\ \t]*\r?\n ) ) )* "{3,5}
        | ''' ( '{0,2} ( [^'\x00-\x08\x0A-\x1F\x7F] | \r?\n ) )* '{3,5}"#
        =>? |text| scalars::string(text, 3);
    token Integer: i64 = r"[+-]?(0|[1-9](_?[0-9])*)"
        | r"0x[[:xdigit:]](_?[[:xdigit:]])*|0o[0-7](_?[0-7])*|0b[01](_?[01])*"
        =>? scalars::integer;
    token Float: f64 = r"[+-]?(inf|nan)"
        | r"[+-]?(0|[1-9](_?[0-9])*)(\.[0-9](_?[0-9])*)?([eE][+-]?[0-9](_?[0-9])*)?" & r".*[.eE].*"
        =>? |text| text.replace('_', "").parse();
    token DateTime = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
        | r"[0-9]{4}-[0-9]{2}-[0-9]{2}[Tt ][0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?([Zz]|[+-][0-9]{2}:[0-9]{2})?"
        | r"[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?";

    /// A whole file.
    pub struct Document = Newline* items:Item* %% (Newline+);

    pub enum Item {
        Pair = Pair,
        Table = "[" Key "]",
        ArrayTable = "[[" Key "]]",
    }

    pub struct Pair = key:Key "=" value:Value;
    pub struct Key = Segment+ % ".";
    pub struct Segment = name:(BareKey | String) span:@;

    pub enum Value {
        String = (String | MultilineString) @,
        Integer = Integer @,
        Float = Float @,
        Boolean = Boolean @,
        DateTime = DateTime @,
        Array = "[" Newline* items:(item:Value Newline*)* %% ("," Newline*) "]" span:@,
        Table = "{" pairs:Pair* % "," "}" span:@,
    }

    rule Boolean -> bool { "true" => true, "false" => false }
}

/// The text of a file.
///
/// # Errors
///
/// If it is not UTF-8, as TOML demands.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    crate::refuse_utf16(bytes, "TOML")?;
    derivant::decode(bytes)
}
