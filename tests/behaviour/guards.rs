//! Guards, effects and their context.

use crate::{expected, failure};
use derivant::{Document, ErrorKind, Options, Parse, Print, Scopes, SymbolTable, Tokens, grammar};
use std::panic::{AssertUnwindSafe, catch_unwind};

grammar! {
    #![print]
    context Scopes<SymbolTable<bool>>;
    skip r"\s+";
    token Name = "[a-zA-Z][a-z0-9]*";
    rule Type -> &'src str { Name if { context.get(text) == Some(&true) } else "`{text}` is not a type" }
    rule Variable -> &'src str { Name if { context.get(text) != Some(&true) } }

    pub struct Program = Statement*;
    pub enum Statement {
        Define = "type" (Name do { context.insert(text, true) }) ";",
        Declare = Type "*"? (Name do { context.insert(text, false) }) ";",
        Multiply = Variable ("*" | "+") Variable ";",
        Block = "{" do { context.enter() } Statement* "}" do { context.leave() },
    }
}

fn kinds(text: &str) -> String {
    fn kind(statement: &Statement<'_>) -> String {
        match statement {
            Statement::Define(..) => "t".into(),
            Statement::Declare(..) => "d".into(),
            Statement::Multiply(..) => "m".into(),
            Statement::Block(inner) => format!("{{{}}}", String::from_iter(inner.iter().map(kind))),
        }
    }
    Program::parse(text).unwrap().0.iter().map(kind).collect()
}

#[test]
fn a_guard_sees_the_effects_to_its_left_within_their_scopes() {
    assert_eq!(kinds("T * p; type T; T * p;"), "mtd");
    assert_eq!(kinds("type T; { T T; T * p; } T * p;"), "t{dm}d");
    assert_eq!(kinds("{ type T; } T * p;"), "{t}m");
    assert_eq!(
        Program::parse_all("type T; T * p; a * b;").unwrap().count(),
        Some(1)
    );
}

