#![deny(deprecated)]

derivant::grammar! {
    #[expected("")] token Name = "[a-z]+";
    #[expected("one")] #[expected("two")]
    enum Value {
        Name = Name,
        #[reject("no variant")] Pair = Name "," Name,
        #[reject] "(" Name ")",
    }
    rule Flag -> bool { "on" => true, #[reject("no action")] "off" => false }
}

derivant::grammar! {
    enum Never { #[reject("always wrong")] "x" }
}

fn main() {}
