derivant::grammar! {
    context &'src str;
    skip " " if { true };
    struct Labelled = "a" check:if { true };
    struct Message = "a" if { true } else { "no" };
    struct Effect = "a" do {} else "no";
    struct Repeated = "a" do {}*;
    struct Unbraced = "a" if context.is_ready();
}

derivant::grammar! {
    context u8;
    context bool;
    enum Sum { #[left(1)] Add = Sum "+" Sum if { text.len() < 9 }, One = "1" }
    enum List { More = Count List "x", One = "x" }
    rule Count { do { *context += 1 } }
}

fn main() {}
