//! Whatever `parse` gives, `print` prints, even where the obvious text would not do.

use derivant::{Parse, Print, grammar};
use std::fmt;
use std::str::FromStr;

/// Asserts that a text prints back as an equal value, and gives the printed text.
macro_rules! reprint {
    ($rule:ty, $text:expr) => {{
        let text: &str = &$text;
        let value = <$rule>::parse(text).unwrap();
        let printed = value.print().unwrap_or_else(|error| panic!("{error}"));
        assert!(<$rule>::parse(&printed).unwrap() == value, "{printed}");
        printed
    }};
}

/// The same for a grammar of one token.
macro_rules! reprint_token {
    ($ty:ty, $pattern:tt, $($text:expr => $wanted:expr),+) => {{
        grammar! { #![print] token Token: $ty = $pattern; struct One = Token; }
        $(assert_eq!(reprint!(One, $text), $wanted);)+
    }};
}

/// Its `Display` is capitalised, and its `FromStr` takes other words too.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Switch {
    On,
    Off,
}

impl fmt::Display for Switch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

impl FromStr for Switch {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "on" | "ON" | "yes" => Ok(Self::On),
            "off" | "OFF" | "no" => Ok(Self::Off),
            _ => Err("no switch"),
        }
    }
}

#[test]
fn floats_take_the_form_of_their_token() {
    reprint_token!(f64, r"[0-9]+\.[0-9]+", "1.0" => "1.0", "100.00" => "100.0", "0.0" => "0.0");
    reprint_token!(f64, r"\.[0-9]+", ".50" => ".5", ".0" => ".0");
    reprint_token!(f64, r"[0-9]+\.", "12." => "12.");
    reprint_token!(f64, r"[+-][0-9]{2}\.[0-9]{3}", "+01.500" => "+01.500", "-00.000" => "-00.000");
    reprint_token!(f64, "[0-9]+e-?[0-9]+", "150e-2" => "15e-1", "1e300" => "1e300", "7e999" => "1e999");
    reprint_token!(f64, r"[0-9]\.[0-9]{2}E[+-][0-9]{2}", "1.20E+03" => "1.20E+03", "0.00E+00" => "0.00E+00");
    reprint_token!(f64, "[0-9]{5}e[0-9]{2}", "10000e99" => "10000e99");
    reprint_token!(f32, "[0-9]e[0-9]{2}", "9e99" => "1e39");
    reprint_token!(f64, "[0-9]+", "9".repeat(400) => format!("1{}", "0".repeat(999)));
    reprint_token!(f64, "-?Infinity", "-Infinity" => "-Infinity");
}

#[test]
fn integers_get_their_padding_and_sign() {
    reprint_token!(u8, "[0-9]{2}", "03" => "03", "00" => "00", "42" => "42");
    reprint_token!(u64, "[0-9]{300}", format!("{:0300}", 7) => format!("{:0300}", 7));
    reprint_token!(i32, "[+-][0-9]{3}", "+007" => "+007", "-007" => "-007");
    reprint_token!(i32, "-[0-9]+", "-0" => "-0");
}

#[test]
fn other_types_get_the_letter_case_or_the_word_of_their_token() {
    reprint_token!(Switch, "ON|OFF", "OFF" => "OFF");
    reprint_token!(Switch, "[a-zA-Z]+", "ON" => "on");
    reprint_token!(Switch, "yes|no", "no" => "no");
}

#[test]
fn a_text_that_converts_to_another_value_is_never_used() {
    grammar! {
        #![print]
        token Upper: String = "[A-Z]+";
        token Padded: String = "[0-9]{2}";
        #[print(|number| format!("{number:.1}"))]
        token Rounded: f64 = r"[0-9]\.[0-9]+";
        enum Any { Upper = Upper, Padded = Padded, Rounded = Rounded }
    }
    assert!(Any::Upper("abc".into()).print().is_err());
    assert!(Any::Padded("3".into()).print().is_err());
    assert!(Any::Rounded(1.234_567).print().is_err());
    assert_eq!(Any::Rounded(1.5).print().unwrap(), "1.5");
}

#[test]
fn a_number_that_another_token_would_take_is_respelled() {
    grammar! {
        #![print]
        skip " ";
        token Integer: i64 = "[0-9]+";
        token Float: f64 = r"[0-9]+(\.[0-9]+)?";
        struct Numbers = Number*;
        enum Number { Integer = Integer, Float = Float }
    }
    let text = "1.0 2 2.5 ".repeat(500);
    assert_eq!(reprint!(Numbers, text), text.trim_end());
}

#[test]
fn a_function_sees_only_the_values_of_its_token() {
    grammar! {
        #![print]
        token Count: usize = "[0-9]+";
        #[print(|&index| ["a", "b"][index])]
        token Letter: usize = "[ab]" => |text| usize::from(text == "b");
        struct Pairs = (Count Letter)*;
    }
    assert_eq!(reprint!(Pairs, "70b8a"), "70b8a");
}

