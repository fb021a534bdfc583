//! Each language gives the same tree inside another grammar as it does alone.

use derivant::Parse;
use languages::{c, java, json, lua, python, sql, toml};

macro_rules! embedded {
    ($language:ident :: $rule:ident, $sample:literal, $comment:literal) => {
        #[test]
        fn $language() {
            derivant::grammar! {
                use $language::$rule<'src> as Inner;
                // What stands before the first token and after the last is the outer grammar's to skip.
                skip r"\s+" | $comment;
                struct Outer = Inner "§";
            }
            let alone = include_str!(concat!("../samples/", $sample));
            let text = format!("{alone}§");
            assert_eq!(
                Outer::parse(&text).unwrap().0,
                $language::$rule::parse(alone).unwrap()
            );

            let cut = alone.rfind([')', ']']).unwrap();
            let damaged = format!("{}?{}", &alone[..=cut], &text[cut + 1..]);
            let place = |error: derivant::Error| (error.kind(), error.span().start);
            assert_eq!(
                Outer::parse(&damaged).map(drop).map_err(place),
                $language::$rule::parse(damaged.trim_end_matches('§'))
                    .map(drop)
                    .map_err(place)
            );
        }
    };
}

embedded!(c::TranslationUnit, "sample.c", r"//[^\n]*|(?s)/\*.*?\*/");
embedded!(
    java::CompilationUnit,
    "sample.java",
    r"//[^\n]*|(?s)/\*.*?\*/"
);
embedded!(json::Value, "sample.json", r"//[^\n]*");
embedded!(lua::Chunk, "sample.lua", r"--[^\n]*");
embedded!(python::Module, "sample.py", r"#[^\n]*");
embedded!(sql::Script, "sample.sql", r"--[^\n]*");
embedded!(toml::Document, "sample.toml", r"#[^\n]*");
