//! full_moon, which builds its own lossless tree.

use full_moon::LuaVersion;
use full_moon::ast::Ast;

pub fn parse(text: &str) -> Option<Ast> {
    full_moon::parse_fallible(text, LuaVersion::lua54()).into_result().ok()
}
