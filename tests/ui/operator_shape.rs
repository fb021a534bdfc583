derivant::grammar! {
    enum E {
        #[left(1)] Negate = "-" E,
        #[prefix(2)] Add = E "+" E,
        #[postfix(3)] One = "1",
        #[left] Mul = E "*" E,
    }
    enum Late { One = "1", #[error] Invalid = @, #[left(1)] Negate = "-" Late }
}

fn main() {}
