#![deny(warnings)]

derivant::grammar! {
    soft "mtach";
    token Unused = "[0-9]+";
    #[allow(unused)]
    token Spare = "[A-Z]+";
    pub struct Start = "match" Reached;
    pub struct Reached = "b";
    struct Lost = "c";
}

fn main() {}
