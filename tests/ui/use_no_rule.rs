use derivant::{Parse, grammar};

#[derive(Clone, Debug, PartialEq)]
struct Colour;

#[derive(Parse)]
#[parse("pen" colour)]
struct Pen {
    colour: Colour,
}

grammar! {
    use Colour;
    struct Brush = "brush" Colour;
}

fn main() {}
