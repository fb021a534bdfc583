#![deny(deprecated)]

derivant::grammar! {
    #[not_before("[a-z]")] pattern Digit = "[0-9]";
    /// Docs are no mistake.
    #[immediate] soft "if";
    token Number = Digit+;
    #[prefer] rule Twice<T> { T T }
    struct Line = "if" Twice<Number>;
}

#[derive(derivant::Parse)]
#[fallback(nmae)]
#[left(1)]
enum Derived {
    #[immediate]
    #[parse(name)]
    Name { #[token("[a-z]+")] name: String },
    #[parse("(" _ ")")]
    Group(#[not_before("a")] Box<Self>),
}

fn main() {}
