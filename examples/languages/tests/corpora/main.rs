//! Public suites and real sources, judged by each language's own tool.
//!
//! Run them with `DERIVANT_CORPORA=folder cargo test --release -p languages -- --ignored`.
//! `docs/development.md` says what the folder holds and which tools they need.

mod c;
mod java;
mod json;
mod lua;
mod python;
mod sql;
mod toml;

use regex::bytes::Match;
use std::path::{Path, PathBuf};
use std::process::Command;

fn corpora() -> PathBuf {
    std::env::var_os("DERIVANT_CORPORA")
        .expect("DERIVANT_CORPORA names the folder of corpora")
        .into()
}

/// The folder `name`, into which `fetch-debian` has unpacked these packages, or its usual ones.
fn debian(name: &str, packages: &[&str]) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let mut fetch = Command::new("bash");
    fetch.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/fetch-debian"));
    assert!(
        fetch
            .arg(&folder)
            .args(packages)
            .status()
            .unwrap()
            .success()
    );
    folder
}

/// An empty folder for one test.
fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

/// The files with this extension at any depth, sorted. Links are left out.
fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in folder
        .read_dir()
        .unwrap_or_else(|error| panic!("{}: {error}", folder.display()))
    {
        let (kind, path) = entry
            .and_then(|entry| Ok((entry.file_type()?, entry.path())))
            .unwrap();
        if kind.is_dir() {
            found.extend(files(&path, extension));
        } else if kind.is_file() && path.extension().is_some_and(|own| own == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// Fails with the error of each file that `parse` refuses.
fn assert_all_accepted(paths: &[PathBuf], parse: fn(&[u8]) -> Result<(), derivant::Error>) {
    let refused: Vec<String> = paths
        .iter()
        .filter_map(|path| {
            let error = parse(&std::fs::read(path).unwrap()).err()?;
            Some(format!("{}:{error}", path.display()))
        })
        .collect();
    println!("{} files, {} refused", paths.len(), refused.len());
    assert!(refused.is_empty(), "{}", refused.join("\n"));
}

/// A copy in which the token `a` is dropped, doubled or swapped with `b`, as the rounds take turns.
fn damage(bytes: &[u8], [a, b]: [Match<'_>; 2], round: usize) -> Vec<u8> {
    let (first, gap, second) = (a.as_bytes(), &bytes[a.end()..b.start()], b.as_bytes());
    let instead = match round % 3 {
        0 => [gap, second].concat(),
        1 => [first, b" ", first, gap, second].concat(),
        _ => [second, gap, first].concat(),
    };
    [&bytes[..a.start()], &instead, &bytes[b.end()..]].concat()
}

/// Counts the verdicts on damaged files that agree with the language's own tool.
#[derive(Default)]
struct Agreement {
    tried: usize,
    broken: usize,
    differences: Vec<String>,
}

impl Agreement {
    fn add(&mut self, ours: Result<(), derivant::Error>, theirs: Result<(), String>, what: &str) {
        assert!(
            ours.as_ref()
                .err()
                .is_none_or(|e| e.kind() != derivant::ErrorKind::Ambiguous),
            "{what}: {ours:?}"
        );
        self.tried += 1;
        self.broken += usize::from(theirs.is_err());
        if ours.is_ok() != theirs.is_ok() {
            self.differences
                .push(format!("{what}: {ours:?} against {theirs:?}"));
        }
    }

    fn assert_99_percent(&self) {
        let Self {
            tried,
            broken,
            differences,
        } = self;
        println!(
            "{tried} damaged files, {broken} of them broken, {} verdicts differ",
            differences.len()
        );
        differences
            .iter()
            .for_each(|difference| println!("{difference}"));
        assert!(
            *tried >= 1000
                && broken * 2 > *tried
                && broken < tried
                && differences.len() * 100 <= *tried
        );
    }
}
