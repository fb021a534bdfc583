use derivant::Parse;

#[derive(Parse)]
enum Expr {
    Block(Box<Statement>),
    #[parse("1")]
    One,
}

#[derive(Parse)]
#[parse(_ ";"?)]
struct Statement(Expr);

fn main() {}
