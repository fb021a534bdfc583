derivant::grammar! {
    token Name = "[a-z]+";
    struct Other = "o";
    struct Choice = (Name | Other);
    enum E { A = "a", _ = "(" Other ")" }
    struct Ahead = "a" !Other;
}

fn main() {}
