derivant::grammar! {
    enum A { B = B "x"?, K = "k" }
    struct B = C;
    struct C = "y"* A;
}

fn main() {}
