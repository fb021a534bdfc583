//! lalrpop, fed by a logos lexer, with the tree of derivant's example in an arena.

use bumpalo::Bump;

use super::arena_ast::{Block, Chunk, Expr, Field, LocalName, Statement};
use super::token::lexer;
use crate::arena::Stack;

lalrpop_util::lalrpop_mod!(grammar, "/lua/lalrpop_arena.rs");

#[derive(Default)]
pub struct Stacks<'a> {
    statements: Stack<Statement<'a>>,
    exprs: Stack<Expr<'a>>,
    arms: Stack<(Expr<'a>, Block<'a>)>,
    fields: Stack<Field<'a>>,
    names: Stack<&'a str>,
    locals: Stack<LocalName<'a>>,
}

pub fn parse<'a>(arena: &'a Bump, text: &'a str) -> Option<Chunk<'a>> {
    let spanned = lexer(text).spanned();
    let tokens = spanned.map(|(token, span)| token.map(|token| (span.start, token, span.end)));
    let stacks = &mut Stacks::default();
    grammar::ChunkParser::new()
        .parse(arena, stacks, tokens)
        .ok()
}
