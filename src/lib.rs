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

manual!(tutorial language derive composition arenas tokens errors ambiguity guards streaming tools combinators limits performance migrating architecture development);

/// Declares a grammar, with a type for each of its rules.
///
/// This is the whole syntax. The manual's pages on [the language](manual::language), on
/// [tokens](manual::tokens), on [guards](manual::guards) and on [composition](manual::composition) explain it.
///
/// ```text
/// #![derive(Eq)]  #![state(Type)]  #![input([u8])]  #![input(Tokens<T>)]  #![crate = path]
/// #![ambiguous]  #![visit]  #![print]  #![ebnf]  #![arena(Nodes)]
///
/// // Tokens. Here a string is a regular expression. Patterns combine:
/// // a | b   a & b   a b   !a   a?   a*   a+   (a)   "text"i   Digit
/// skip r"\s+";                                    // may stand between tokens
/// pattern Digit = "[0-9]";                        // a piece for later patterns
/// token Name = "[a-z]+";                          // its value is its text,
/// token Int: u32 = Digit+;                        // or comes from FromStr,
/// token Size: usize = "#+" => |text| text.len();  // or from a function; =>? if that can fail
/// token Raw = scan(function, "opening");          // matched by Rust code; also `skip scan(…);`
/// token Real: f64 = Token::Real(x) => *x;         // with #![input(Tokens<Token>)]
/// soft "match" Name;   fallback ">>";             // read rival tokens too; a fallback wins ties
/// glued "x";   reserved "goto";                   // is no keyword; is never a name
/// indentation Newline Indent Dedent brackets "(" ")";   // `brackets …` is optional
///
/// use json::Value<'src> as Json;                  // a rule of another grammar
/// context Type;                                   // what guards read and effects change
///
/// // Rules. Here a string is a literal. Each may be `pub`, and may have parameters.
/// struct Pair<T> = items;                         // a struct
/// enum Expr { Variant = items, _ = items }        // an enum; `_` makes no variant
/// enum Atom -> Expr { Variant = items }           // more variants of Expr
/// rule Sum -> Type { items => value, items =>? result, items }
///
/// // Items
/// "if"   "select"i   Name   Pair<Expr>            // literals, a token, a rule
/// label:X                                         // a field, or a variable of the action
/// X?   X*   X+                                    // Option, Vec, Vec
/// X* % ","   X+ %% ","                            // with separators; %% allows one at the end
/// (A B)   (A | B)   ()                            // a group, a choice, nothing
/// !X                                              // nothing, unless the token X comes next
/// $(A B)   &str(A B)   @                          // the matched text (both), the span
/// #[above(n)] Expr                                // an operand with only tighter operators
/// if { condition } else "message"   do { code }   // a guard, an effect; also after a token's pattern
///
/// // On an alternative. A higher n binds tighter.
/// #[left(n)]  #[right(n)]  #[nonassoc(n)]  #[prefix(n)]  #[postfix(n)]
/// #[prefer]  #[avoid]  #[error]  #[reject("message")]
/// // On a rule or a token.
/// #[expected("an expression")]
/// // On a struct or an enum.
/// #[from_str]
/// // On a token; #[print] also on a `rule`. #[cfg] and #[cfg_attr] go anywhere.
/// #[immediate]  #[unreserved]  #[not_before("[a-z]")]  #[print(function)]
/// ```
///
/// # Example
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
/// Its fields are tokens, or other types that implement [`Parse`](trait@Parse). [The manual](manual::derive) lists its patterns and attributes.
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
    pub use derivant_macros::{compile, grammar, syntax};
    pub use derivant_runtime::__private::*;
}
#[cfg(feature = "rowan")]
pub use derivant_runtime::RowanKind;
#[cfg(feature = "railroad")]
pub use derivant_runtime::railroad;
pub use derivant_runtime::{
    Ambiguity, Derivative, Diagnosis, Document, Each, EditError, Error, ErrorKind, Expected,
    Forest, Forks, Guarded, InArena, Input, Node, NodeKind, Options, Parse, ParseBuilder, Position,
    PositionEncoding, Print, PrintError, Problem, Regex, RegexError, Scanner, Scopes, Sentences,
    Span, Streamable, SymbolTable, Tokens, Trees, Verdict, check, check_input, combinator, decode,
    sentences,
};
