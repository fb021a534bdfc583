//! Ambiguities that take the search from the forks. What only that search finds is a warning.
#![deny(deprecated)]

mod java {
    derivant::grammar! {
        skip " ";
        token Id = "[a-z]+";
        struct Type = Id ("<" Type ">")?;
        struct Variable = Id;
        enum Relation {
            Compare = Relation ("<" | ">" | "<=") Unary,
            Test = Relation "instanceof" Type,
            Bind = Relation "instanceof" Type Variable+ % ",",
            Plain = Unary,
        }
        enum Unary { Name = Id, Call = Id "(" Relation* % "," ")", Cast = "(" Type ")" Lambda }
        struct Lambda = Id "->" Relation;
    }
}

mod sql {
    derivant::grammar! {
        skip " ";
        soft "column" "unbounded";
        token Name = "[a-z]+";
        struct Column = Name Name?;
        struct Add = "add" "column"? Column;
        enum Expr { One = "1", Null = "null", Column = Name }
        enum Bound { Unbounded = "unbounded" "preceding", Offset = Expr "preceding" }
    }
}

mod pieces {
    derivant::grammar! {
        skip " ";
        soft ">>";
        struct Close = ">";
        enum Line { Shift = "a" (">>" | "+") "b", Closed = "a" Close Close "b" }
    }
}

mod patterns {
    derivant::grammar! {
        skip " ";
        soft Hex;
        token Name = "[a-z]+";
        token Hex = "[0-9a-f]{2}";
        enum Value { Name = Name, Hex = Hex }
    }
}

mod allowed {
    derivant::grammar! {
        #![allow(deprecated)]
        soft "x";
        token Name = "[a-z]+";
        enum Value { Name = Name, Keyword = "x" }
    }
}

fn main() {}
