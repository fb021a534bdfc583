derivant::grammar! {
    token Name = "[a-z]+"
    struct A = "a" | "b";
    struct B = ["a"] 'b';
    enum C { One = "1" Two = "2", "3", Four = "4" => 4, Five = "" }
    rule D -> u8 { "1" => 1, #[inline] "2" => 2 }
    strukt E = "e";
    struct F = A B C D Name
}

fn main() {}
