//! The standard library of Python 3.11, against `ast.parse`.

use derivant::Parse;
use languages::python::{Module, decode};
use serde_json::Value;
use std::collections::BTreeMap;
use std::process::Command;

/// The kinds of statements and expressions, as the oracle names them.
const KINDS: &str = "Assign AugAssign AnnAssign Expr Return Raise Pass Break Continue Global Nonlocal Delete \
    Assert Import ImportFrom FunctionDef ClassDef If While For With Try TryStar Match IfExp Lambda Yield \
    YieldFrom Tuple Starred NamedExpr Or And Not Compare BinOp UnaryOp Await Attribute Subscript Call Ellipsis \
    List Set Dict ListComp SetComp DictComp GeneratorExp Name Number String Bytes Singleton Slice \
    FormattedValue";

/// Counts the nodes in a tree's `Debug` form: a name with fields, outside any string.
fn count(tree: &Module<'_>, node: &regex::Regex) -> BTreeMap<String, u64> {
    let mut counts = BTreeMap::new();
    for name in node
        .captures_iter(&format!("{tree:?}"))
        .filter_map(|found| found.get(1))
    {
        let kind = match name.as_str() {
            "True" | "False" | "None" => "Singleton",
            "TryFinally" => "Try",
            name => name,
        };
        if KINDS.split(' ').any(|known| known == kind) {
            *counts.entry(kind.into()).or_default() += 1;
        }
    }
    counts
}

#[test]
#[ignore = "needs Python 3.11"]
fn verdicts_and_trees_are_those_of_ast() {
    let oracle = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/corpora/oracle.py");
    let output = Command::new("python3.11")
        .arg(oracle)
        .arg(crate::scratch("python"))
        .output()
        .expect("python3.11");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );

    let node = regex::Regex::new(r#""(?:\\.|[^"\\])*"|([A-Za-z]+)(?: \{|\()"#).unwrap();
    let (mut agreement, mut files, mut wrong) = (crate::Agreement::default(), 0, Vec::new());
    for line in String::from_utf8(output.stdout).unwrap().lines() {
        let judged: Value = serde_json::from_str(line).unwrap();
        let (path, damaged) = (judged["path"].as_str().unwrap(), judged["damaged"] == true);
        let theirs = judged["error"]
            .as_str()
            .map_or(Ok(()), |message| Err(message.to_owned()));
        let bytes = std::fs::read(path).unwrap();
        let counted = |tree: Module<'_>| (!damaged).then(|| count(&tree, &node));
        let ours = decode(&bytes).and_then(|text| Module::parse(&text).map(counted));
        if damaged {
            agreement.add(ours.map(drop), theirs, path);
            continue;
        }
        files += 1;
        let wanted = serde_json::from_value(judged["counts"].clone()).ok();
        if ours.as_ref().ok().and_then(Option::as_ref) != wanted.as_ref() {
            wrong.push(format!("{path}: {ours:?} against {theirs:?} {wanted:?}"));
        }
    }
    println!("{files} files of the standard library");
    assert!(files > 500 && wrong.is_empty(), "{}", wrong.join("\n"));
    agreement.assert_99_percent();
}
