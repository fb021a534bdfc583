//! `#![print]`, and random sentences.

use derivant::{Parse, Print, Span, grammar, sentences};

grammar! {
    #![print]
    #![visit]
    skip r"\s+" | "//[^\n]*";
    token Name = "[a-z]+";
    token Number: u64 = "[0-9]+";
    #[print(|text| format!("'{text}'"))]
    token Text: String = "'[^']*'" => |text| text.trim_matches('\'').to_owned();

    pub struct Program = Statement*;
    pub enum Statement {
        Let = "let" mutable:"mut"? name:Tagged<Name> ty:(":" $(Name+ % "."))? "=" value:Expr ";" span:@,
        If = "if" Expr "then" Statement "else" Statement,
        When = "if" Expr "then" Statement !"else",
        Set = "set"i (Name "=" Switch)+ %% ("," | "&") ";",
        _ = "{" Statement "}",
        #[error] Invalid = @,
    }
    pub struct Tagged<T> = value:T tags:("#" Number)* Name? "!" span:@;
    #[print(|on| if *on { "on" } else { "off" })]
    rule Switch -> bool { "on" => true, "off" => false }

    pub enum Expr {
        #[prefix(0)] Function = "fn" Name "=>" Expr,
        #[nonassoc(1)] Less = Expr "<" Expr,
        #[left(2)] Sum = Expr ("+" | "-") Expr,
        #[left(3)] Divide = Expr "/" Expr,
        #[prefix(4)] Negate = "-" Expr,
        #[prefix(4)] Root = "/" "^" Expr "^" Expr,
        #[right(5)] Power = Expr "**" Expr,
        #[postfix(6)] Index = Expr "[" Expr* % "," "]",
        Number = Number,
        Text = Text,
        Name = Name,
        _ = "(" Expr ")",
    }
}

struct NoSpans;

impl VisitMut<'_> for NoSpans {
    fn visit_span_mut(&mut self, span: &mut Span) {
        *span = Span::default();
    }
}

fn program(text: &str) -> Option<Program<'_>> {
    let mut program = Program::parse(text).ok()?;
    NoSpans.visit_program_mut(&mut program);
    Some(program)
}

#[test]
fn only_needed_brackets_and_spaces_are_printed() {
    for (text, wanted) in [
        ("((1 + 2) + (3 / 4))", "1+2+3/4"),
        ("1 - (2 - 3)", "1-(2-3)"),
        ("(a < b) < c", "(a<b)<c"),
        ("(2 ** 3) ** (4 ** (-5))", "(2**3)**4**-5"),
        ("(-a)[(1), 'b c']", "(-a)[1,'b c']"),
        ("a + (fn x => (b + c))", "a+fn x=>b+c"),
        ("(fn x => b) + c", "(fn x=>b)+c"),
        ("a / (/ ^ b ^ c)", "a/ /^b^c"),
    ] {
        assert_eq!(Expr::parse(text).unwrap().print().unwrap(), wanted);
    }
    for (text, wanted) in [
        (
            "if a then { if b then { SET c = on & d = off, ; } } else set e = on;",
            "if a then{if b then set c=on,d=off;}else set e=on;",
        ),
        ("let mut a #1 b ! : c . d = 1;", "let mut a#1!:c . d=1;"),
    ] {
        assert_eq!(Program::parse(text).unwrap().print().unwrap(), wanted);
    }
}

#[test]
fn random_sentences_print_back_with_no_bracket_to_spare() {
    let (mut longest, mut brackets) = (0, 0);
    for text in sentences::<Program<'_>>(9, 60).take(600) {
        let tree = program(&text).unwrap();
        let printed = tree
            .print()
            .unwrap_or_else(|error| panic!("{error}: {text}"));
        assert_eq!(program(&printed).as_ref(), Some(&tree), "{text}");
        let (mut open, mut quoted) = (Vec::new(), false);
        for (at, c) in printed.char_indices() {
            quoted ^= c == '\'';
            let c = if quoted { ' ' } else { c };
            open.extend((c == '(').then_some(at));
            if let Some(from) = open.pop_if(|_| c == ')') {
                let bare = format!(
                    "{} {} {}",
                    &printed[..from],
                    &printed[from + 1..at],
                    &printed[at + 1..]
                );
                assert_ne!(program(&bare).as_ref(), Some(&tree), "{printed}");
                brackets += 1;
            }
        }
        longest = longest.max(text.len());
    }
    assert!(longest > 80 && brackets > 10, "{longest} {brackets}");
}

#[test]
fn sentences_are_seeded_and_bounded() {
    grammar! { struct Nest = "(" Nest* ")"; }
    let all = |seed| sentences::<Nest>(seed, 21).take(200).collect::<Vec<_>>();
    assert!(all(1) == all(1) && all(1) != all(2));
    assert_eq!(all(1).iter().map(String::len).max(), Some(20));
    assert_eq!(sentences::<Nest>(1, 1).next(), None);
}

