//! The macro's search for ambiguity on whole languages, from which the mends have been taken out.

use proc_macro2::{TokenStream, TokenTree};
use regex::Regex;

const JAVA: &str = include_str!("../src/java/grammar.rs");
const SQL: &str = include_str!("../src/sql.rs");

/// The ambiguous texts that the macro reports for the grammar in `source`, after these replacements.
fn reported(source: &str, replacements: &[(&str, &str)]) -> Vec<String> {
    let mut source = source.to_owned();
    for (pattern, instead) in replacements {
        let pattern = Regex::new(pattern).unwrap();
        assert!(pattern.is_match(&source), "{pattern}");
        source = pattern.replace(&source, *instead).into();
    }
    let file: TokenStream = source.parse().unwrap();
    let mut tokens = file
        .into_iter()
        .skip_while(|token| !matches!(token, TokenTree::Ident(name) if name == "grammar"));
    let Some(TokenTree::Group(grammar)) = tokens.nth(2) else {
        panic!("there is no `grammar!`");
    };
    let expansion = derivant_codegen::grammar(grammar.stream()).to_string();
    assert!(!expansion.contains("compile_error"));
    let text = Regex::new(r#"is ambiguous: \\"(.*?)\\" has two readings"#).unwrap();
    text.captures_iter(&expansion)
        .map(|found| found[1].to_owned())
        .collect()
}

fn assert_each_is_reported(texts: &[String], patterns: &[&str]) {
    for pattern in patterns {
        let pattern = Regex::new(pattern).unwrap();
        assert!(
            texts.iter().any(|text| pattern.is_match(text)),
            "{pattern} in {texts:#?}"
        );
    }
}

#[test]
fn the_examples_have_none() {
    assert_eq!([reported(JAVA, &[]), reported(SQL, &[])], [[""; 0]; 2]);
}

#[test]
fn one_compile_reports_those_of_javas_specification() {
    let texts = reported(
        JAVA,
        &[
            (r#"(?s)= Expression !\(.*?"\),"#, "= Expression,"),
            (r#" !"<" span"#, " span"),
            (
                r"(enum TypePattern -> Pattern \{\s*Type =).*",
                "$1 Boxed<LocalVariableDeclaration>,",
            ),
            (r"#\[avoid\] TypeMethodReference", "TypeMethodReference"),
        ],
    );
    let wanted = [
        r"\( a \) a -> ",
        "instanceof .* a , a",
        "instanceof a < a > a",
        "a :: a",
    ];
    assert_each_is_reported(&texts, &wanted);
    // The cast of a lambda is ambiguous in each layer of operators, and has one mend.
    assert_eq!(texts.iter().filter(|text| text.contains("->")).count(), 1);
}

#[test]
fn one_compile_reports_those_of_soft_keywords_and_operators_in_sql() {
    let texts = reported(
        SQL,
        &[
            (r#"fallback "abort""#, r#"soft "abort""#),
            (r"#\[above\(2\)\] ", ""),
            (r#" !"not"i"#, ""),
        ],
    );
    let wanted = [
        "unbounded (preceding|following)",
        "add column ",
        "generated always",
        "between",
        "is not",
    ];
    assert_each_is_reported(&texts, &wanted);
}
