derivant::grammar! {
    token Name = "[a-z]+";
    struct Plain = "(" #[above(1)] Word ")" #[above(1)] Name;
    struct Word = Name;
}

derivant::grammar! {
    struct Expr = kind:Kind span:@;
    enum Kind {
        #[prefix(1)] Add = Expr "+" Expr,
        #[left(2)] Mul = Mul,
        Sign = "(" #[above(1)] "-" ")",
        One = "1",
    }
    #[left(3)] struct Mul = Expr "*" Expr;
}

fn main() {}
