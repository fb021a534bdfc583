//! What a user waits for: `cargo build` of a small program with one grammar.

use crate::user::{Edit, Profile, User};
use bench::{inputs, medians, row, table};
use std::fs;

/// A program with the example grammar in this file.
fn with_derivant(language: &str, file: &str, rule: &str) -> User {
    let path = format!("src/{language}.rs");
    let grammar = source(&format!("examples/languages/src/{file}"));
    // The peer does not print, nor read files as what follows does.
    let grammar = grammar
        .split("/// The text of a file.")
        .next()
        .unwrap_or_default()
        .replace("#![print]", "");
    let main = main(
        language,
        &format!("<{language}::{rule} as derivant::Parse>::parse"),
    );
    let files = [(path.clone(), grammar), main];
    User::of_derivant(&format!("{language}-derivant"), &path, &files)
}

/// `items` are those of the peer's module that its LALRPOP parser needs.
fn with_lalrpop(language: &str, items: &str, modules: &[&str]) -> User {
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
    User::new(&format!("{language}-lalrpop"), manifest, &grammar, &files)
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
    let [ours, theirs] = medians(rounds, build);
    row([
        what.into(),
        format!("{ours:.1} s"),
        format!("{theirs:.1} s"),
        format!("{:.2}", ours / theirs),
    ]);
}

/// The same language in derivant and in LALRPOP, each with the same edit.
struct Pair {
    language: &'static str,
    users: [User; 2],
    edits: [Edit; 2],
}

impl Pair {
    fn lua() -> Self {
        Self {
            language: "Lua",
            users: [
                with_derivant("lua", "lua.rs", "Chunk"),
                with_lalrpop("lua", "pub mod ast;", &["ast.rs"]),
            ],
            edits: [
                [r#"Not = "not","#, r#"Not = "not", Address = "&","#],
                [
                    r#""not" => UnOp::Not,"#,
                    r#""not" => UnOp::Not, "&" => UnOp::Not,"#,
                ],
            ],
        }
    }

    fn json() -> Self {
        let module = source("bench/peers/src/json/mod.rs");
        let between = |from, to| {
            &module[module.find(from).expect("an item")..module.find(to).unwrap_or(module.len())]
        };
        let items = [
            between("#[derive", "/// A parser that"),
            between("/// Strips", "\0"),
        ]
        .concat();
        Self {
            language: "JSON",
            users: [
                with_derivant("json", "json.rs", "Value"),
                with_lalrpop("json", &items, &[]),
            ],
            edits: [
                [r#"Null = "null","#, r#"Null = "null", Colon = ":","#],
                [
                    r#""null" => Json::Null,"#,
                    r#""null" => Json::Null, ":" => Json::Null,"#,
                ],
            ],
        }
    }

    fn compare_rebuilds(&self, profile: Profile, rounds: usize) {
        for user in &self.users {
            user.build(profile);
        }
        let rebuild = |side: usize| self.users[side].rebuild(profile, self.edits[side]);
        let what = format!("after an edit to the {} grammar", self.language);
        compare(&what, rounds, [&|| rebuild(0), &|| rebuild(1)]);
    }

    fn compare_sizes(&self) {
        let [ours, theirs] = self.users.each_ref().map(User::kilobytes);
        row([
            format!("the stripped {} program", self.language),
            format!("{ours:.0} KB"),
            format!("{theirs:.0} KB"),
            format!("{:.2}", ours / theirs),
        ]);
    }
}

fn java() {
    let user = with_derivant("java", "java/grammar.rs", "CompilationUnit");
    let edit = [r#"Null = "null","#, r#"Null = "null", Nil = "nil","#];
    table("After an edit to the Java grammar", &["command", "time"]);
    for (command, profile, rounds) in [
        ("`cargo check`", Profile::Check, 5),
        ("`cargo build`", Profile::Debug, 5),
        ("`cargo build --release`", Profile::Release, 3),
    ] {
        user.build(profile);
        let [time] = medians(rounds, [&|| user.rebuild(profile, edit)]);
        row([command.into(), format!("{time:.1} s")]);
    }
}

pub fn report() {
    let columns = ["build", "derivant", "LALRPOP with logos", "ratio"];
    let (lua, json) = (Pair::lua(), Pair::json());

    table("Debug builds", &columns);
    lua.compare_rebuilds(Profile::Debug, 5);
    let [ours, theirs] = &json.users;
    compare(
        "a JSON parser, from nothing",
        3,
        [&|| ours.clean_build(), &|| theirs.clean_build()],
    );

    table("Release builds", &columns);
    for pair in [lua, json] {
        pair.compare_rebuilds(Profile::Release, 3);
        pair.compare_sizes();
    }
    java();
}
