use derivant::Parse;

#[derive(Parse)]
#[from_str]
struct Borrowed<'a>(#[token("[a-z]+")] &'a str);

#[derive(Parse)]
#[from_str]
#[input([u8])]
#[parse("x")]
struct Bytes;

#[derive(Parse)]
#[parse("(" Self "," Self ")")]
enum Pair {
    #[parse("x")]
    Leaf,
}

#[derive(Parse)]
#[parse(count)]
struct FilledDefault {
    #[parse(default)]
    count: u32,
}

struct NoDefault;

#[derive(Parse)]
#[parse("x")]
struct Unfilled(#[parse(default)] NoDefault);

#[derive(Parse)]
struct Converted(#[token("[0-9]+" => |text| text.len())] u8);

#[derive(Parse)]
struct Unnamed(#[token(Digit+)] u8);

fn main() {}
