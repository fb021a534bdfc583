//! Ordinary mistakes, and what their authors get to read. `UPDATE_EXPECT=1` writes the snapshots anew.
//!
//! In each `.txt` file, a line that starts with `===` names the text under it.

use derivant::{Document, Parse};
use expect_test::expect_file;
use languages::{c, java, json, lua, python, sql};

/// What `parse` says of each text, then what a document does, which is also what a language server shows.
fn check<R: Parse>(language: &str, cases: &str) {
    let mut snapshot = String::new();
    for case in cases.split("=== ").skip(1) {
        let (title, text) = case.split_once('\n').unwrap();
        let first = R::recognize(text).expect_err(title);
        snapshot += &format!(
            "=== {title}\n{}\n--- with recovery\n",
            first.report(language, text)
        );
        for error in Document::<R>::new(text).errors() {
            snapshot += &format!("{}\n", error.report(language, text));
            assert!(error.to_string().chars().count() <= 120, "{error}");
        }
        snapshot += "\n";
    }
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/gallery");
    expect_file![format!("{folder}/{language}.errors")].assert_eq(&snapshot);
}

#[test]
fn c() {
    check::<c::TranslationUnit<'_>>("c", include_str!("c.txt"));
}

#[test]
fn java() {
    check::<java::CompilationUnit<'_>>("java", include_str!("java.txt"));
}

#[test]
fn json() {
    check::<json::Value<'_>>("json", include_str!("json.txt"));
}

#[test]
fn lua() {
    check::<lua::Chunk<'_>>("lua", include_str!("lua.txt"));
}

#[test]
fn python() {
    check::<python::Module<'_>>("python", include_str!("python.txt"));
}

#[test]
fn sql() {
    check::<sql::Script<'_>>("sql", include_str!("sql.txt"));
}
