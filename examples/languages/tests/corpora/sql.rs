//! The statements in SQLite's own tests, against SQLite.

use derivant::Parse;
use languages::sql::Script;
use serde_json::Value;
use std::process::Command;

const FOLDER: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/sqlite");

/// The output of a script of this package, which is given the folder and then these arguments.
fn run(script: &str, arguments: &[&str]) -> String {
    let output = Command::new(format!("{}/{script}", env!("CARGO_MANIFEST_DIR")))
        .arg(FOLDER)
        .args(arguments)
        .output()
        .expect(script);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{script}: {errors}");
    String::from_utf8(output.stdout).unwrap()
}

/// Compares our verdicts with those that `sqlite-statements` prints.
fn agreement(arguments: &[&str]) -> crate::Agreement {
    let mut agreement = crate::Agreement::default();
    for line in run("sqlite-statements", arguments).lines() {
        let judged: Value = serde_json::from_str(line).unwrap();
        let sql = judged["sql"].as_str().unwrap();
        let theirs = judged["error"]
            .as_str()
            .map_or(Ok(()), |message| Err(message.to_owned()));
        agreement.add(Script::parse(sql).map(drop), theirs, sql);
    }
    agreement
}

#[test]
#[ignore = "needs Python 3.11, SQLite 3.40 and apt-get"]
fn verdicts_are_those_of_sqlite() {
    run("fetch-sqlite", &[]);
    let crate::Agreement {
        tried,
        broken,
        differences,
    } = agreement(&[]);
    println!(
        "{tried} statements, {broken} of them broken, {} verdicts differ\n{}",
        differences.len(),
        differences.join("\n")
    );
    assert!(tried > 40_000 && broken > 100 && differences.len() * 1000 <= tried);

    agreement(&["--damaged"]).assert_99_percent();
}
