//! Parses the tokens of another lexer, here one made by logos.

use derivant::{Parse, Tokens, grammar};
use logos::Logos;

#[derive(Logos)]
#[logos(skip r"\s+")]
enum Token<'a> {
    #[regex("[0-9]+", |lexer| lexer.slice().parse().ok())]
    Number(u32),
    #[regex("[a-z]+")]
    Word(&'a str),
    #[regex("[=+;]")]
    Sign,
}

grammar! {
    #![input(Tokens<Token<'src>>)]
    // A token is a Rust pattern. A literal is any token with that text.
    token Number: u32 = Token::Number(n) => *n;
    token Name: &'src str = Token::Word(word) => word;

    struct Binding = "let" name:Name "=" terms:Number+ % "+" ";";
}

fn main() -> Result<(), derivant::Error> {
    let lex = |text| Tokens::from_results(text, Token::lexer(text).spanned());
    assert_eq!(
        Binding::parse(&lex("let x = 1 + 2;")?)?,
        Binding {
            name: "x",
            terms: vec![1, 2]
        }
    );

    let wrong = "let x = 1 +\n;";
    if let Err(error) = Binding::parse(&lex(wrong)?) {
        println!("{}", error.report("input", wrong));
    }
    Ok(())
}
