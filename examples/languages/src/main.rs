//! Parses files, and prints each one's tree or its errors.

use derivant::{Error, Parse};
use languages::{c, java, json, lua, python, sql, toml};
use std::borrow::Cow;
use std::ffi::OsString;
use std::fmt::Debug;
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::process::ExitCode;

const USAGE: &str =
    "usage: languages (json | toml | lua | python | java | sql | c) [--check] [FILE...]

Prints each file's tree, or all its errors. With no file, or for `-`, it reads standard input.
With --check it prints only `ok PATH` or `error PATH`. It exits with 1 if any file failed.";

/// What to do with a text that parsed: its printed form is made only if it is wanted.
type Printer<'a> = &'a mut dyn FnMut(&dyn Debug);

struct Language {
    decode: fn(&[u8]) -> Result<Cow<'_, str>, Error>,
    parse: fn(&str, Printer<'_>) -> Result<(), Error>,
    /// Every error of a text that does not parse.
    recover: fn(&str) -> Vec<Error>,
}

fn language(name: &str) -> Option<Language> {
    Some(match name {
        "c" => Language {
            decode: c::decode,
            parse: |text, print| c::TranslationUnit::parse(text).map(|tree| print(&tree)),
            recover: |text| c::TranslationUnit::parse_recovering(text).1,
        },
        "java" => Language {
            decode: java::decode,
            parse: |text, print| java::CompilationUnit::parse(text).map(|tree| print(&tree)),
            recover: |text| java::CompilationUnit::parse_recovering(text).1,
        },
        "json" => Language {
            decode: derivant::decode,
            parse: |text, print| json::Value::parse(text).map(|tree| print(&tree)),
            recover: |text| json::Value::parse_recovering(text).1,
        },
        "lua" => Language {
            decode: lua::decode,
            parse: |text, print| lua::Chunk::parse(text).map(|tree| print(&tree)),
            recover: |text| lua::Chunk::parse_recovering(text).1,
        },
        "python" => Language {
            decode: python::decode,
            parse: |text, print| python::Module::parse(text).map(|tree| print(&tree)),
            recover: |text| python::Module::parse_recovering(text).1,
        },
        "sql" => Language {
            decode: derivant::decode,
            parse: |text, print| sql::Script::parse(text).map(|tree| print(&tree)),
            recover: |text| sql::Script::parse_recovering(text).1,
        },
        "toml" => Language {
            decode: toml::decode,
            parse: |text, print| {
                toml::tagged_json(&toml::Document::parse(text)?, text)
                    .map(|json| print(&format_args!("{json}")))
            },
            recover: |text| toml::Document::parse_recovering(text).1,
        },
        _ => return None,
    })
}

fn main() -> ExitCode {
    let mut arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    if arguments
        .iter()
        .any(|argument| argument == "--help" || argument == "-h")
    {
        println!("{USAGE}");
        return ExitCode::SUCCESS;
    }
    let check = arguments
        .extract_if(.., |argument| argument == "--check")
        .count()
        > 0;
    let unknown = arguments
        .iter()
        .any(|argument| argument.as_encoded_bytes().starts_with(b"--"));
    let Some(language) = arguments
        .first()
        .and_then(|name| language(name.to_str()?))
        .filter(|_| !unknown)
    else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };
    let paths = if arguments.len() == 1 {
        &["-".into()]
    } else {
        &arguments[1..]
    };

    let (mut out, mut all_ok) = (BufWriter::new(io::stdout().lock()), true);
    for path in paths {
        match run(&language, path, check, &mut out) {
            Ok(ok) => all_ok &= ok,
            Err(error) if error.kind() == ErrorKind::BrokenPipe => break,
            Err(error) => {
                eprintln!("error: cannot write: {error}");
                return ExitCode::FAILURE;
            }
        }
    }
    ExitCode::from(u8::from(!all_ok))
}

/// Says whether the file parsed.
fn run(
    language: &Language,
    path: &OsString,
    check: bool,
    out: &mut impl Write,
) -> io::Result<bool> {
    let name = if path == "-" {
        "<stdin>".into()
    } else {
        printable(&path.to_string_lossy())
    };
    let mut written = Ok(());
    let mut print = |tree: &dyn Debug| {
        if !check {
            written = writeln!(out, "{tree:#?}");
        }
    };
    let report = match read(path) {
        Err(error) => Some(format!("error: cannot read {name}: {error}")),
        Ok(bytes) => match (language.decode)(&bytes) {
            Err(error) => Some(error.report(&name, &bytes)),
            Ok(text) => {
                (language.parse)(&text, &mut print).err().map(|first| {
                    // An error from a pass over the tree is not among those of recovery.
                    let all = Some(&*text)
                        .filter(|_| !check)
                        .map(language.recover)
                        .filter(|all| !all.is_empty());
                    let reports = all
                        .unwrap_or(vec![first])
                        .into_iter()
                        .map(|error| error.report(&name, &*text));
                    reports.collect::<Vec<_>>().join("\n\n")
                })
            }
        },
    };
    written?;
    match &report {
        _ if check => writeln!(
            out,
            "{} {name}",
            if report.is_none() { "ok" } else { "error" }
        )?,
        Some(report) => eprintln!("{report}"),
        None => {}
    }
    out.flush().map(|()| report.is_none())
}

fn read(path: &OsString) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if path == "-" {
        io::stdin().read_to_end(&mut bytes).map(|_| bytes)
    } else {
        std::fs::read(path)
    }
}

/// A path may hold a line break or a terminal's escape sequence.
fn printable(path: &str) -> String {
    path.chars()
        .map(|c| {
            if c.is_control() {
                c.escape_debug().to_string()
            } else {
                c.to_string()
            }
        })
        .collect()
}
