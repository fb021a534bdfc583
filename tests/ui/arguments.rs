derivant::grammar! {
    token Name = "[a-z]+";
    struct Pair<A, B> = A "," B;
    struct S = Pair<Name> Name<"x"> Pair;
}

fn main() {}
