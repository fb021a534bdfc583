use derivant::grammar;

grammar! {
    #![state(u32)]
    rule Counted { "x" => *state += 1 }
}

grammar! {
    use Counted;
    struct Stateless = "a" Counted;
}

grammar! {
    #![state(String)]
    use Counted;
    struct Different = "b" Counted;
}

fn main() {}
