derivant::grammar! {
    token Name = "[a-z]+";
    rule Length -> usize {
        name:Name => name,
    }
}

fn main() {}
