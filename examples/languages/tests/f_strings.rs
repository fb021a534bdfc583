//! The insides of Python's f-strings.

use derivant::Parse;
use languages::python::{Expr, Module, Piece, Stmt, StringPart};

/// The string that is the one statement of `text`, with `<…>` around each field and `|` between its
/// literals.
fn outline(text: &str) -> String {
    match &Module::parse(text).expect(text).body[..] {
        [Stmt::Expr { value, .. }] => expression(value),
        other => panic!("{other:?}"),
    }
}

fn expression(value: &Expr<'_>) -> String {
    let literal = |part: &StringPart<'_>| match part {
        StringPart::Plain(literal) => (*literal).into(),
        StringPart::Formatted((_, pieces)) => pieces.iter().map(piece).collect::<String>(),
    };
    match value {
        Expr::Name(name, _) => (*name).into(),
        Expr::String(parts, _) => parts.iter().map(literal).collect::<Vec<_>>().join("|"),
        _ => "…".into(),
    }
}

fn piece(part: &Piece<'_>) -> String {
    match part {
        Piece::Text(text) => (*text).into(),
        Piece::DoubledBrace(braces) => braces[1..].into(),
        Piece::CharacterName(_) => "©".into(),
        Piece::FormattedValue {
            value,
            is_echoed,
            conversion,
            spec,
            ..
        } => {
            let mut field = expression(value);
            field += if *is_echoed { " echo" } else { "" };
            field += conversion.unwrap_or_default();
            if let Some(spec) = spec {
                field += " as ";
                field.extend(spec.iter().map(piece));
            }
            format!("<{field}>")
        }
    }
}

#[test]
fn text_and_fields_are_told_apart() {
    for (text, wanted) in [
        (r#"f"" F'' 'a' f" # {b} '" "c""#, r#"||'a'| # <b> '|"c""#),
        (
            "f'{a=} { a = !r} {a!=b} {a==b!s:}'",
            "<a echo> <a echo!r> <…> <…!s as >",
        ),
        (
            "f'{a:=5} {(a:=5)} {a:>{b}.{c!r}f}'",
            "<a as =5> <…> <a as ><b>.<c!r>f>",
        ),
        ("f'{{{a:{b}}}} {{a}} { {a} }'", "{<a as <b>>} {a} <…>"),
        (r"f'\N{EM DASH} \\N{a} \{a} \''", r"© \\N<a> \<a> \'"),
        (r"Rf'\N{a}' fr'''\N{a}\''''", r"\N<a>|\N<a>\'"),
        ("f\"\"\"'''\"\"{\na\n}\"\r\n\"\"\"", "'''\"\"<a>\"\r\n"),
        (r#"f'{f"{a}" "b"}' f"{a:'^9}""#, r#"<<a>|"b">|<a as '^9>"#),
        ("f'{a, *b}{yield}{a for a in b}'", "<…><…><…>"),
        // Python 3.12 only.
        ("f'{'a'}'", "<'a'>"),
    ] {
        assert_eq!(outline(text), wanted);
    }
}

#[test]
fn mistakes_are_refused() {
    for wrong in [
        "f'{}'",
        "f'{a'",
        "f'a}'",
        "f'{a b}'",
        "f'{a!x}'",
        "f'{a!r=}'",
        "f'{a:{}}'",
        "f'a\nb'",
        "(f'a\n')",
        "f'''a''",
        "f 'a'",
        "f'a' b'b'",
        r"rf'\N{EM DASH}'",
    ] {
        assert!(Module::recognize(wrong).is_err(), "{wrong}");
    }
}
