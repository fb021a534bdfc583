derivant::grammar! {
    token Int = "[0-9]+";
    enum Sum { Add = Sum "+" Sum, Int = Int }
    enum Signed { #[left(1)] Mul = Signed "*" Signed, Negate = "-" Signed, Int = Int }
}

fn main() {}
