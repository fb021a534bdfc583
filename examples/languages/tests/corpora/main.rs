//! Public suites and real sources, judged by each language's own tool.
//!
//! Run them with `DERIVANT_CORPORA=folder cargo test --release -p languages -- --ignored`.
//! `docs/development.md` says what the folder holds and which tools they need.

mod json;
mod lua;
mod python;
mod sql;
mod toml;

use std::path::{Path, PathBuf};

fn corpora() -> PathBuf {
    std::env::var_os("DERIVANT_CORPORA")
        .expect("DERIVANT_CORPORA names the folder of corpora")
        .into()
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
