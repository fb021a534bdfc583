#[derive(derivant::Parse)]
enum Fields {
    #[parse("a" key)]
    LeftOut { #[token("[a-z]+")] key: String, #[token("[0-9]+")] value: u8 },
    #[parse("b" key "," key)]
    Twice { #[token("[a-z]+")] key: String },
    #[parse("c" key*)]
    Repeated { #[token("[a-z]+")] key: String },
    #[parse("d" key?)]
    Optional { #[token("[a-z]+")] key: String },
    #[parse("e" kye)]
    Misspelt { #[token("[a-z]+")] key: String },
    #[parse("f" _ _)]
    TooMany(#[token("[a-z]+")] String),
    #[parse("g" _)]
    NoToken(u32),
    Unit,
}

fn main() {}
