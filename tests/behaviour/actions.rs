//! Actions, conversions, their order, their failures and their state.

use derivant::{ErrorKind, Parse, grammar};
use std::error::Error as _;
use std::num::ParseIntError;
use std::rc::Rc;

/// Neither `Clone`, `Send` nor `'static`.
pub struct Bare<'src>(&'src str, #[expect(dead_code)] Rc<()>);

grammar! {
    #![state(Vec<String>)]
    skip r"\s+";
    token Byte: u8 = r"[0-9]+";
    token Hex: u32 = r"#[0-9a-z]+" =>? |text| u32::from_str_radix(&text[1..], 16);
    token Seen: usize = r"[A-Z]" => |text| { state.push(text.into()); state.len() };
    token Word = r"[w-z]+";

    pub rule Forked {
        Left Seen Body "1" => state.push("first".into()),
        Right Seen Body "2" => state.push("second".into()),
    }
    rule Left { "k" => state.push("left".into()) }
    rule Right { "k" => state.push("right".into()) }
    rule Body { "(" Body? ")" => state.push("body".into()) }

    pub rule Hidden -> u32 {
        Empty n:Hidden "b" => { state.push(format!("outer{n}")); n + 1 }
        "a" => { state.push("inner".into()); 0 }
    }
    rule Empty { () => state.push("empty".into()) }

    pub rule Checked -> u32 {
        a:Byte "/" b:Byte =>? a.checked_div(b).map(u32::from).ok_or("division by zero"),
        "hex" n:Hex => n,
        "word" w:Word =>? Ok(w.parse::<u32>()? + 1),
        "unit" =>? Err(()),
        "boxed" =>? Err::<u32, Box<dyn std::error::Error + Send + Sync>>(std::fmt::Error.into()),
        "early" n:Byte => {
            if n == 0 { return 100; }
            n.into()
        }
    }
    pub rule Several -> Vec<u32> {
        () => Vec::new(),
        mut all:Several one:Checked ";" => { all.push(one); all }
    }
    pub rule Plain -> Bare<'src> { w:Word => Bare(w, Rc::new(())) }
}

fn log<R: for<'src> Parse<State<'src> = Vec<String>>>(text: &str) -> String {
    let mut log = Vec::new();
    assert!(R::parse_with_state(text, &mut log).is_ok());
    log.join(" ")
}

#[test]
fn actions_run_once_in_order_and_only_for_the_reading_that_wins() {
    assert_eq!(log::<Forked>("k Q (()) 1"), "left Q body body first");
    assert_eq!(log::<Forked>("k Q (()) 2"), "right Q body body second");
}

#[test]
fn hidden_left_recursion_keeps_the_order() {
    assert_eq!(log::<Hidden>("a b b"), "empty empty inner outer0 outer1");
}

#[test]
fn a_failed_conversion_has_its_span_and_source() {
    let error = Checked::parse("1 / 300").unwrap_err();
    assert_eq!(
        (error.kind(), error.span().range()),
        (ErrorKind::Conversion, 4..7)
    );
    assert_eq!(
        error.to_string(),
        r#"1:5: invalid Byte "300": number too large to fit in target type"#
    );
    assert!(error.source().unwrap().is::<ParseIntError>());
    assert_eq!(Checked::parse("hex #ff"), Ok(255));
    assert!(
        Checked::parse("hex #zz")
            .unwrap_err()
            .source()
            .unwrap()
            .is::<ParseIntError>()
    );
    assert_eq!(crate::failure(Checked::parse("300 / 400")), 0..3);
}

#[test]
fn a_failed_action_has_a_source_only_if_it_gave_an_error_type() {
    let error = Several::parse("4/2;  1 / 0 ;").unwrap_err();
    assert_eq!(
        (error.kind(), error.span().range(), error.message()),
        (ErrorKind::Action, 6..11, "division by zero")
    );
    assert!(error.source().is_none());
    assert!(
        Checked::parse("word xy")
            .unwrap_err()
            .source()
            .unwrap()
            .is::<ParseIntError>()
    );
    assert!(
        Checked::parse("boxed")
            .unwrap_err()
            .source()
            .unwrap()
            .is::<std::fmt::Error>()
    );
    assert_eq!(Checked::parse("unit").unwrap_err().message(), "()");
}

#[test]
fn a_syntax_error_outranks_an_earlier_failure() {
    let text = "1/0; 300/1; 4/;";
    let error = Several::parse(text).unwrap_err();
    assert_eq!((error.kind(), error.span().start), (ErrorKind::Syntax, 14));
    assert_eq!(Several::recognize(text), Err(error));
    assert_eq!(Several::recognize("1/0; 300/1;"), Ok(()));
}

#[test]
fn return_leaves_only_the_action() {
    assert_eq!(Several::parse("early 0; early 1;"), Ok(vec![100, 1]));
}

#[test]
fn values_need_no_trait() {
    assert_eq!(
        Plain::parse(&String::from("xyz")).map(|bare| bare.0.len()),
        Ok(3)
    );
}
