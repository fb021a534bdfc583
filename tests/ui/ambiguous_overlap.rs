derivant::grammar! {
    skip " ";
    token Name = "[a-z]+";
    struct Twice = Name* Name*;
    enum Statement { Declare = Name "*" Name ";", Evaluate = Expr ";" }
    enum Expr { #[left(1)] Mul = Expr "*" Expr, Call = Name "(" Expr ")", Group = "(" Expr ")", Name = Name }
    struct Block = "{" Expr* "}";
}

fn main() {}
