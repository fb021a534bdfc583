use derivant::Parse;

derivant::grammar! {
    token Name = "[a-z]+";
    token Empty = "x*";
    pub struct Program = statements:Statement* Empty;
    pub enum Statement { Print = "print" name:Name Semicolon, Loop = ("k"?)+ }
}

fn main() {
    let program: Program<'_> = Program::parse("print x;").unwrap();
    if let Statement::Print { name } = &program.statements[0] {
        println!("{}", name.len());
    }
}
