derivant::grammar! {
    token Name = "[a-z]+";
    enum Expr { Call = callee:Name "(" ")" }
    enum Renamed -> Expr { Call = function:Name "[" "]" }
    enum Retyped -> Expr { Call = callee:Name+ "{" "}" }
    enum Lost -> Name { One = "1" }
    enum Op {}
    enum Sign -> Op { Plus = "+" }
    struct Signed = Op Name;
}

fn main() {}
