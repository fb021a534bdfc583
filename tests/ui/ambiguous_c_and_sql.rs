mod c {
    derivant::grammar! {
        skip " ";
        token Name = "[a-z]+";
        enum Base { Int = "int", Char = "char", Named = Name }
        struct Type = Base "*"*;
        enum Expr {
            #[left(1)] Minus = Expr "-" Expr,
            #[prefix(2)] Unary = ("!" | "~" | "-") Expr,
            #[prefix(2)] Cast = "(" Type ")" Expr,
            Zero = "0",
            Name = Name,
            _ = "(" Expr ")",
        }
    }
}

mod sql {
    derivant::grammar! {
        skip " ";
        enum Expr {
            #[left(1)] And = Expr "and" Expr,
            #[nonassoc(2)] Between = Expr "between" Expr "and" Expr,
            One = "1",
        }
    }
}

fn main() {}
