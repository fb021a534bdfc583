#![deny(warnings)]

derivant::grammar! {
    token Name = "[a-z]+";
    pub struct Column = name:Name ("as" alias:Name)?;
    pub struct Index = Name r"[0-9]+" r"\d+";
    pub struct List = Name+ % ","? ";";

    pub struct Fine = name:Name alias:("as" "!"? alias:Name)? "[]*" "[[" "\\d" rest:(Name+ % ",")?;
}

fn main() {}