#[test]
fn a_failed_guard_says_why_at_its_text() {
    let error = Program::parse("a * b;\n U x;").unwrap_err();
    assert_eq!(error.to_string(), "2:2: `U` is not a type");
    assert_eq!(
        (error.kind(), error.span().range()),
        (ErrorKind::Syntax, 8..9)
    );
    assert_eq!(Program::recognize("a * b;\n U x;"), Err(error));

    let error = Program::parse("type T; T + a;").unwrap_err();
    assert_eq!(error.to_string(), r#"1:9: "T" is not allowed here"#);
}

#[test]
fn only_what_the_guards_let_pass_is_expected() {
    assert_eq!(
        expected(&Program::parse("a ;").unwrap_err()),
        [r#""*""#, r#""+""#]
    );
    assert_eq!(
        expected(&Program::parse("type T; T ;").unwrap_err()),
        [r#""*""#, "Name"]
    );
    // No token could come next, so the guard is to blame.
    assert_eq!(failure(Program::parse("type T; a + T {")), 12..13);

    let mut fed = Program::derivative();
    fed.feed("type T; a ").unwrap();
    assert_eq!(fed.expected().len(), 2);
    fed.feed("b").unwrap();
    assert_eq!(fed.completions().1, []);
}

#[test]
fn an_abandoned_reading_leaves_no_trace() {
    grammar! {
        context u32;
        struct Text = (One | Two) Count;
        struct One = do { *context += 1 } Nest "." do { *context += 10 };
        struct Other = do { *context += 100 } Nest "!";
        rule Two -> One { Other => One(Nest(None)) }
        struct Nest = "(" Nest? ")";
        token Digits = "[0-9]+";
        struct Count = Digits if { text == context.to_string() };
    }
    // The deeper one is past what a prediction takes.
    for depth in [1, 300] {
        let nest = "(".repeat(depth) + &")".repeat(depth);
        let holds = |end| Text::recognize(&format!("{nest}{end}")).is_ok();
        assert_eq!(
            [".11", "!100", ".111", "!101"].map(holds),
            [true, true, false, false]
        );
    }
}

#[test]
fn a_later_guard_outranks_a_score() {
    grammar! {
        context bool;
        enum Choice { #[prefer] Set = "x" do { *context = true }, Keep = "x" }
        struct Text = Choice "."* ("!" if { !*context })?;
    }
    assert_eq!(Text::parse("x..").unwrap().0, Choice::Set);
    assert_eq!(Text::parse("x..!").unwrap().0, Choice::Keep);
}

#[test]
fn text_is_all_that_stands_before_the_hook_in_its_sequence() {
    grammar! {
        context Vec<String>;
        skip " ";
        token Word = "[a-z]+";
        struct Text = Item* "." if { *context == ["b", "a b ,", "", "(  )", "( (  ) )", ""] };
        enum Item {
            Pair = Word (Word do { context.push(text.into()) }) "," do { context.push(text.into()) } ";",
            Nest = "(" Item? ")" do { context.push(text.into()) },
            Front = do { context.push(text.into()) } "!",
            Absent = "?" (Word? do { context.push(text.into()) }) "?",
        }
    }
    assert_eq!(Text::recognize(" a b , ; ! ( (  ) ) ? ? ."), Ok(()));
}

#[test]
fn a_token_with_a_guard_cuts_off_no_rival() {
    grammar! {
        context SymbolTable<()>;
        skip " ";
        token Unit = "[a-z]+" if { context.get(text).is_some() };
        token New = "[a-z]+" if { context.get(text).is_none() } do { context.insert(text, ()) };
        token Even: u8 = "[0-9]+" if { text.ends_with(['0', '2']) } else "{text} is odd";
        struct Text = Word*;
        enum Word { Old = Unit, New = New, Numbers = "[" Even Even? (";" Even+)? "]" }
    }
    let words = Text::parse("a b a").unwrap().0;
    assert_eq!(words, [Word::New("a"), Word::New("b"), Word::Old("a")]);
    assert_eq!(
        Text::parse("[2]").unwrap().0,
        [Word::Numbers(2, None, None)]
    );
    assert_eq!(
        Text::parse("[2 10;11]").unwrap_err().to_string(),
        "1:7: 11 is odd"
    );
}

#[test]
fn an_operator_may_have_a_guard_after_its_sign_or_at_its_end() {
    grammar! {
        context bool;
        enum Expr {
            #[left(1)] Add = Expr "+" Expr if { !*context } do { *context = false },
            #[right(2)] Power = Expr "^" if { *context } else "no ^ here" Expr,
            #[left(3)] Multiply = Expr "*" Expr,
            One = "1",
        }
    }
    let with = |text| Expr::parse_builder().context(true).parse(text);
    assert_eq!(
        format!("{:?}", with("1*1^1^1").unwrap()),
        "Power(Multiply(One, One), Power(One, One))"
    );
    assert_eq!(
        format!("{:?}", Expr::parse("1+1*1+1").unwrap()),
        "Add(Add(One, Multiply(One, One)), One)"
    );
    assert_eq!(
        Expr::parse("1^1").unwrap_err().to_string(),
        "1:2: no ^ here"
    );
    assert!(with("1+1").is_err());
}

#[test]
fn every_way_to_parse_takes_a_context() {
    grammar! {
        context bool;
        skip " ";
        rule Line -> bool { "a" b:(if { *context } "b")? ";" => b.is_some() }
    }
    let (builder, text) = (Line::parse_builder().context(true), "a b;");
    let wanted = builder.clone().parse(text).unwrap();
    assert_eq!(failure(Line::parse(text)), 2..3);
    assert_eq!(builder.clone().recognize(text), Ok(()));
    assert_eq!(builder.clone().parse_all(text).unwrap().count(), Some(1));
    assert_eq!(builder.clone().parse_recovering(text).1, []);
    assert!(builder.clone().forks(text).is_ok());
    assert_eq!(
        builder
            .clone()
            .parse_each("a b; a b;".as_bytes())
            .flatten()
            .count(),
        2
    );

    let mut fed = builder.derivative();
    fed.feed(text).unwrap();
    assert_eq!(fed.parse().as_ref(), Ok(&wanted));

    let mut document = Document::<Line>::new_with_context("a;", &Options::new(), true);
    document.edit(1..1, " b").unwrap();
    assert_eq!(document.parse(), Ok(wanted));
    document.edit(3..4, "").unwrap();
    assert_eq!(document.parse().unwrap_err().span().start, 3);
}

#[test]
fn a_stream_keeps_the_text_that_a_hook_will_read() {
    grammar! {
        skip " ";
        struct Text = Group*;
        struct Group = "(" "x"* ")" if { text.len().is_multiple_of(2) } else "odd";
    }
    let even = format!("({})", "x".repeat(10_000));
    let text = format!("{even} {even} (x{}", &even[1..]);
    let mut fed = Text::derivative();
    for piece in text.as_bytes().chunks(999) {
        fed.feed(str::from_utf8(piece).unwrap()).unwrap();
    }
    assert!(!fed.is_complete());
    assert_eq!(fed.feed("( "), Text::recognize(&text));
}

#[test]
fn a_value_of_a_stream_is_the_longest_whose_guards_hold() {
    grammar! {
        context u8;
        rule Even -> usize { all:("x" do { *context += 1 })+ if { *context % 2 == 0 } => all.len() }
    }
    let values: Vec<_> = Even::parse_each("xxxxx".as_bytes())
        .map(Result::ok)
        .collect();
    assert_eq!(values, [Some(4), None]);
}

#[test]
fn recovery_goes_on_as_if_a_failed_guard_held() {
    let (program, errors) = Program::parse_recovering("U x; V y; type T; T * p a * b;");
    let messages: Vec<String> = errors.iter().map(ToString::to_string).collect();
    assert_eq!(
        messages,
        [
            "1:1: `U` is not a type",
            "1:6: `V` is not a type",
            r#"1:25: missing ";""#
        ]
    );
    let statements = program.unwrap().0;
    assert_eq!(statements[0], Statement::Declare("U", false, "x"));
    assert_eq!(statements[3], Statement::Declare("T", true, "p"));
    assert_eq!(statements.len(), 5);
}

#[test]
fn an_edit_parses_again_what_its_context_reaches() {
    let uses = "T * p;\n".repeat(3000);
    let mut document = Document::<Program<'_>>::new(format!("{{ type S; {uses} }} {uses}"));
    let changed = |document: &Document<_>| {
        document
            .changed()
            .iter()
            .map(|span| span.len())
            .sum::<usize>()
    };

    document.edit(7..8, "T").unwrap();
    assert_eq!(document.parse(), Program::parse(document.text()));
    assert!((uses.len()..uses.len() + 2000).contains(&changed(&document)));

    document.edit(9..9, " a * b;").unwrap();
    assert_eq!(document.parse(), Program::parse(document.text()));
    assert!(changed(&document) < 2000);
}

#[cfg(feature = "parallel")]
#[test]
fn a_parallel_parse_agrees() {
    let text = "{ type T; T * p; } T * p;\n".repeat(12_000);
    assert_eq!(Program::parse_parallel(&text), Program::parse(&text));
    assert_eq!(Document::<Program<'_>>::new_parallel(&text).errors(), []);
}

#[test]
fn a_panic_spoils_no_later_parse() {
    grammar! {
        context u32;
        skip " ";
        token Word = "[a-z]+" do { *context += 1; assert_ne!(text, "boom") };
        struct Text = Word* "." if { *context == 2 };
    }
    assert!(catch_unwind(|| Text::parse("a boom .")).is_err());
    assert!(Text::parse("a b .").is_ok());

    let mut fed = Text::derivative();
    fed.feed("a ").unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| fed.feed("boom . "))).is_err());
    fed.feed("b .").unwrap();
    assert!(fed.is_complete());

    let mut document = Document::<Text<'_>>::new("a b .");
    assert!(catch_unwind(AssertUnwindSafe(|| document.edit(3..3, "oom"))).is_err());
    document.edit(3..6, "").unwrap();
    assert!(document.parse().is_ok());
}

#[test]
fn readings_meet_again_where_their_contexts_are_equal() {
    grammar! {
        #![ambiguous]
        context u64;
        enum Bit { Zero = "x" do { *context *= 2 }, One = "x" do { *context = *context * 2 + 1 } }
        struct Reset = (Bit Bit "." do { *context = 0 })*;
        struct Bits = Bit*;
    }
    assert_eq!(
        Reset::parse_all(&"xx.".repeat(50)).unwrap().count(),
        Some(1 << 100)
    );
    let error = Bits::parse(&"x".repeat(50)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::ForestLimit);
    assert!(error.message().contains("256 different contexts"));
}

#[test]
fn scopes_and_marks_nest_deep_without_recursion() {
    grammar! {
        context Scopes<u32>;
        rule Depth -> u32 {
            "(" do { context.enter(); **context += 1 } inner:Depth ")" if { text.len() > 1 } do { context.leave() } => inner + 1,
            () => 0,
        }
    }
    let open = "(".repeat(50_000);
    assert_eq!(failure(Depth::parse(&open)), 50_000..50_000);
    assert_eq!(
        Depth::parse(&(open[..3000].to_owned() + &")".repeat(3000))),
        Ok(3000)
    );
}

#[test]
fn one_reading_may_pass_through_any_number_of_contexts_at_one_token() {
    grammar! {
        context Scopes<u32>;
        rule Chain -> u32 {
            "x" do { context.enter(); **context += 1 } rest:Chain if { !text.is_empty() } do { context.leave() } => rest + 1,
            "." => 0,
        }
    }
    let text = "x".repeat(5000) + ".";
    assert_eq!(Chain::parse(&text), Ok(5000));
    assert_eq!(Chain::parse_all(&text).unwrap().count(), Some(1));
}

#[test]
fn readings_may_differ_in_where_a_text_starts_without_a_limit() {
    grammar! {
        #![ambiguous]
        struct Tail = "x"* ("x"+ if { text.len() == 2 });
    }
    assert_eq!(Tail::parse(&"x".repeat(300)).unwrap().0.len(), 298);
}

#[test]
fn a_reading_that_a_guard_drops_does_not_make_the_lexer_take_raw_text() {
    grammar! {
        context String;
        token Tag = "[A-Z]+";
        #[immediate] token Line = "[^\n]*\n";
        struct Script = Here*;
        struct Here = "<<" (Tag do { *context = text.into() }) "\n"
            (Line if { text.trim_end() != context })* (Line if { text.trim_end() == context });
    }
    let text = "<<A\n<<B\nA\n<<B\nA\nB\n".repeat(200);
    let script = Script::parse(&text).unwrap();
    assert_eq!(
        script.0[398..],
        [
            Here("A", vec!["<<B\n"], "A\n"),
            Here("B", vec!["A\n"], "B\n")
        ]
    );
    assert_eq!(Script::parse_all(&text).unwrap().count(), Some(1));
    assert_eq!(
        Script::parse_recovering(&text),
        (Some(script.clone()), vec![])
    );
    assert_eq!(Document::<Script<'_>>::new(&text).parse(), Ok(script));

    let mut fed = Script::derivative();
    text.split_inclusive(|_| true)
        .for_each(|c| fed.feed(c).unwrap());
    assert!(fed.is_complete());
}

#[test]
fn a_failed_guard_and_the_mistakes_beside_it_are_all_reported() {
    grammar! {
        skip " ";
        token Name = "[a-z]";
        struct Text = (Name if { text != "b" } else "unknown {text}" ";")*;
        struct Flag = "k" (if { false } "v")? ";";
    }
    let messages = |text| {
        Vec::from_iter(
            Text::parse_recovering(text)
                .1
                .iter()
                .map(ToString::to_string),
        )
    };
    assert_eq!(messages("b"), [r#"1:1: unknown b (missing ";")"#]);
    assert_eq!(
        messages("b; a a;"),
        ["1:1: unknown b", r#"1:6: missing ";""#]
    );
    assert_eq!(Flag::parse_recovering("k v;").0, Some(Flag(Some("v"))));
}

#[test]
fn a_macro_may_pass_in_the_code() {
    macro_rules! checked {
        ($condition:expr, $effect:block) => {
            grammar! {
                #![input([u8])]
                context u8;
                token Byte = "[a-z]";
                struct Text = (Byte if { *context < 2 && $condition } else "no {text}" do $effect)*;
            }
        };
    }
    checked!(text != b"z" || *context > 0, { *context += 1 });
    assert!(Text::parse(b"az").is_ok());
    assert_eq!(Text::parse(b"za").unwrap_err().message(), "no z");
    assert_eq!(Text::parse(b"abc").unwrap_err().message(), "no c");
}

#[test]
fn the_printer_and_random_sentences_obey_guards() {
    let program = Program::parse("type T; { T * p; a + b; } a * T2;").unwrap();
    assert_eq!(Program::parse(&program.print().unwrap()), Ok(program));
    assert!(
        Program(vec![Statement::Declare("T", true, "p")])
            .print()
            .is_err()
    );

    let texts: Vec<String> = derivant::sentences::<Program<'_>>(1, 20).take(50).collect();
    assert_eq!(texts.len(), 50);
    assert!(texts.iter().all(|text| Program::recognize(text).is_ok()));
}

#[test]
fn a_derive_and_a_module_have_guards() {
    #[derive(Debug, Parse, PartialEq)]
    #[context(Vec<String>)]
    #[parse("<" (open do { context.push(text.into()) }) ">" children* "</"
        (close if { context.last().is_some_and(|open| open == text) } else "{text} is not open") do { context.pop() } ">")]
    struct Element {
        #[token("[a-z]+")]
        open: String,
        children: Vec<Element>,
        #[token("[a-z]+")]
        close: String,
    }
    assert!(Element::parse("<a><b></b></a>").is_ok());
    assert_eq!(
        Element::parse("<a><b></a></b>").unwrap_err().to_string(),
        "1:9: a is not open"
    );

    #[derivant::syntax]
    #[context(u8)]
    mod versioned {
        #[derive(Debug, PartialEq)]
        pub enum Item {
            #[parse("x" if { *context < 2 })]
            Old,
            #[parse("x" if { *context >= 2 })]
            New,
        }
    }
    let item = versioned::Item::parse_builder().context(2).parse("x");
    assert_eq!(item, Ok(versioned::Item::New));
}

#[test]
fn guards_work_on_bytes_on_tokens_with_indentation_and_in_an_arena() {
    grammar! {
        #![input([u8])]
        context u8;
        token Byte = r"(?s-u:.)";
        struct Counted = (Byte do { *context = text[0] }) (Byte if { *context > 0 } do { *context -= 1 })* if { *context == 0 };
    }
    assert_eq!(
        [&b"\x02a\xFF"[..], b"\x02a", b"\x01ab"].map(|bytes| Counted::recognize(bytes).is_ok()),
        [true, false, false]
    );

    grammar! {
        #![input(Tokens<u8>)]
        token Any = _;
        struct Long = Any Any if { text.len() > 3 };
    }
    let tokens = |text| Tokens::new(text, [(0, 0..1), (0, text.len() - 1..text.len())]).unwrap();
    assert_eq!(
        ["a  b", "ab"].map(|text| Long::recognize(&tokens(text)).is_ok()),
        [true, false]
    );

    grammar! {
        #![arena(Nodes)]
        context u8;
        indentation Newline Indent Dedent;
        skip " ";
        enum Line {
            Loop = "loop" Newline Indent do { *context += 1 } Line+ Dedent do { *context -= 1 },
            Break = "break" if { *context > 0 } else "there is no loop" Newline,
        }
        struct Lines = Line*;
    }
    let nodes = Nodes::default();
    assert!(Lines::parse_in(&nodes, "loop\n  break\n").is_ok());
    let error = Lines::parse_in(&nodes, "loop\n  break\nbreak\n").unwrap_err();
    assert_eq!(error.to_string(), "3:1: there is no loop");
}

#[test]
fn the_new_words_are_still_names() {
    grammar! {
        #[allow(non_camel_case_types)]
        struct context = if:"a" do:"b" else:"c";
    }
    assert_eq!(context::parse("abc").unwrap().r#do, "b");
}
