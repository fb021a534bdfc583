derivant::grammar! {
    token Name = "[a-z]+";
    token Plus = "+";
    token Or = "||";
    struct Pest = Name ~ Name;
    struct Caret = ^"select";
    struct Ahead = &Name Name;
    struct Whole = SOI Name Plus Or EOI;
    rule Lalrpop -> u8 { <a:Name> => 1, Name <b:Name> => 2 }
    enum Bars = Name | Plus;
    enum Bare { Name = Name, "(" Bare ")", #[error] Invalid }
}

fn main() {}
