//! The system's headers and real programs after `gcc -E`, and damaged copies of them against gcc's parser.

#[path = "../c/traps.rs"]
mod traps;

use derivant::Parse;
use languages::c::{TranslationUnit, decode};
use regex::Regex;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/fetch-c");
    assert!(
        Command::new("bash")
            .arg(script)
            .arg(folder)
            .status()
            .unwrap()
            .success()
    );
    folder.join("c")
});

fn ours(bytes: &[u8]) -> Result<(), derivant::Error> {
    TranslationUnit::parse(&decode(bytes)?).map(drop)
}

/// gcc also checks types. `None` if its first error is not one of syntax, since what follows may be a consequence.
fn gcc(bytes: &[u8], folder: &Path) -> Option<Result<(), String>> {
    static SYNTAX: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new("error: (expected |unknown type name|stray |missing terminating|.*without a previous 'if')").unwrap()
    });
    let path = folder.join("text.i");
    std::fs::write(&path, bytes).unwrap();
    let mut gcc = Command::new("gcc");
    gcc.args(["-std=gnu17", "-fsyntax-only", "-w", "-fmax-errors=1"]);
    let output = gcc.arg(path).env("LC_ALL", "C").output().expect("gcc");
    if output.status.success() {
        return Some(Ok(()));
    }
    let messages = String::from_utf8_lossy(&output.stderr);
    let first = messages.lines().find(|line| line.contains("error: "))?;
    SYNTAX.is_match(first).then(|| Err(first.into()))
}

#[test]
#[ignore = "needs gcc and crates.io"]
fn the_headers_and_the_programs_are_accepted() {
    let paths = crate::files(&FOLDER, "i");
    assert!(paths.len() > 200 && paths.iter().any(|path| path.ends_with("sqlite-sqlite3.i")));
    crate::assert_all_accepted(&paths, ours);
}

#[test]
#[ignore = "needs gcc"]
fn gcc_agrees_with_the_traps() {
    let folder = crate::scratch("c-traps");
    let verdict = |text| gcc(format!("typedef int T;\n{text}\n").as_bytes(), &folder);
    for text in traps::VALID {
        assert_eq!(verdict(text), Some(Ok(())), "{text}");
    }
    for text in traps::INVALID {
        assert_ne!(verdict(text), Some(Ok(())), "{text}");
    }
}

#[test]
#[ignore = "needs gcc and crates.io"]
fn verdicts_are_those_of_gcc() {
    let token = r#"(?x-u) \#[^\n]* | "(\\.|[^"\\\n])*" | '(\\.|[^'\\\n])*' | \.?[0-9]([eEpP][-+]|[\w.])* | [\w$]+
        | \.\.\. | -> | \+\+ | -- | && | \|\| | (<<|>>|[-+*/%&|^!=<>])=? | \S"#;
    let token = regex::bytes::Regex::new(token).unwrap();
    let mut sources = crate::files(&FOLDER.join("programs"), "i");
    // gcc takes most of a second for it.
    sources.retain(|path| !path.ends_with("sqlite-sqlite3.i"));
    let (mut rng, mut agreement) = (fastrand::Rng::with_seed(1), crate::Agreement::default());
    let (folder, mut left_out) = (crate::scratch("c-damage"), 0);
    for round in 0..1400 {
        let path = &sources[rng.usize(..sources.len())];
        let bytes = std::fs::read(path).unwrap();
        let tokens: Vec<_> = token
            .find_iter(&bytes)
            .filter(|token| token.as_bytes()[0] != b'#')
            .collect();
        // The headers come first, and would take most of the damage.
        let from = if round % 2 == 0 {
            0
        } else {
            tokens.len() * 3 / 4
        };
        let at = rng.usize(from..tokens.len() - 1);
        let damaged = crate::damage(&bytes, [tokens[at], tokens[at + 1]], round);
        let what = format!("{} at {}", path.display(), tokens[at].start());
        match gcc(&damaged, &folder) {
            Some(theirs) => agreement.add(ours(&damaged), theirs, &what),
            None => left_out += 1,
        }
    }
    println!("{left_out} damaged files are left out, since gcc's first error is not one of syntax");
    agreement.assert_99_percent();
}
