use derivant::{Document, Parse, grammar};

grammar! {
    #![arena(Nodes)]
    struct List = "[" List* "]";
}

fn main() {
    let _ = List::parse("[]");
    let _ = Document::<List>::new("[]").parse();
    Nodes::default().alloc("text");
}
