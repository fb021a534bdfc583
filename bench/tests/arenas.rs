//! Checks that the jobs with an arena do the work of those without.

use bench::inputs;
use derivant::Parse;
use std::fmt::Debug;

/// References and slices show as boxes and `Vec`s do, so equal trees have equal texts.
fn shown(tree: Option<impl Debug>) -> String {
    format!("{tree:?}")
}

#[test]
fn json_trees_are_the_same() {
    for (name, text) in inputs::json() {
        let wanted = shown(languages::json::Value::parse(&text).ok());
        let nodes = arenas::json::Nodes::default();
        assert!(
            shown(arenas::json::Value::parse_in(&nodes, &text).ok()) == wanted,
            "{name}"
        );
        let nodes = peers::Bump::new();
        assert!(
            shown(peers::json::lalrpop_arena::parse(&nodes, &text)) == wanted,
            "{name}"
        );
    }
}

#[test]
fn lua_trees_are_the_same() {
    for text in inputs::lua() {
        let wanted = shown(languages::lua::Chunk::parse(&text).ok());
        let nodes = arenas::lua::Nodes::default();
        assert!(
            shown(arenas::lua::Chunk::parse_in(&nodes, &text).ok()) == wanted,
            "{text}"
        );
        let nodes = peers::Bump::new();
        assert!(
            shown(peers::lua::lalrpop_arena::parse(&nodes, &text)) == wanted,
            "{text}"
        );
    }
}

#[test]
fn python_trees_are_the_same() {
    for text in inputs::python() {
        let wanted = shown(languages::python::Module::parse(&text).ok());
        let nodes = arenas::python::Nodes::default();
        assert!(
            shown(arenas::python::Module::parse_in(&nodes, &text).ok()) == wanted,
            "{text}"
        );
    }
}
