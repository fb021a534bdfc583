//! lalrpop, fed by a logos lexer, with the tree in an arena.

use bumpalo::Bump;
use logos::Logos;

use super::Token;
use crate::arena::Stack;

lalrpop_util::lalrpop_mod!(grammar, "/json/lalrpop_arena.rs");

/// A [`Json`](super::Json) with slices.
#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    Null,
    Bool(bool),
    Num(f64),
    Str(&'a str),
    Array(&'a [Value<'a>]),
    Object(&'a [(&'a str, Value<'a>)]),
}

#[derive(Default)]
pub struct Stacks<'a> {
    values: Stack<Value<'a>>,
    members: Stack<(&'a str, Value<'a>)>,
}

pub fn parse<'a>(arena: &'a Bump, text: &'a str) -> Option<Value<'a>> {
    let tokens = Token::lexer(text).map(|token| token.map(|token| ((), token, ())));
    let stacks = &mut Stacks::default();
    grammar::JsonParser::new().parse(arena, stacks, tokens).ok()
}
