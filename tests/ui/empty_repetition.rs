derivant::grammar! {
    struct S = ("k"?)*;
    struct Maybe = "k"?;
    struct T = "[" Maybe+ "]";
    struct Fields = Maybe+ % ",";
}

fn main() {}
