//! What a user waits for: `cargo build` of a small program with one grammar.

use bench::{inputs, row, table};
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

/// A crate in the scratch folder.
struct User {
    folder: PathBuf,
    /// The file that holds its grammar.
    grammar: PathBuf,
}

impl User {
    fn new(name: &str, manifest: &str, grammar: &str, files: &[(String, String)]) -> Self {
        let folder = inputs::scratch().join(name);
        let head = format!("[package]\nname = '{name}'\nedition = '2024'\n[workspace]\n{manifest}");
        for (path, text) in [("Cargo.toml".into(), head)].iter().chain(files) {
            let path = folder.join(path);
            fs::create_dir_all(path.parent().expect("a folder")).expect("it is writable");
            fs::write(path, text).expect("it is writable");
        }
        fs::copy(
            inputs::project().join("bench/Cargo.lock"),
            folder.join("Cargo.lock"),
        )
        .expect("a lock file");
        let user = Self {
            grammar: folder.join(grammar),
            folder,
        };
        user.cargo("fetch");
        user
    }

    fn derivant(language: &str, rule: &str) -> Self {
        let manifest = format!("[dependencies]\nderivant.path = {:?}", inputs::project());
        let path = format!("src/{language}.rs");
        let grammar = source(&format!("examples/languages/{path}"));
        // What follows reads files, which the peer does not do.
        let grammar = grammar
            .split("/// The text of a file.")
            .next()
            .unwrap_or_default();
        let main = main(
            language,
            &format!("<{language}::{rule} as derivant::Parse>::parse"),
        );
        let files = [(path.clone(), grammar.into()), main];
        Self::new(&format!("{language}-derivant"), &manifest, &path, &files)
    }

    /// `items` are those of the peer's module that its LALRPOP parser needs.
    fn lalrpop(language: &str, items: &str, modules: &[&str]) -> Self {
        let manifest = "[dependencies]\nlalrpop-util = '0.23'\nlogos = '0.16'\nmemchr = '2'\n\
            [build-dependencies]\nlalrpop = { version = '0.23', default-features = false }";
        let copy = |name: &&str| {
            let path = format!("src/{language}/{name}");
            let text = source(&format!("bench/peers/{path}"));
            (path, text)
        };
        let shared = ["token.rs", "lalrpop_logos.rs", "lalrpop_logos.lalrpop"];
        let mut files: Vec<_> = shared.iter().chain(modules).map(copy).collect();
        let module = format!("pub mod lalrpop_logos; pub mod token; pub use token::Token; {items}");
        files.extend([
            (format!("src/{language}/mod.rs"), module),
            (
                "build.rs".into(),
                "fn main() { lalrpop::process_src().unwrap() }".into(),
            ),
            main(language, &format!("{language}::lalrpop_logos::parse")),
        ]);
        let grammar = format!("src/{language}/lalrpop_logos.lalrpop");
        Self::new(&format!("{language}-lalrpop"), manifest, &grammar, &files)
    }

    /// Returns the seconds that it took.
    fn cargo(&self, command: &str) -> f64 {
        let (mut cargo, start) = (Command::new(env!("CARGO")), Instant::now());
        cargo
            .args([command, "--quiet"])
            .current_dir(&self.folder)
            .env_remove("CARGO_TARGET_DIR");
        assert!(cargo.status().expect("cargo").success());
        start.elapsed().as_secs_f64()
    }

    /// Adds an operator to the grammar, or takes it out again, and builds.
    fn rebuild(&self, [one, other]: [&str; 2]) -> f64 {
        let text = fs::read_to_string(&self.grammar).expect("the grammar");
        let (from, to) = if text.contains(other) {
            (other, one)
        } else {
            (one, other)
        };
        assert!(text.contains(from));
        fs::write(&self.grammar, text.replacen(from, to, 1)).expect("it is writable");
        self.cargo("build")
    }

    fn clean_build(&self) -> f64 {
        self.cargo("clean");
        self.cargo("build")
    }
}

fn source(path: &str) -> String {
    fs::read_to_string(inputs::project().join(path)).expect("a file of the project")
}

fn main(language: &str, parse: &str) -> (String, String) {
    let body = format!("println!(\"{{:?}}\", {parse}(&std::env::args().collect::<String>()));");
    (
        "src/main.rs".into(),
        format!("#![allow(unused)] mod {language}; fn main() {{ {body} }}"),
    )
}

fn compare(what: &str, rounds: usize, build: [&dyn Fn() -> f64; 2]) {
    let samples: Vec<[f64; 2]> = (0..rounds).map(|_| build.map(|build| build())).collect();
    let [ours, theirs] = [0, 1].map(|side| {
        let mut times: Vec<f64> = samples.iter().map(|pair| pair[side]).collect();
        times.sort_by(f64::total_cmp);
        times[rounds / 2]
    });
    row([
        what.into(),
        format!("{ours:.1} s"),
        format!("{theirs:.1} s"),
        format!("{:.2}", ours / theirs),
    ]);
}

pub fn report() {
    table(
        "Debug builds",
        &["build", "derivant", "LALRPOP with logos", "ratio"],
    );
    let (ours, theirs) = (
        User::derivant("lua", "Chunk"),
        User::lalrpop("lua", "pub mod ast;", &["ast.rs"]),
    );
    ours.cargo("build");
    theirs.cargo("build");
    compare(
        "after an edit to the Lua grammar",
        5,
        [
            &|| ours.rebuild([r#"Not = "not","#, r#"Not = "not", Address = "&","#]),
            &|| {
                theirs.rebuild([
                    r#""not" => UnOp::Not,"#,
                    r#""not" => UnOp::Not, "&" => UnOp::Not,"#,
                ])
            },
        ],
    );

    let module = source("bench/peers/src/json/mod.rs");
    let between = |from, to| {
        &module[module.find(from).expect("an item")..module.find(to).unwrap_or(module.len())]
    };
    let items = [
        between("#[derive", "/// A parser that"),
        between("/// Strips", "\0"),
    ]
    .concat();
    let (ours, theirs) = (
        User::derivant("json", "Value"),
        User::lalrpop("json", &items, &[]),
    );
    compare(
        "a JSON parser, from nothing",
        3,
        [&|| ours.clean_build(), &|| theirs.clean_build()],
    );
}
