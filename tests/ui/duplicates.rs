derivant::grammar! {
    token Name = "[a-z]+";
    struct Name = "a";
    enum E { A = "a", A = "b" }
    struct S = x:Name x:Name;
    rule Pair<T, T> -> T { T }
}

fn main() {}
