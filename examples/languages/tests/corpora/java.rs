//! The JDK's sources from Debian, and damaged copies of them against javac's parser.

use derivant::Parse;
use languages::java::{CompilationUnit, decode};
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::LazyLock;

static SOURCES: LazyLock<Vec<PathBuf>> =
    LazyLock::new(|| crate::files(&crate::debian("jdk", &["openjdk-17-source"]), "java"));

fn ours(bytes: &[u8]) -> Result<(), derivant::Error> {
    CompilationUnit::parse(&decode(bytes)?).map(drop)
}

/// A running `Judge.java`. One serves all texts, since a JVM is slow to start.
struct Javac {
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl Javac {
    fn start() -> Self {
        let judge = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/corpora/Judge.java");
        let mut process = Command::new("java")
            .args(["-XX:TieredStopAtLevel=1", judge])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("java");
        let answers = BufReader::new(process.stdout.take().unwrap());
        Self { process, answers }
    }

    fn verdict(&mut self, bytes: &[u8]) -> Result<(), String> {
        let length = u32::try_from(bytes.len()).unwrap().to_be_bytes();
        let input = self.process.stdin.as_mut().unwrap();
        input.write_all(&[&length, bytes].concat()).unwrap();
        let mut answer = String::new();
        self.answers.read_line(&mut answer).unwrap();
        match answer.trim_end() {
            "ok" => Ok(()),
            code if code.starts_with("compiler.err.") => Err(code.into()),
            other => panic!("the judge answered {other:?}"),
        }
    }
}

impl Drop for Javac {
    fn drop(&mut self) {
        // This closes its input, at which it ends.
        _ = self.process.wait();
    }
}

#[test]
#[ignore = "needs apt-get and unzip"]
fn every_file_of_the_jdk_is_accepted() {
    assert!(SOURCES.len() > 10_000);
    assert!(
        SOURCES
            .iter()
            .any(|path| path.ends_with("module-info.java"))
    );
    crate::assert_all_accepted(&SOURCES, ours);
}

#[test]
#[ignore = "needs apt-get, unzip and a JDK"]
fn verdicts_are_those_of_javac() {
    let token = r#"(?x-u) //[^\n]* | /\*(?s:.*?)\*/ | "(\\.|[^"\\\n])*" | '(\\.|[^'\\\n])*' | [\w$]+
        | \.\.\. | :: | -> | \+\+ | -- | && | \|\| | (<<|>>>?|[-+*/%&|^!=<>])=? | \S"#;
    let token = regex::bytes::Regex::new(token).unwrap();
    let (mut rng, mut agreement) = (fastrand::Rng::with_seed(1), crate::Agreement::default());
    let mut javac = Javac::start();
    for round in 0..3000 {
        let path = &SOURCES[rng.usize(..SOURCES.len())];
        let bytes = std::fs::read(path).unwrap();
        let tokens: Vec<_> = token
            .find_iter(&bytes)
            .filter(|token| !matches!(token.as_bytes(), [b'/', b'/' | b'*', ..]))
            .collect();
        if tokens.len() > 1 {
            let at = rng.usize(..tokens.len() - 1);
            let damaged = crate::damage(&bytes, [tokens[at], tokens[at + 1]], round);
            let what = format!("{} at {}", path.display(), tokens[at].start());
            agreement.add(ours(&damaged), javac.verdict(&damaged), &what);
        }
    }
    agreement.assert_99_percent();
}
