//! What a user waits for: `cargo build` of a small program with one grammar.

use bench::{inputs, row, table};
use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

#[derive(Clone, Copy)]
enum Profile {
    Debug,
    /// Cargo's own release profile, with the symbols stripped.
    Release,
}

/// A piece of a grammar, and what an edit makes of it.
type Edit = [&'static str; 2];

/// A crate in the scratch folder.
struct User {
    name: String,
    folder: PathBuf,
    /// The file that holds its grammar.
    grammar: PathBuf,
}

impl User {
    fn new(name: &str, manifest: &str, grammar: &str, files: &[(String, String)]) -> Self {
        let folder = inputs::scratch().join(name);
        let head = format!(
            "[package]\nname = '{name}'\nedition = '2024'\n[workspace]\n\
            [profile.release]\nstrip = true\n{manifest}"
        );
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
            name: name.into(),
            grammar: folder.join(grammar),
            folder,
        };
        user.cargo(&["fetch"]);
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
    fn cargo(&self, arguments: &[&str]) -> f64 {
        let (mut cargo, start) = (Command::new(env!("CARGO")), Instant::now());
        cargo
            .args(arguments)
            .arg("--quiet")
            .current_dir(&self.folder)
            .env_remove("CARGO_TARGET_DIR");
        assert!(cargo.status().expect("cargo").success());
        start.elapsed().as_secs_f64()
    }

    fn build(&self, profile: Profile) -> f64 {
        self.cargo(match profile {
            Profile::Debug => &["build"],
            Profile::Release => &["build", "--release"],
        })
    }

    /// Makes the edit, or takes it back, and builds.
    fn rebuild(&self, profile: Profile, [one, other]: Edit) -> f64 {
        let text = fs::read_to_string(&self.grammar).expect("the grammar");
        let (from, to) = if text.contains(other) {
            (other, one)
        } else {
            (one, other)
        };
        assert!(text.contains(from));
        fs::write(&self.grammar, text.replacen(from, to, 1)).expect("it is writable");
        self.build(profile)
    }

    fn clean_build(&self) -> f64 {
        self.cargo(&["clean"]);
        self.build(Profile::Debug)
    }

    /// The size of the program that the latest release build made.
    fn kilobytes(&self) -> f64 {
        let file = format!("target/release/{}{EXE_SUFFIX}", self.name);
        let metadata = fs::metadata(self.folder.join(file)).expect("it has been built");
        metadata.len() as f64 / 1e3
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
                User::derivant("lua", "Chunk"),
                User::lalrpop("lua", "pub mod ast;", &["ast.rs"]),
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
                User::derivant("json", "Value"),
                User::lalrpop("json", &items, &[]),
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
}
