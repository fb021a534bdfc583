//! Writes the grammars that are too long to type, for `differential/budgets.rs`.

use std::path::Path;
use std::{env, fs};

/// A grammar in which each keyword has its own value.
fn keywords(module: &str, suffix: &str) -> String {
    let stems = ["a", "in", "int", "x86_", "seven__", "fourteen_bytes"];
    let words: Vec<String> = (0..300)
        .map(|number| format!("{}{}", stems[number % stems.len()], number * 7 / 6))
        .collect();
    let alternatives = words.iter().enumerate();
    let alternatives = alternatives.map(|(value, word)| format!("{word:?}{suffix} => {value},"));
    let alternatives: String = alternatives.collect();
    format!(
        r#"twins! {{ {module}:
            skip " +";
            token Name = "[A-Za-z][A-Za-z0-9_]*";
            pub struct Text = Word*;
            pub rule Word -> i32 {{ {alternatives} Name => -1 }}
        }}
        const {}: &[&str] = &{words:?};"#,
        module.to_uppercase(),
    )
}

/// A grammar with 50 frames for each of its `rows`.
fn frames(module: &str, rows: usize) -> String {
    let rest = r#""." "#.repeat(50);
    let alternatives = (0..rows).map(|row| format!(r#""<{row}>" {rest} => {row},"#));
    let alternatives: String = alternatives.collect();
    format!(
        "twins! {{ {module}: pub struct Text = Row*; pub rule Row -> u8 {{ {alternatives} }} }}"
    )
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let grammars = [
        keywords("exact_words", ""),
        keywords("any_case_words", "i"),
        frames("many_frames", 12),
        frames("too_many_frames", 42),
    ];
    let directory = env::var_os("OUT_DIR").expect("Cargo sets it");
    fs::write(Path::new(&directory).join("long.rs"), grammars.join("\n")).expect("it is writable");
}
