use derivant::{Parse, grammar};

#[derive(Clone, Default)]
struct NoEquality;

grammar! {
    context NoEquality;
    struct One = "a" if { true };
}

grammar! {
    context u8;
    struct Two = "a" if { *context } "b" if { *context += 1; true } else "{nothing}";
}

grammar! {
    struct Three = "a";
}

fn main() {
    let _ = Three::parse_builder().context(1);
}
