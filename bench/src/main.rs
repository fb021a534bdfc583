//! Prints the tables of `docs/performance.md`: all of them, or the sections named as arguments.

mod builds;
mod chart;
mod combinators;
mod cores;
mod editing;
mod first;
mod growth;
mod recovery;
mod seams;
mod sizes;
mod speed;
mod user;

use bench::inputs;
use derivant::{Forks, Parse};
use std::process::{Command, ExitCode};

const SECTIONS: [(&str, fn()); 22] = [
    ("speed", speed::files),
    ("java", speed::java),
    ("sql", speed::sql),
    ("c", speed::c),
    ("scores", speed::scores),
    ("small", speed::small),
    ("seams", seams::report),
    ("forests", growth::forests),
    ("scaling", growth::scaling),
    ("contexts", growth::contexts),
    ("memory", || run_program("memory")),
    ("extremes", || run_program("extremes")),
    ("printing", || run_program("printing")),
    ("first", first::report),
    ("forks", forks),
    ("combinators", combinators::report),
    ("recovery", recovery::report),
    ("edits", editing::edits),
    ("typing", editing::typing),
    ("parallel", cores::report),
    ("builds", builds::report),
    ("sizes", sizes::report),
];

fn main() -> ExitCode {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, language, parser] = &wanted[..]
        && flag == first::FLAG
    {
        first::child(language, parser);
        return ExitCode::SUCCESS;
    }
    let names = SECTIONS.map(|(name, _)| name);
    if wanted.iter().any(|name| !names.contains(&&**name)) {
        eprintln!("usage: bench [{}]...", names.join(" | "));
        return ExitCode::from(2);
    }
    for (name, run) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|own| own == name) {
            run();
        }
    }
    ExitCode::SUCCESS
}

/// Runs one of the programs in `src/bin`.
fn run_program(name: &str) {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args([
        "run",
        "--quiet",
        "--release",
        "--bin",
        name,
        "--manifest-path",
    ]);
    assert!(
        cargo
            .arg(inputs::project().join("bench/Cargo.toml"))
            .status()
            .expect("cargo")
            .success()
    );
}

fn forks() {
    fn count<R: Parse>(language: &str, texts: &[String]) {
        let mut all = Forks::default();
        texts
            .iter()
            .for_each(|text| all += R::forks(text).expect("it parses"));
        let lines: Vec<String> = all.to_string().lines().take(5).map(String::from).collect();
        println!("{language}: {}", lines.join("\n"));
    }
    println!("\n### Tokens in forks\n\n```text");
    count::<languages::json::Value<'_>>("JSON", &inputs::json().map(|(_, text)| text));
    count::<languages::lua::Chunk<'_>>("Lua", &inputs::lua());
    count::<languages::python::Module<'_>>("Python", &inputs::python());
    count::<languages::java::CompilationUnit<'_>>("Java", &inputs::java());
    count::<languages::sql::Script<'_>>("SQL", &inputs::sql());
    count::<languages::c::TranslationUnit<'_>>("C", &inputs::c());
    println!("```");
}
