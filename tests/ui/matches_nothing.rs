derivant::grammar! {
    struct List = "(" Item ")";
    struct Item = "k" List;
    struct User = List;
    enum Never {}
}

fn main() {}
