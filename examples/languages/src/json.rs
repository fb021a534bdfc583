//! JSON, as in RFC 8259.

derivant::grammar! {
    #![print]

    skip r"[ \t\r\n]+";
    token Number: f64 = r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?";
    #[print(|text| format!("\"{text}\""))]
    token String: &'src str = r#""([^"\\\x00-\x1F]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#
        => |text| &text[1..text.len() - 1];

    /// A JSON value. A string is the raw text between its quotes: escapes are checked, not decoded.
    pub enum Value {
        Null = "null",
        Bool = Boolean,
        Num = Number,
        Str = String,
        Array = "[" Value* % "," "]",
        Object = "{" (String ":" Value)* % "," "}",
    }

    #[print(|value| value)]
    rule Boolean -> bool { "true" => true, "false" => false }
}
