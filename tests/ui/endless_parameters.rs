derivant::grammar! {
    enum Grow<T> { One = T, More = "(" Grow<(T T)> ")" }
    struct S = Grow<"k">;
}

fn main() {}
