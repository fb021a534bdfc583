//! Compiled steps, and each place at which they hand over to the engine.

twins! { fork:
    #![ambiguous]
    skip " ";
    pub struct Text = Item* @;
    pub enum Item {
        Group = "(" Item* ")" @,
        Left = "?" One "," "," "l",
        Right = "?" Other "," "," "r",
        Either = "!" One,
        Or = "!" Other,
    }
    pub struct One = "x" @;
    pub struct Other = "x" @;
}

#[test]
fn a_fork_is_handed_over() {
    let twins = pair!(fork).stepping("(()) ()").deriving("(() ?x,,r)");
    twins.agree_around(&["(() ?x,,l) ?x,,r ()", "() (!x) ()"]);
}

twins! { sums:
    skip " ";
    token Int: u8 = "[0-9]+";
    pub struct Text = Row* % ";";
    pub struct Row = Empty Sum Empty @;
    pub struct Empty = @;
    pub rule Sum -> u8 {
        #[left(1)] a:Sum "-" b:Sum =>? a.checked_sub(b).ok_or("negative"),
        #[prefix(2)] "-" a:Sum => a / 2,
        "(" a:Sum ")" => a,
        Int,
    }
}

#[test]
fn errors_and_failed_actions_are_handed_over() {
    let twins = pair!(sums).stepping("9 - -(4-2); 1");
    twins.agree_around(&[
        "1; 2-3; 4",
        "1; 256; 2",
        "2-3; 4 4",
        " (1; ",
        "\u{FEFF}7 - 1",
    ]);
}

twins! { nesting:
    pub struct Text = Tree;
    pub enum Tree { Round = "(" Tree ")" @, List = "[" Tree* "]", Leaf = "x" }
}

#[test]
fn deep_nesting_is_handed_over() {
    let nest = |depth| format!("[x{}x{}x]", "(".repeat(depth), ")".repeat(depth));
    let twins = pair!(nesting).stepping(&nest(200));
    let too_deep = (200..5000).find(|&depth| !twins.steps_suffice(&nest(depth)));
    let too_deep = too_deep.expect("the stack of compiled steps is bounded");
    for depth in too_deep - 4..too_deep + 4 {
        twins.agree_on(&nest(depth));
        twins.agree_on(&nest(depth).replacen(')', "", 1));
    }
}

twins! { settings:
    skip r"[ \t]+" | r";[^\n]*";
    token Key = "[a-z0-9]+";
    token Number = r"[0-9]+(\.[0-9]+)?";
    token Rest = r"[^ \t\n;][^\n]*";
    #[immediate] token Letters = r#"[^"{]+"#;
    pub struct Text = (Line? "\n")*;
    pub enum Line { Number = Key "=" Number @, Rest = Key ":" Rest @, Quoted = Key "\"" Part* "\"" @ }
    pub enum Part { Letters = Letters @, Key = "{" Key "}" @ }
}

#[test]
fn tokens_that_need_context_have_lexers_of_their_own() {
    let text = "1 = 2.5 ; a note\n\na: b = c ; d\nk \" é ;{ 7 } x\"\n";
    let twins = pair!(settings).stepping(text);
    twins.agree_around(&[text, "1 = 2.\n", "k \"{a} {b}\" \n"]);
}
