derivant::grammar! {
    skip " ";
    token Name = "[a-z]+";
    enum Split { If = "if" Name Split "else" Split, When = "if" Name Split, Go = "go" }
    enum Joined { If = "if" Name Joined ("else" Joined)?, Go = "go" }
}

fn main() {}
