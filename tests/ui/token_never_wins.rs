derivant::grammar! {
    token Name = "[a-z0-9]+";
    token Digits = "[0-9]+";
    token If = "if";
    token Elsewhere = "[a-c]+";
    enum S { Name = Name, Digits = Digits, Branch = "if" If Elsewhere }
}

fn main() {}
