//! derivant's side of each job, through the public macros and `parse`.

use crate::inputs;
use derivant::{Parse, grammar};
use peers::consume;

/// Parses a text, drops the tree and any arena, and says whether there was one.
pub type Job = fn(&str) -> bool;

pub fn json(text: &str) -> bool {
    consume(languages::json::Value::parse(text).ok())
}

pub fn lua(text: &str) -> bool {
    consume(languages::lua::Chunk::parse(text).ok())
}

pub fn python(text: &str) -> bool {
    consume(languages::python::Module::parse(text).ok())
}

pub fn c(text: &str) -> bool {
    consume(languages::c::TranslationUnit::parse(text).ok())
}

pub fn java(text: &str) -> bool {
    consume(languages::java::CompilationUnit::parse(text).ok())
}

pub fn sql(text: &str) -> bool {
    consume(languages::sql::Script::parse(text).ok())
}

pub fn json_in_arena(text: &str) -> bool {
    let nodes = arenas::json::Nodes::default();
    consume(arenas::json::Value::parse_in(&nodes, text).ok())
}

pub fn lua_in_arena(text: &str) -> bool {
    let nodes = arenas::lua::Nodes::default();
    consume(arenas::lua::Chunk::parse_in(&nodes, text).ok())
}

pub fn python_in_arena(text: &str) -> bool {
    let nodes = arenas::python::Nodes::default();
    consume(arenas::python::Module::parse_in(&nodes, text).ok())
}

grammar! {
    #![ambiguous]
    pub enum Sum { Add = Sum "+" Sum, A = "a" }
    pub enum Triple { Three = Triple Triple Triple, Two = Triple Triple, B = "b" }
}

grammar! {
    rule Right -> u64 { "x" rest:Right => rest + 1, () => 0 }

    // Which head it is shows only after the body.
    enum Undecided { One = First Body "!", Other = Second Body "?" }
    struct First = "h";
    struct Second = "h";
    struct Body = "{" items:Body* "}";
}

/// A job, a text, and a text ten times as long.
pub struct Scaling {
    pub name: &'static str,
    pub job: Job,
    pub texts: [String; 2],
}

pub fn scalings() -> Vec<Scaling> {
    let scaling = |name, job, text: &dyn Fn(usize) -> String| Scaling {
        name,
        job,
        texts: [1, 10].map(text),
    };
    let [_, (_, citm), _] = inputs::json();
    let blocks = inputs::lua()
        .into_iter()
        .filter(|text| !text.starts_with('#'));
    let blocks: String = blocks.map(|text| format!("do {text}\nend\n")).collect();
    let modules = inputs::python()[..60].join("\n");
    vec![
        scaling("JSON", json, &|times| {
            format!("[{}]", vec![&*citm; times].join(","))
        }),
        scaling("Lua", lua, &|times| blocks.repeat(times)),
        scaling("Python", python, &|times| modules.repeat(times)),
        scaling(
            "right recursion",
            |text| consume(Right::parse(text).ok()),
            &|times| "x".repeat(100_000 * times),
        ),
        scaling(
            "a body inside a fork",
            |text| consume(Undecided::parse(text).ok()),
            &|times| format!("h{{{}}}?", "{{}{}}".repeat(20_000 * times)),
        ),
    ]
}