#[test]
fn a_value_that_no_text_gives_is_an_error() {
    let reason = |value: &dyn Print| {
        value
            .print()
            .unwrap_err()
            .to_string()
            .replace("cannot print this value: ", "")
    };
    assert_eq!(
        reason(&Expr::Negate(Expr::Name("A").into())),
        r#""A" does not match Name"#
    );
    assert_eq!(
        reason(&Expr::Text("'".into())),
        r#""'''" does not match Text"#
    );
    assert!(
        reason(&Expr::Name("let")).starts_with(r#"its text "let" has the error 1:1: expected"#)
    );
    assert_eq!(
        reason(&Program(vec![Statement::Set(vec![])])),
        "the grammar has no text for this Statement::Set"
    );
    assert_eq!(
        reason(&Statement::Invalid(Span::default())),
        "the grammar has no text for this Statement::Invalid"
    );
}

#[test]
fn deep_and_long_values_need_no_stack() {
    for text in [
        "-".repeat(10_000) + "a",
        format!("a[{}b]", "b,".repeat(10_000)),
    ] {
        assert_eq!(Expr::parse(&text).unwrap().print().unwrap(), text);
    }
}

#[test]
fn juxtaposition_indentation_and_immediate_tokens() {
    grammar! {
        #![print]
        indentation Newline Indent Dedent;
        skip " +";
        token Name = "[a-z]+";
        #[immediate] token Letters = "[a-z ]+";
        struct Block = Line+;
        enum Line { Plain = Term Newline, Nested = Term ":" Newline Indent Block Dedent }
        enum Term {
            #[left(1)] Minus = Term "-" Term,
            #[prefix(2)] Negate = "-" Term,
            #[left(3)] Apply = Term Term,
            Name = Name,
            Quoted = "<" Letters ">",
            _ = "(" Term ")",
        }
    }
    let printed = Block::parse("f (-x) (g y):\n a:\n   < b >\n c\nd - (-e)")
        .unwrap()
        .print()
        .unwrap();
    assert_eq!(printed, "f(-x)(g y):\n    a:\n        < b >\n    c\nd--e\n");
    for text in sentences::<Block<'_>>(3, 40).take(100) {
        let tree = Block::parse(&text).unwrap();
        assert_eq!(Block::parse(&tree.print().unwrap()), Ok(tree));
    }
}

#[test]
fn derived_types_print_too() {
    #[derivant::syntax]
    #[print]
    #[skip(r"\s+")]
    mod config {
        #[derive(Debug, PartialEq)]
        #[parse(hidden:"private"? "[" name "]" (keys "=" values)* % "," ("with" (tags ";")+)? ("=>" next | "!" code)? loud:("!!" "!")?)]
        pub struct Section<'a> {
            pub hidden: bool,
            #[token("[a-z]+")]
            pub name: &'a str,
            #[token("[a-z]+")]
            pub keys: Vec<String>,
            pub values: Vec<Sum>,
            #[token("[A-Z]")]
            pub tags: Vec<char>,
            pub next: Option<Box<Sum>>,
            #[token("[0-9]+")]
            pub code: Option<u64>,
            pub loud: bool,
        }

        #[derive(Debug, PartialEq)]
        pub enum Sum {
            #[left(1)]
            #[parse(_ "+" _)]
            Add(Box<Sum>, Box<Sum>),
            #[parse(_:("x" | "y"))]
            Letter(char),
            #[parse("nil")]
            Nil,
        }
    }
    use config::{Section, Sum};
    let mut section =
        Section::parse("private [a] b = x + nil, c = y with A; B; ! 07 !! !").unwrap();
    assert_eq!(
        section.print().unwrap(),
        "private[a]b=x+nil,c=y with A;B;!7!!!"
    );
    section.values.pop();
    assert!(section.print().is_err());
    assert!(
        Sum::Add(Sum::Nil.into(), Sum::parse("x + y").unwrap().into())
            .print()
            .is_err()
    );
    for text in sentences::<Section<'_>>(5, 30).take(200) {
        let tree = Section::parse(&text).unwrap();
        assert_eq!(Section::parse(&tree.print().unwrap()), Ok(tree));
    }
}

#[test]
fn fields_of_a_repeated_choice_take_turns() {
    #[derive(Debug, PartialEq, Parse)]
    #[print]
    #[parse((keys "=" values | "+" flags)* % ",")]
    struct Settings {
        #[token("[a-z]")]
        keys: Vec<char>,
        #[token("[0-9]")]
        values: Vec<u8>,
        #[token("[A-Z]")]
        flags: Vec<char>,
    }
    assert_eq!(
        Settings::parse("+X,a=1,+Y,b=2").unwrap().print().unwrap(),
        "a=1,b=2,+X,+Y"
    );
}
