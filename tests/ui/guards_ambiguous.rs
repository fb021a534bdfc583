// Guards may tell `Old` from `New`, but nothing tells the two ways to group a sum apart.
derivant::grammar! {
    context bool;
    token Name = "[a-z]+" if { text != "no" };
    enum Expr { Add = Expr "+" Expr, Old = Name if { *context }, New = Name if { !*context } }
}

fn main() {}
