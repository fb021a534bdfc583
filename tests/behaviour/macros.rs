//! Grammars beside Rust's own macros and conditions.

use derivant::{Parse, grammar};

#[test]
fn cfg_turns_off_rules_alternatives_tokens_and_items() {
    grammar! {
        #![cfg_attr(test, derive(Eq))]
        #[cfg(test)] skip " +";
        #[cfg(test)] token Id = "[a-z]+";
        #[cfg(not(test))] token Id = "[0-9]+";
        #[cfg(not(test))] soft "off";
        #[cfg(not(test))] struct Unused = Missing;

        #[cfg_attr(test, derive(Hash), cfg_attr(test, derive(PartialOrd)))]
        enum Expr {
            #[cfg_attr(test, right(1))] #[cfg_attr(not(test), left(1))] Pair = Expr "," Expr,
            #[cfg(all(test, not(test)))] Off = "off",
            #[cfg(test)] On = "on" #[cfg(not(test))] Missing,
            Id = Id,
        }
        rule Level -> u8 { #[cfg(test)] "1" => 1, #[cfg(not(test))] "1" => missing() }
    }
    fn is_derived(_: impl Eq + std::hash::Hash + PartialOrd) {}
    let tree = Expr::parse("on, off, a").unwrap();
    assert_eq!(format!("{tree:?}"), r#"Pair(On, Pair(Id("off"), Id("a")))"#);
    assert_eq!(Level::parse("1"), Ok(1));
    is_derived(tree);
}

#[test]
fn cfg_works_in_a_module_and_in_a_derive() {
    #[derivant::syntax]
    #[cfg_attr(test, skip(" +"))]
    mod inner {
        #[derive(Debug, PartialEq)]
        pub enum Line {
            #[cfg(not(test))]
            #[parse("off" _)]
            Off(Missing),
            #[cfg_attr(test, parse("on" _))]
            On(#[cfg(not(test))] Missing, Word),
        }

        #[cfg(test)]
        #[derive(Debug, PartialEq)]
        pub struct Word(#[cfg_attr(test, token("[a-z]+"))] pub String);

        #[cfg(not(test))]
        #[parse("missing")]
        pub struct Word;
    }
    assert_eq!(
        inner::Line::parse("on off"),
        Ok(inner::Line::On(inner::Word("off".into())))
    );

    #[derive(Debug, PartialEq, Parse)]
    enum Switch {
        #[cfg_attr(test, parse("on"))]
        On,
        #[cfg(not(test))]
        #[parse("off")]
        Off,
    }
    assert!(Switch::parse("on") == Ok(Switch::On) && Switch::parse("off").is_err());
}

#[test]
fn an_expression_from_macro_rules_stays_whole() {
    macro_rules! define {
        ($sum:expr, $negative:expr, $double:expr, $ty:ty, $text:expr) => {
            grammar! {
                token Scaled: i32 = "[0-9]" => |text| text.len() as i32 * $sum;
                token Doubled: i32 = "d" => $double;
                rule Go -> $ty {
                    $text => $sum * 2,
                    "abs" => $negative.abs(),
                    "list" => { let list: Vec<$ty> = vec![10 - $sum, $sum]; list[0] }
                    Scaled,
                    Doubled,
                }
            }

            #[derivant::syntax]
            mod inner {
                #[parse("go")]
                pub struct Go;
                pub const SIX: $ty = $sum * 2;
            }
        };
    }
    define!(1 + 2, -1i32, |text| 2 * text.len() as i32, i32, "go");
    assert_eq!(
        ["go", "abs", "list", "7", "d"].map(|text| Go::parse(text).unwrap()),
        [6, 1, 7, 3, 2]
    );
    assert!(inner::SIX == 6 && inner::Go::parse("go").is_ok());
}

#[test]
fn the_text_of_a_group_can_be_taken_inside_macro_rules() {
    macro_rules! define {
        ($separator:literal) => {
            grammar! { token Id = "[a-z]+"; struct Path = &str(Id+ % $separator); }
        };
    }
    define!(".");
    assert_eq!(Path::parse("a.b"), Ok(Path("a.b")));
}

#[test]
fn gen_is_a_name_like_any_other_keyword() {
    grammar! {
        #![visit]
        token Id = "[a-z]+";
        struct Named = gen:Id;
        rule gen -> usize { gen:Id => r#gen.len() }
    }
    assert_eq!(Named::parse("ab").unwrap().r#gen, "ab");
    assert_eq!(r#gen::parse("ab"), Ok(2));

    #[derive(Parse)]
    #[parse("#" gen)]
    struct Derived {
        #[token("[0-9]")]
        r#gen: u8,
    }
    assert_eq!(Derived::parse("#7").unwrap().r#gen, 7);
}
