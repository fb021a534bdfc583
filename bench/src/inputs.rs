//! Finds the texts to parse. None of them is part of the project.

use derivant::Parse;
use peers::sitter::Sitter;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Where the benchmark keeps what it fetches and makes.
pub fn scratch() -> PathBuf {
    project().join("bench/target/scratch")
}

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("bench/ is in the project")
}

/// Three JSON files: mostly numbers, mostly indentation, mostly strings.
pub fn json() -> [(&'static str, String); 3] {
    let corpora = std::env::var_os("DERIVANT_CORPORA");
    let folder = Path::new(&corpora.expect("DERIVANT_CORPORA names the folder of corpora"))
        .join("json-bench");
    [
        ("canada", folder.join("canada.json")),
        ("citm_catalog", folder.join("citm_catalog.json")),
        (
            "iso_639-3",
            debian().join("iso-codes/usr/share/iso-codes/json/iso_639-3.json"),
        ),
    ]
    .map(|(name, path)| match std::fs::read_to_string(&path) {
        Ok(text) => (name, text),
        Err(error) => panic!("{}: {error}", path.display()),
    })
}

/// The Lua sources of Penlight, LuaRocks and LDoc, without the few that are not Lua 5.4.
pub fn lua() -> Vec<String> {
    let mut all = texts(&debian(), "lua");
    all.retain(|text| languages::lua::Chunk::recognize(text).is_ok());
    all
}

/// Python's standard library without its tests, and without files that are wrong on purpose.
pub fn python() -> Vec<String> {
    let ask = "import sysconfig; print(sysconfig.get_path('stdlib'), end='')";
    let output = Command::new("python3.11")
        .args(["-c", ask])
        .output()
        .expect("python3.11");
    let mut all = texts(Path::new(&*String::from_utf8_lossy(&output.stdout)), "py");
    all.retain(|text| languages::python::Module::recognize(text).is_ok());
    all
}

/// Every fourth file of the JDK's base module, with its Unicode escapes translated.
pub fn java() -> Vec<String> {
    let folder = scratch().join("jdk");
    run_script("fetch-debian", &folder, &["openjdk-17-source"]);
    let base = folder.join("openjdk-17-source/usr/lib/jvm/openjdk-17/lib/src/java.base");
    let decode = |text: &String| {
        let decoded = languages::java::decode(text.as_bytes());
        decoded.expect("its escapes are sound").into_owned()
    };
    texts(&base, "java").iter().step_by(4).map(decode).collect()
}

/// The distinct statements in SQLite's tests, without those that SQLite or the grammar refuses.
pub fn sql() -> Vec<String> {
    let folder = scratch().join("sqlite");
    run_script("fetch-sqlite", &folder, &[]);
    run_script("sqlite-statements", &folder, &[])
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).expect("a line of JSON"))
        .filter(|judged| judged["error"].is_null())
        .map(|judged| judged["sql"].as_str().expect("a statement").to_owned())
        .filter(|text| languages::sql::Script::recognize(text).is_ok())
        .collect()
}

/// SQLite, Lua, zlib and bzip2 after `gcc -E`.
pub fn c() -> Vec<String> {
    run_script("fetch-c", &scratch(), &[]);
    texts(&scratch().join("c/programs"), "i")
}

fn debian() -> PathBuf {
    let folder = scratch().join("debian");
    run_script("fetch-debian", &folder, &[]);
    folder
}

/// The output of a script in `examples/languages`, which is given the folder and then the arguments.
fn run_script(name: &str, folder: &Path, arguments: &[&str]) -> String {
    let output = Command::new(project().join("examples/languages").join(name))
        .arg(folder)
        .args(arguments)
        .stderr(Stdio::inherit())
        .output()
        .expect(name);
    assert!(output.status.success(), "{name} failed");
    String::from_utf8(output.stdout).expect("it prints UTF-8")
}

fn texts(folder: &Path, extension: &str) -> Vec<String> {
    let entries = folder
        .read_dir()
        .unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| {
        !path.is_symlink()
            && !["site-packages", "test"]
                .iter()
                .any(|name| path.ends_with(name))
    });
    paths.sort();
    let mut found = Vec::new();
    for path in paths {
        if path.is_dir() {
            found.extend(texts(&path, extension));
        } else if path.extension().is_some_and(|own| own == extension) {
            found.extend(std::fs::read_to_string(path));
        }
    }
    found
}

/// One text of about so many bytes, joined from the real ones. `language` is `JSON`, `Lua`, `Java`, `C` or `Python`.
pub fn joined(language: &str, bytes: usize) -> String {
    let (parts, [open, between, close]) = match language {
        "JSON" => (
            json().map(|(_, text)| text).into_iter().rev().collect(),
            ["[", ",\n", "]"],
        ),
        "Lua" => (
            lua()
                .into_iter()
                .filter(|text| !text.starts_with('#'))
                .collect(),
            ["do ", "\nend\ndo ", "\nend\n"],
        ),
        "Java" => (
            java().iter().map(|text| without_imports(text)).collect(),
            ["", "\n", "\n"],
        ),
        // Each file declares its own typedefs again, which C allows. tree-sitter refuses most files.
        "C" => (
            c().into_iter()
                .filter(|text| text.len() < bytes / 2 && Sitter::new("C", text).errors() == 0)
                .collect(),
            ["", "\n", "\n"],
        ),
        _ => (python(), ["", "\n", "\n"]),
    };
    let mut total = 0;
    let parts = parts.iter().map(String::as_str).cycle().take_while(|part| {
        total += part.len();
        total - part.len() / 4 < bytes
    });
    [open, &parts.collect::<Vec<_>>().join(between), close].concat()
}

fn without_imports(java: &str) -> String {
    let is_header = |line: &&str| {
        ["package ", "import "]
            .iter()
            .any(|word| line.starts_with(word))
    };
    java.split_inclusive('\n')
        .filter(|line| !is_header(line))
        .collect()
}
