use derivant::{Parse, grammar};

pub struct Names<'n>(&'n [&'n str]);

#[derive(Parse)]
#[parse(_ "=" _)]
struct TwoTexts<'a, 'b>(#[token("[a-z]+")] &'a str, #[token("[0-9]+")] &'b str);

#[derive(Parse)]
#[state(Names<'n>)]
#[parse(_ "=" _)]
struct Generic<'n, T>(#[token("[a-z]+" => |_| state.0[0])] &'n str, T);

grammar! {
    #![state(Names<'n>)]
    #![arena(Nodes)]
    token Name: &'n str = "[a-z]+" => |_| state.0[0];
    struct Call = Name "(" Call* ")";
}

fn main() {}
