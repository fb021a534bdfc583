//! The `languages` command, and the trees of its grammars.

use derivant::Parse;
use languages::{json, lua, python, toml};
use std::io::Write;
use std::process::{Command, Stdio};

/// The exit code, the output and the errors.
fn run(arguments: &[&str], input: &[u8]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_languages"));
    command
        .args(arguments)
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/samples"));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let [out, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, errors)
}

#[test]
fn check_prints_a_line_for_each_file() {
    for (language, file) in [
        ("json", "sample.json"),
        ("toml", "sample.toml"),
        ("lua", "sample.lua"),
        ("python", "sample.py"),
        ("sql", "sample.sql"),
        ("java", "sample.java"),
        ("c", "sample.c"),
    ] {
        assert_eq!(
            run(&[language, "--check", file], b""),
            (0, format!("ok {file}\n"), String::new())
        );
    }
    let listed = "error sample.lua\nerror missing\nok sample.json\n";
    assert_eq!(
        run(
            &["json", "--check", "sample.lua", "missing", "sample.json"],
            b""
        ),
        (1, listed.into(), String::new())
    );
    assert_eq!(run(&["yaml"], b"").0, 2);
}

#[test]
fn standard_input_gives_a_tree_or_a_report() {
    assert_eq!(
        run(&["json"], b"true"),
        (0, "Bool(\n    true,\n)\n".into(), String::new())
    );
    assert_eq!(
        run(&["toml"], b"a.b = 1").1,
        "{\"a\":{\"b\":{\"type\":\"integer\",\"value\":\"1\"}}}\n"
    );
    let report = "error: \"a\" is already defined\n --> <stdin>:2:2\n  |\n2 | [a]\n  |  ^\n";
    assert_eq!(
        run(&["toml"], b"a = 1\n[a]\n"),
        (1, String::new(), report.into())
    );
    assert!(
        run(&["json"], b"\"caf\xE9\"")
            .2
            .contains("not UTF-8 at line 1, column 5; is it Windows-1252?")
    );
}

#[test]
fn every_error_of_a_file_is_reported() {
    let (code, out, errors) = run(&["lua"], b"if x then print(1 end\nlocal a = 1\ny = = 2\n");
    let heads: Vec<_> = errors
        .lines()
        .filter(|line| line.starts_with("error"))
        .collect();
    assert_eq!(heads, [r#"error: missing ")""#, r#"error: unexpected "=""#]);
    assert_eq!((code, out), (1, String::new()));
}

#[test]
fn json_keeps_raw_strings() {
    use json::Value::*;
    assert_eq!(
        json::Value::parse(r#"{"a\n": [1e2, "", null]}"#),
        Ok(Object(vec![(
            r"a\n",
            Array(vec![Num(100.0), Str(""), Null])
        )]))
    );
}

#[test]
fn lua_reads_a_parenthesis_on_a_new_line_as_a_call() {
    let statements = |text| lua::Chunk::parse(text).unwrap().block.statements.len();
    assert_eq!(
        [
            "x = f\n(g)()",
            "x = f;\n(g)()",
            "x = 1\n(g)()",
            "#!lua\nf\n(g)"
        ]
        .map(statements),
        [1, 3, 2, 1]
    );
    for wrong in [
        "x = 3x = 1",
        "x = 1..2",
        r#"x = "\256""#,
        "x = [=[ ]]",
        "--[[",
        "\n#!lua",
        "f() = 1",
    ] {
        assert!(lua::Chunk::recognize(wrong).is_err(), "{wrong}");
    }
    assert!(
        lua::Chunk::recognize(r#"x = "\255\\256\u{7FFFFFFF}" --[[ ]] y = [=[ ]] ]=] --[= z"#)
            .is_ok()
    );
}

#[test]
fn python_tells_targets_from_values() {
    for right in [
        "(a, [b, *c]), d.e = f",
        "match = match(x)",
        "with (a as b, c): pass",
        "with (a, b) as c: pass",
        "größe = 1",
    ] {
        assert_eq!(python::Module::recognize(right), Ok(()), "{right}");
    }
    for wrong in [
        "(a, 1) = f",
        "f() = 1",
        "f(a=1, b)",
        "def f(a=1, b): pass",
        "a + not b",
        "'a' b'b'",
        "if a:\nb",
    ] {
        assert!(python::Module::recognize(wrong).is_err(), "{wrong}");
    }
    assert_eq!(
        python::decode(b"# coding: cp1252\n'\x80'").unwrap(),
        "# coding: cp1252\n'€'"
    );
    assert_eq!(
        python::decode(b"\n#coding=latin-1\n'\x80'").unwrap(),
        "\n#coding=latin-1\n'\u{80}'"
    );
}

#[test]
fn a_thousand_brackets_and_two_thousand_operators_are_within_the_limits() {
    fn exercise<T: Clone + PartialEq + std::fmt::Debug>(tree: Result<T, derivant::Error>) {
        let tree = tree.unwrap();
        assert!(tree.clone() == tree && !format!("{tree:?}").is_empty());
    }
    let nested = |open: &str, close: &str| format!("{}1{}", open.repeat(1000), close.repeat(1000));
    let chain = format!("x = 1{}", " + 1".repeat(2000));
    exercise(json::Value::parse(&nested("{\"a\":[", "]}")));
    exercise(toml::Document::parse(&format!(
        "x = {}",
        nested("[{a=", "}]")
    )));
    for (open, close) in [
        ("(", ")"),
        ("f(", ")"),
        ("{", "}"),
        ("a:b(", ")"),
        ("function() return ", " end"),
    ] {
        exercise(lua::Chunk::parse(&format!("x = {}", nested(open, close))));
    }
    for (open, close) in [
        ("(", ",)"),
        ("f(", ")"),
        ("[", "]"),
        ("{1:", "}"),
        ("f(1,a=", ")"),
    ] {
        exercise(python::Module::parse(&format!(
            "x = {}",
            nested(open, close)
        )));
    }
    exercise(lua::Chunk::parse(&chain));
    exercise(python::Module::parse(&chain));
}

#[test]
fn json_is_proved_unambiguous() {
    assert_eq!(
        derivant::check::<json::Value<'_>>(),
        Ok(derivant::Verdict::Proved)
    );
}
