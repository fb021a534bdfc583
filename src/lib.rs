#![doc = manual_links!()]
#![doc = include_str!("../README.md")]

/// The pages link to each other as files. In rustdoc these definitions come first, and so win.
macro_rules! manual {
    ($($page:ident)*) => {
        macro_rules! manual_links {
            () => { concat!($("[", stringify!($page), "]: crate::manual::", stringify!($page), "\n"),*) };
        }
        use manual_links;

        /// The manual. It exists only in the documentation.
        #[cfg(any(doc, doctest))]
        pub mod manual {
            $(
                #[doc = manual_links!()]
                #[doc = include_str!(concat!("../docs/", stringify!($page), ".md"))]
                pub mod $page {}
            )*
        }
    };
}

manual!(tutorial language derive tokens errors ambiguity streaming tools combinators limits performance migrating architecture development);

/// Declares a grammar, with a type for each of its rules.
///
/// The manual's pages on [the language](manual::language) and on [tokens](manual::tokens) say all
/// that it takes.
///
/// ```
/// use derivant::{Parse, grammar};
///
/// grammar! {
///     skip r"\s+";
///     token Name = "[a-z]+";
///     pub struct Call = name:Name "(" arguments:Call* % "," ")";
/// }
/// assert_eq!(Call::parse("f(g(), h())").unwrap().arguments[1].name, "h");
/// ```
pub use derivant_macros::grammar;

/// Makes one type of your own a grammar.
///
/// [The manual](manual::derive) lists its patterns and attributes.
///
/// ```
/// use derivant::Parse;
///
/// #[derive(Debug, PartialEq, Parse)]
/// #[parse(_ "x" _)]
/// struct Size(#[token("[0-9]+")] u32, #[token("[0-9]+")] u32);
///
/// assert_eq!(Size::parse("80x24"), Ok(Size(80, 24)));
/// ```
pub use derivant_macros::Parse;

/// Makes the types of a module a grammar.
///
/// They may name each other. [The manual](manual::derive) lists the patterns and attributes.
///
/// ```
/// use derivant::Parse;
///
/// #[derivant::syntax]
/// mod path {
///     #[parse("/" parts* % "/")]
///     pub struct Path { pub parts: Vec<Part> }
///
///     pub enum Part { #[parse("..")] Up, Name(#[token("[a-z]+")] String) }
/// }
/// # fn main() {
/// assert!(matches!(path::Path::parse("/usr/..").unwrap().parts[..], [_, path::Part::Up]));
/// # }
/// ```
pub use derivant_macros::syntax;

#[doc(hidden)]
pub mod __private {
    pub use derivant_macros::{grammar, syntax};
    pub use derivant_runtime::__private::*;
}
#[cfg(feature = "rowan")]
pub use derivant_runtime::RowanKind;
#[cfg(feature = "railroad")]
pub use derivant_runtime::railroad;
pub use derivant_runtime::{
    Ambiguity, Derivative, Document, Each, EditError, Error, ErrorKind, Expected, Forest, Forks,
    Input, Node, NodeKind, Options, Parse, Position, PositionEncoding, Print, PrintError, Regex,
    RegexError, Scanner, Sentences, Span, Streamable, Tokens, Trees, Verdict, check, check_input,
    combinator, decode, sentences,
};
