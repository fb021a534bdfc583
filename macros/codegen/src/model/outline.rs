//! A type of the user's, as a visitor walks it.

use proc_macro2::{Ident, TokenStream};
use syn::{Member, Type, Visibility};

#[derive(Clone)]
pub struct Outline {
    pub name: Ident,
    pub vis: Visibility,
    /// With its parameters, and `'src` for the input.
    pub ty: Type,
    pub params: Vec<Ident>,
    /// The path of each variant, and those of its fields that hold rules or spans.
    pub variants: Vec<(TokenStream, Vec<(Member, Type)>)>,
}
