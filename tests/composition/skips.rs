//! Whose `skip` holds between two tokens.

use crate::data;
use derivant::{Parse, Print, grammar};

mod sums {
    derivant::grammar! {
        #![print]
        skip r"\s+";
        token Number: u32 = "[0-9]+";
        pub enum Sum { #[left(1)] Add = Sum "+" Sum, #[prefix(2)] Minus = "-" Sum, Number = Number }
    }
}

#[derive(Clone, Debug, PartialEq, Parse)]
#[print]
#[parse(_+ % ".")]
struct Path(#[token("[a-z]+")] Vec<String>);

#[test]
fn the_outer_skip_holds_before_the_first_token_and_after_the_last() {
    grammar! {
        use data::Value<'src>;
        skip " +" | "#[a-z]*;";
        struct Set = "set" Value "end";
    }
    assert!(Set::parse("set #a; [ /* b */ 1,\n2 ] #c; end").is_ok());
    for (text, at) in [
        ("set /* b */ 1 end", 4),
        ("set [1]\nend", 7),
        ("set [#a; 1] end", 5),
        ("set 1 end\n", 9),
    ] {
        assert_eq!(Set::parse(text).unwrap_err().span().start, at, "{text:?}");
    }
}

#[test]
fn a_rule_without_a_skip_takes_no_space_inside() {
    grammar! {
        #![print]
        use Path;
        skip " +";
        struct Paths = Path*;
    }
    let paths = Paths::parse(" a.b  c d.e ").unwrap();
    assert_eq!(
        paths.0.iter().map(|path| path.0.len()).collect::<Vec<_>>(),
        [2, 1, 2]
    );
    assert_eq!(paths.print().unwrap(), "a.b c d.e");
    assert!(Paths::parse("a. b").is_err());
    assert!(Paths::parse("a .b").is_err());
}

#[test]
fn a_user_without_a_skip_takes_no_space_around_the_rule() {
    grammar! {
        use sums::Sum;
        struct Group = "(" Sum ")";
    }
    assert!(Group::parse("(- 1 + 2)").is_ok());
    assert!(Group::parse("( 1)").is_err());
    assert!(Group::parse("( -1)").is_err());
    assert!(Group::parse("(1 )").is_err());
}

#[test]
fn a_line_break_that_the_used_rule_would_skip_can_end_it() {
    grammar! {
        use sums::Sum;
        skip " +";
        token Name = "[a-z]+";
        struct Lines = (Name "=" Sum "\n"+)*;
    }
    let count = |text| Lines::parse(text).map(|lines| lines.0.len());
    assert_eq!(count("a = 1 \n\n  b = 2\n"), Ok(2));
    assert_eq!(count("a = 1 +\n 2\nb = 3\n"), Ok(2));
    assert_eq!(count("a = 1\n + 2\n"), Ok(1));
    assert!(count("a =\n1\n").is_err());
}

#[test]
fn the_first_token_has_the_outer_skip_behind_parts_that_are_empty() {
    grammar! {
        skip "_";
        struct Flags = a:"a"? b:"b"* c:Last;
        struct Last = "c"?;
    }
    grammar! {
        use Flags<'src>;
        skip " ";
        struct Bracketed = "<" Flags ">";
    }
    for text in ["< a_b_b_c >", "< b_c >", "< c >", "< >", "<>"] {
        assert!(Bracketed::parse(text).is_ok(), "{text}");
    }
    for text in ["<_a>", "<_b>", "<_c>", "<_>", "<a b>", "<b c>", "<a_>"] {
        assert!(Bracketed::parse(text).is_err(), "{text}");
    }
}

#[test]
fn raw_text_goes_on_after_a_used_rule() {
    grammar! {
        use sums::Sum;
        #[immediate] token Text = "[^${}]+";
        enum Part { Text = Text, Sum = "${" Sum "}" }
        struct Template = Part*;
    }
    let parts = Template::parse(" a ${1 + 2} b").unwrap().0;
    assert!(matches!(
        parts[..],
        [Part::Text(" a "), Part::Sum(_), Part::Text(" b")]
    ));
}

#[test]
fn indentation_stops_at_a_used_rule() {
    grammar! {
        use data::Value<'src>;
        use sums::Sum;
        indentation Newline Indent Dedent;
        skip " +";
        token Name = "[a-z]+";
        enum Entry {
            Value = Name "=" Value Newline,
            Sum = Name ":=" Sum Newline,
            Section = Name ":" Newline Indent Entry+ Dedent,
        }
        struct File = Entry*;
    }
    let file = File::parse("a:\n  b = [1,\n2]\n  c := 1 +\n2\n\n  d := 3\ne := 4").unwrap();
    assert!(matches!(&file.0[..], [Entry::Section(_, inner), Entry::Sum(..)] if inner.len() == 3));
}

#[test]
fn a_used_rule_keeps_its_indentation() {
    grammar! {
        indentation Newline Indent Dedent;
        skip " +";
        token Name = "[a-z]+";
        enum Node { Leaf = Name Newline, Branch = Name ":" Newline Indent Node+ Dedent }
    }
    grammar! {
        use Node<'src>;
        skip r"\s+";
        struct Trees = ("<" Node ">")*;
    }
    let trees = Trees::parse("  <\na:\n  b\n  c\n>\n\n   < d\n>").unwrap().0;
    assert_eq!(
        trees,
        [
            Node::Branch("a", vec![Node::Leaf("b"), Node::Leaf("c")]),
            Node::Leaf("d")
        ]
    );
}