#[test]
fn fields_of_derived_types_are_respelled_without_partial_eq() {
    struct Celsius(f32);
    impl fmt::Display for Celsius {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            self.0.fmt(f)
        }
    }
    impl FromStr for Celsius {
        type Err = std::num::ParseFloatError;
        fn from_str(text: &str) -> Result<Self, Self::Err> {
            text.parse().map(Self)
        }
    }

    #[derive(Parse)]
    #[print]
    #[parse(hours+ % ":" "=" heat ("," (count | "!" heater:("ON" | "OFF")))?)]
    struct Reading {
        #[token("[0-9]{2}")]
        hours: Vec<u8>,
        #[token(r"[+-][0-9]+\.[0-9]")]
        heat: Celsius,
        #[token("[0-9]{4}")]
        count: Option<u16>,
        heater: Option<Switch>,
    }
    for text in ["03:00=+21.0", "12=-4.5,0001", "01=+0.0,!OFF"] {
        assert_eq!(Reading::parse(text).unwrap().print().unwrap(), text);
    }
}

mod statements {
    derivant::grammar! {
        #![print]
        skip " +";
        token Name = "[a-z]+";
        pub struct Program = Statement*;
        pub enum Statement {
            #[prefer] Declare = Name "*" Name ";",
            #[prefer] Construct = Name "<" Name ">" Name ";",
            Evaluate = Expr ";",
            Block = "{" Statement* "}",
        }
        pub enum Expr {
            #[left(1)] Less = Expr "<" Expr,
            #[left(1)] Greater = Expr ">" Expr,
            #[left(2)] Times = Expr "*" Expr,
            Name = Name,
            _ = "(" Expr ")",
        }
    }
}

#[test]
fn brackets_keep_a_preferred_reading_away() {
    use statements::Program;
    assert_eq!(reprint!(Program, "((a * b));"), "(a*b);");
    let text = "(a*b);c*d;{(a<b>c);a*b*c;(x*y);}a<b>c;".repeat(300);
    assert_eq!(reprint!(Program, text), text);
}

#[test]
fn brackets_settle_ties() {
    grammar! {
        #![print]
        #![ambiguous]
        token Name = "[a-z]";
        struct Sums = (Sum ";")*;
        enum Sum { Add = Sum "+" Sum, Name = Name, _ = "(" Sum ")" }
    }
    assert_eq!(reprint!(Sums, "a+(b+c);"), "a+(b+c);");
    reprint!(Sums, "(a+b)+c;a+b;(a+(b+c))+(d+e);".repeat(100));
    reprint!(Sums, format!("{}a{};", "(".repeat(30), "+b)".repeat(30)));
}

#[test]
fn a_dropped_optional_part_is_printed_where_it_changes_the_reading() {
    grammar! {
        #![print]
        skip " ";
        token Name = "[a-z]+";
        struct Items = items:Item*;
        enum Item { #[prefer] Pair = "+" Name Name, Marked = "+" name:Name ";"?, Bare = Name }
    }
    assert_eq!(reprint!(Items<'_>, "+a; b +c; +d e"), "+a;b+c+d e");
    reprint!(Items<'_>, "+a;b".repeat(1000));
}

#[test]
fn a_dropped_token_gets_a_text_that_nothing_else_takes() {
    grammar! {
        #![print]
        skip " ";
        #[not_before("!")] token Letter = "[a-z]";
        token Label = "[a-z]+";
        enum Line { #[prefer] Short = "x" letter:Letter ";", Long = "x" Label mark:";", Joined = "y" Label end:"." }
        struct Lines = Line*;
    }
    reprint!(Lines<'_>, "x label; y label. x a;".repeat(50));
}

#[test]
fn tokens_are_kept_apart_by_whatever_is_skipped() {
    grammar! { #![print] skip ",+"; token Name = "[a-z]+"; struct Commas = Name*; }
    assert_eq!(reprint!(Commas<'_>, "a,,b"), "a,b");
    grammar! { #![print] skip r"/\*[^*]*\*/"; token Word = "[a-z]+"; struct Comments = Word*; }
    assert_eq!(reprint!(Comments<'_>, "a/* c */b"), "a/**/b");
    grammar! { #![print] skip " "; struct Dots = ("." | "..." | ". .")*; }
    for text in [".  .  .", ".  .  .  ...", "... .  . . ."] {
        reprint!(Dots<'_>, text);
    }
}

#[test]
fn a_gap_keeps_an_immediate_token_from_winning() {
    grammar! {
        #![print]
        skip " ";
        token Name = "[a-z]+";
        #[immediate] token Index = r"\[[a-z]+\]";
        enum Term { Name = Name, Indexed = Name Index, List = "[" Name "]" }
        struct Terms = Term*;
    }
    let printed = reprint!(Terms<'_>, "a [b] c[d]");
    assert!(printed.ends_with("c[d]"), "{printed}");
}

#[test]
fn a_space_keeps_an_immediate_token_from_being_read() {
    grammar! {
        #![print]
        skip " +";
        token Name = "[a-z]+";
        #[immediate] token Open = r"\(";
        enum Line { #[prefer] Call = Name Open Name ")", Command = Name "(" Name ")" }
    }
    for text in ["f (a)", "f(a)"] {
        assert_eq!(Line::parse(text).unwrap().print().unwrap(), text);
    }

    grammar! {
        #![print]
        skip " +";
        token Word = "[a-z]+";
        #[immediate] token Bracket = r"\[";
        struct Items = Item*;
        enum Item { Index = Word Bracket Word "]", Word = Word !Bracket, List = "[" Word "]" }
    }
    for text in ["a [b]", "a[b]", "a [b] c[d] e [f] [g]"] {
        let items = Items::parse(text).unwrap();
        assert_eq!(Items::parse(&items.print().unwrap()), Ok(items));
    }
}
