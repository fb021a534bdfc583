#[derive(derivant::Parse)]
#[parse("k")]
struct Item;

#[derive(derivant::Parse)]
#[parse("[" _* "]")]
struct List(Vec<Item>);

fn main() {}
