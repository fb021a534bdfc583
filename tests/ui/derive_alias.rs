use derivant::Parse;

#[derive(Parse)]
#[parse("x")]
struct Letter;

type One = Letter;

#[derive(Parse)]
#[parse(_+ % ".")]
struct Word(One);

fn main() {}
