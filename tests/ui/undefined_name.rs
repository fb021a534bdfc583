derivant::grammar! {
    struct S = Itme;
    struct Item = "k";
}

fn main() {}
