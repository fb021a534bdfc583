derivant::grammar! {
    indentation Newline Indent Dedent;
    token Name = "[a-z]+";
    soft Nmae Line Newline "if";
    glued Name;
    reserved "if";
    struct Line = "if" Name Newline;
}

fn main() {}
