derivant::grammar! {
    enum Value {
        One = "1",
        #[error] Text = "?",
        #[error] Invalid = @,
        #[error] Again = @,
    }
    rule Number -> u8 { "2" => 2, #[error] @ => 0 }
}

fn main() {}
