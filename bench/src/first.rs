//! The first parse in a new process, which also pays for the derivatives that it needs.

use bench::{inputs, jobs, row, table};
use peers::contender;
use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

/// Makes the program time one parse of its standard input.
pub const FLAG: &str = "--first-parse";

pub fn child(language: &str, parser: &str) {
    let mut text = String::new();
    std::io::stdin()
        .read_to_string(&mut text)
        .expect("UTF-8 on standard input");
    let start = Instant::now();
    let all = match (language, parser) {
        ("Lua", "derivant") => vec![contender("derivant", jobs::lua)],
        ("Lua", _) => peers::lua::contenders(),
        ("Java", "derivant") => vec![contender("derivant", jobs::java)],
        ("Java", _) => peers::java::contenders(),
        (_, "derivant") => vec![contender("derivant", jobs::python)],
        _ => peers::python::contenders(),
    };
    let (_, mut run) = all
        .into_iter()
        .find(|(name, _)| *name == parser)
        .expect("a contender");
    assert!(run(&text));
    print!("{}", start.elapsed().as_secs_f64() * 1e3);
}

fn spawn(language: &str, parser: &str, text: &str) -> f64 {
    let mut command = Command::new(std::env::current_exe().expect("its own path"));
    command
        .args([FLAG, language, parser])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.spawn().expect("it can run itself");
    child
        .stdin
        .take()
        .expect("a pipe")
        .write_all(text.as_bytes())
        .expect("it reads");
    let output = child.wait_with_output().expect("it ends");
    String::from_utf8_lossy(&output.stdout)
        .parse()
        .expect("it prints a time")
}

pub fn report() {
    table(
        "First parse of a file in a new process",
        &["language", "size", "derivant", "tree-sitter"],
    );
    for (language, kilobytes, mut texts) in [
        ("Lua", 2, inputs::lua()),
        ("Python", 2, inputs::python()),
        ("Java", 30, inputs::java()),
    ] {
        texts.sort_by_key(|text| text.len().abs_diff(kilobytes * 1024));
        let mut times = [Vec::new(), Vec::new()];
        for text in texts[..9].iter().cycle().take(45) {
            for (parser, own) in ["derivant", "tree-sitter"].into_iter().zip(&mut times) {
                own.push(spawn(language, parser, text));
            }
        }
        let medians = times.map(|mut own| {
            own.sort_by(f64::total_cmp);
            format!("{:.2} ms", own[own.len() / 2])
        });
        row([language.into(), format!("{kilobytes} KB")]
            .into_iter()
            .chain(medians));
    }
}
