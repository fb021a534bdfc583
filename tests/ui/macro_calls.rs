macro_rules! define {
    ($text:expr) => {
        derivant::grammar! { struct Passed = $text; }
    };
}
define!(concat!("a", "b"));

derivant::grammar! {
    token Digits = concat!("[0-9]", "+");
    struct Pair = concat!("a", "b");
    struct Word = stringify!(Pair);
}

fn main() {}
