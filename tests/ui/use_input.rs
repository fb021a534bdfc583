use derivant::{Parse, grammar};

grammar! {
    #![input([u8])]
    struct Magic = b"\xFF";
}

grammar! {
    use Magic;
    struct Text = "a" Magic;
}

#[derive(Parse)]
#[parse("a" _)]
struct Derived(Magic);

#[derive(Clone, Debug, PartialEq)]
enum Token {
    Plus,
}

mod tokens {
    use super::Token;

    derivant::grammar! {
        #![input(Tokens<Token>)]
        use super::Magic;
        token Plus = Token::Plus;
        pub struct Sum = Plus Magic;
    }
}

fn main() {}
