use derivant::{Parse, grammar};

grammar! {
    struct Flag = "x"?;
}

grammar! {
    use Flag;
    struct Flags = "[" Flag* "]";
}

#[derive(Parse)]
#[parse("[" _+ "]")]
struct Derived(Vec<Flag>);

fn main() {}
