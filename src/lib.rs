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

pub use derivant_macros::{Parse, grammar, syntax};
#[doc(hidden)]
pub use derivant_runtime::__private;
#[cfg(feature = "rowan")]
pub use derivant_runtime::RowanKind;
#[cfg(feature = "railroad")]
pub use derivant_runtime::railroad;
pub use derivant_runtime::{
    Ambiguity, Derivative, Document, Each, EditError, Encoding, Error, ErrorKind, Expected, Forest,
    Forks, Input, Node, NodeKind, Options, Parse, Position, Print, PrintError, Regex, RegexError,
    Scanner, Sentences, Span, Streamable, Tokens, Trees, Verdict, check, check_input, combinator,
    decode, sentences,
};
