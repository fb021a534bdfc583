use derivant::{Parse, grammar};

grammar! {
    struct Dot = ".";
}

grammar! {
    #![print]
    use Dot;
    struct End = "end" Dot;
}

#[derive(Parse)]
#[print]
#[parse("stop" _)]
struct Stop(Dot);

fn main() {}
