fn raw(_: &mut derivant::Scanner<'_>) -> bool {
    false
}

derivant::grammar! {
    #![print]
    token Text: String = "'[a-z]*'" => |text| text.trim_matches('\'').to_owned();
    token Raw = scan(raw);
    struct Line = text:Text count:Count Raw;
    rule Count -> u32 { "one" => 1, "two" => 2 }
}

derivant::grammar! {
    #![visit]
    struct Url = "a" URL;
    struct URL = "b";
}

fn main() {
    let _ = raw;
}
