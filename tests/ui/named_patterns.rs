derivant::grammar! {
    pattern Digit = "[0-9]";
    pattern Digit = "[0-7]";
    token Sign = "[+-]";
    token Number = Sign Digit;
    pattern Ten = Digit Digit Digit Digit Digit Digit Digit Digit Digit Digit;
    pattern Hundred = Ten Ten Ten Ten Ten Ten Ten Ten Ten Ten;
    pattern Many = Hundred Hundred Hundred Hundred Hundred Hundred Hundred Hundred Hundred Hundred;
    pattern TooMany = Many Many Many Many Many Many Many Many Many Many;
    struct Row = Sign Number Digit;
}

fn main() {}
