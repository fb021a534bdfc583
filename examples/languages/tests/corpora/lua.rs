//! Lua sources from Debian, against `luac5.4 -p`.

use derivant::Parse;
use languages::lua::{Chunk, decode};
use std::io::Write;
use std::process::{Command, Stdio};

/// What `luac` says of programs that the grammar allows.
const BEYOND_SYNTAX: [&str; 6] = [
    "outside a loop",
    "no visible label",
    "outside a vararg",
    "already defined",
    "const variable",
    "unknown attribute",
];

fn ours(bytes: &[u8]) -> Result<(), derivant::Error> {
    Chunk::parse(&decode(bytes)?).map(drop)
}

/// `None` if it stopped at something beyond syntax, and so gave no verdict on the rest.
fn luac(bytes: &[u8]) -> Option<Result<(), String>> {
    let mut command = Command::new("luac5.4");
    let mut luac = command
        .args(["-p", "-"])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("luac5.4");
    // It stops reading at an error.
    _ = luac.stdin.take().unwrap().write_all(bytes);
    let output = luac.wait_with_output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr).trim().to_owned();
    let judged = !BEYOND_SYNTAX.iter().any(|phrase| message.contains(phrase));
    judged.then(|| {
        if output.status.success() {
            Ok(())
        } else {
            Err(message)
        }
    })
}

#[test]
#[ignore = "needs apt-get and luac5.4"]
fn verdicts_are_those_of_luac() {
    let paths = crate::files(&crate::debian("debian", &[]), "lua");
    assert!(paths.len() > 100);

    let token = r#"(?-u)--[^\n]*|"(\\.|[^"\\\n])*"|'(\\.|[^'\\\n])*'|\w+|\.\.\.?|[=~<>]=|\S"#;
    let token = regex::bytes::Regex::new(token).unwrap();
    let (mut rng, mut agreement) = (fastrand::Rng::with_seed(1), crate::Agreement::default());
    for path in paths {
        let bytes = std::fs::read(&path).unwrap();
        let (verdict, theirs) = (ours(&bytes), luac(&bytes).unwrap_or(Ok(())));
        assert_eq!(
            verdict.is_ok(),
            theirs.is_ok(),
            "{}: {verdict:?} against {theirs:?}",
            path.display()
        );

        let tokens: Vec<_> = token
            .find_iter(&bytes)
            .filter(|token| !token.as_bytes().starts_with(b"--"))
            .collect();
        for round in (0..30).filter(|_| theirs.is_ok() && tokens.len() > 1) {
            let at = rng.usize(..tokens.len() - 1);
            let damaged = crate::damage(&bytes, [tokens[at], tokens[at + 1]], round);
            if let Some(theirs) = luac(&damaged) {
                agreement.add(
                    ours(&damaged),
                    theirs,
                    &format!("{} at {}", path.display(), tokens[at].start()),
                );
            }
        }
    }
    agreement.assert_99_percent();
}
