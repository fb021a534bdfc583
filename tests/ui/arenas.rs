mod unnamed {
    derivant::grammar! {
        #![arena]
        pub struct List = "[" List* "]";
    }
}

mod twice {
    derivant::grammar! {
        #![arena(Nodes)]
        #![arena(More)]
        pub struct List = "[" List* "]";
    }
}

mod taken {
    derivant::grammar! {
        #![arena(List)]
        pub struct List = "[" List* "]";
    }
}

mod no_way_out {
    derivant::grammar! {
        #![arena(Nodes)]
        pub struct Item = "x";
        pub rule Shared -> &'src [Item] { Item+ }
        pub rule Owned -> Vec<Item> { "(" Shared ")" }
    }
}

#[derive(derivant::Parse)]
#[parse("(" _? ")")]
struct Nest<'a>(Option<&'a Nest<'a>>);

fn main() {}
