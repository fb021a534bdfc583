//! SQLite's SQL. Both parsers build a typed tree.
//!
//! sqlite3-parser is SQLite's own LALR grammar, ported to Rust. It builds in an arena, which is
//! reused here. sqlparser is written by hand for many dialects, and copies its names and strings.

use crate::{Contender, consume, contender};
use sqlite3_parser::{Bump, FallibleIterator};
use sqlparser::dialect::SQLiteDialect;

pub fn contenders() -> Vec<Contender> {
    let mut arena = Bump::new();
    vec![
        contender("sqlite3-parser", move |text| {
            arena.reset();
            sqlite3_parser::lexer::sql::Parser::new(&arena, text.as_bytes())
                .all(|statement| Ok(consume(Some(statement))))
                .is_ok()
        }),
        contender("sqlparser", |text| {
            consume(sqlparser::parser::Parser::parse_sql(&SQLiteDialect {}, text).ok())
        }),
    ]
}
