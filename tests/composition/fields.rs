//! What a derived field can be, and what a derive can say.

use derivant::{ErrorKind, Parse, Print, Scanner, Span};
use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Parse)]
#[print]
#[from_str]
pub enum Unit {
    #[parse("px")]
    Pixels,
    #[parse("em")]
    Ems,
}

#[test]
fn a_field_may_be_any_rule() {
    #[derive(Debug, PartialEq, Parse)]
    #[parse(name ":" size unit)]
    struct Length<'a> {
        #[token("[a-z]+")]
        name: Cow<'a, str>,
        #[token("[0-9]+")]
        size: u32,
        unit: Unit,
    }
    let length = Length::parse("top:12px").unwrap();
    assert!(matches!(
        length,
        Length {
            name: Cow::Borrowed("top"),
            size: 12,
            unit: Unit::Pixels
        }
    ));
}

#[test]
fn texts_and_rules_go_behind_any_pointer() {
    #[derive(Debug, PartialEq, Parse)]
    #[print]
    #[skip(" ")]
    #[parse(_ _ _ _:("+" | "-") _ _? "[" _* "]" _+)]
    struct All(
        #[token("[A-Z]+")] Box<str>,
        #[token("[A-Z]+")] Rc<str>,
        #[token("[A-Z]+")] Arc<str>,
        Box<str>,
        Rc<Unit>,
        Option<Arc<Unit>>,
        Box<[Unit]>,
        Rc<[Box<Unit>]>,
    );
    let all = All::parse("A B C-px em[em em]px").unwrap();
    assert_eq!([&*all.0, &all.1, &all.2, &all.3], ["A", "B", "C", "-"]);
    assert_eq!(
        (
            *all.4 == Unit::Pixels,
            all.5.is_some(),
            all.6.len(),
            all.7.len()
        ),
        (true, true, 2, 1)
    );
    assert_eq!(All::parse(&all.print().unwrap()), Ok(all));
}

#[test]
fn bytes_go_behind_a_pointer() {
    #[derive(Debug, PartialEq, Parse)]
    #[input([u8])]
    #[parse(_ "=" _)]
    struct Pair<'a>(
        #[token("[a-z]+")] Cow<'a, [u8]>,
        #[token(r"[\x80-\xFF]+")] Box<[u8]>,
    );

    assert_eq!(
        Pair::parse(b"a=\xFF"),
        Ok(Pair(Cow::Borrowed(b"a"), Box::new([0xFF])))
    );
}

#[test]
fn a_field_may_have_an_alias_as_its_type() {
    type Name<'a> = &'a str;
    type Count = u8;
    type Child<'a> = Box<Node<'a>>;
    type Children<'a> = Vec<Node<'a>>;
    type Numbers = Vec<u8>;
    type MaybeUnit = Option<Unit>;
    type Place = Span;

    #[derive(Debug, PartialEq, Parse)]
    #[print]
    enum Node<'a> {
        #[parse(_ ":" _ _? _:@)]
        Leaf(
            #[token("[A-Z]+")] Name<'a>,
            #[token("[0-9]+")] Count,
            MaybeUnit,
            Place,
        ),
        #[parse("-" _)]
        Minus(Child<'a>),
        #[parse("[" _* % "," "]")]
        List(Children<'a>),
        #[parse("#" _+ % ".")]
        Version(#[token("[0-9]+")] Numbers),
    }
    let leaf = Node::Leaf("A", 1, Some(Unit::Ems), Span::new(2, 7));
    let list = Node::List(vec![Node::Minus(Box::new(leaf)), Node::Version(vec![1, 2])]);
    assert_eq!(list.print().unwrap(), "[-A:1em,#1.2]");
    assert_eq!(Node::parse("[-A:1em,#1.2]"), Ok(list));
}

#[test]
fn a_module_sees_through_its_own_aliases() {
    #[derivant::syntax]
    mod list {
        pub type Many<T> = Vec<Box<T>>;
        pub type Items<'t> = Many<Item<'t>>;

        #[derive(Debug, PartialEq)]
        #[parse("(" _* ")")]
        pub struct List<'a>(pub Items<'a>);

        #[derive(Debug, PartialEq)]
        pub struct Item<'a>(#[token("[a-z]")] pub &'a str);
    }
    assert_eq!(
        list::List::parse("(a)"),
        Ok(list::List(vec![Box::new(list::Item("a"))]))
    );
}

#[test]
fn a_field_that_the_text_does_not_fill_has_a_default() {
    #[derive(Debug, PartialEq, Parse)]
    #[print]
    enum Name {
        #[parse("$" text)]
        Variable {
            #[parse(default)]
            uses: Vec<usize>,
            #[token("[a-z]+")]
            text: String,
        },
        Number(#[parse(default = 10)] u32, #[token("[0-9]+")] u32),
    }
    assert_eq!(
        Name::parse("$a"),
        Ok(Name::Variable {
            uses: vec![],
            text: "a".into()
        })
    );
    assert_eq!(Name::parse("7"), Ok(Name::Number(10, 7)));
    assert_eq!(Name::Number(16, 7).print().unwrap(), "7");
}

#[test]
fn a_function_converts_a_token() {
    #[derive(Debug, PartialEq, Parse)]
    #[print]
    #[parse(text colours* % "," ":" digits)]
    struct Label<'a> {
        #[token("'[^']*'" => |text| text.trim_matches('\''))]
        #[print(|text| format!("'{text}'"))]
        text: &'a str,
        #[token("#[0-9a-f]+" =>? |text| u8::from_str_radix(&text[1..], 16))]
        #[print(|colour| format!("#{colour:x}"))]
        colours: Vec<u8>,
        #[token("[0-9]+" => |text| text.bytes().map(|digit| digit - b'0').collect())]
        #[print(|digits| digits.iter().map(u8::to_string).collect::<String>())]
        digits: Vec<u8>,
    }
    let label = Label::parse("'a b'#ff,#1:42").unwrap();
    assert_eq!(
        label,
        Label {
            text: "a b",
            colours: vec![255, 1],
            digits: vec![4, 2]
        }
    );
    assert_eq!(label.print().unwrap(), "'a b'#ff,#1:42");
    assert_eq!(
        Label::parse("''#100:1").unwrap_err().kind(),
        ErrorKind::Conversion
    );
}

#[test]
fn a_named_pattern_is_a_piece_of_tokens_or_a_token_that_is_dropped() {
    #[derive(Debug, PartialEq, Parse)]
    #[pattern(Digit = "[0-9]", Word = "[a-z]+")]
    #[pattern(Blank = "[ \t]+")]
    #[parse(Word Blank number path:$(Word+ % ".") !Blank)]
    struct Line<'a> {
        #[token(Digit+ ("_" Digit+)*)]
        number: &'a str,
        path: &'a str,
    }
    assert_eq!(
        Line::parse("at \t1_000a.b"),
        Ok(Line {
            number: "1_000",
            path: "a.b"
        })
    );
}

#[test]
fn scanners_guards_and_indentation_are_attributes() {
    fn comment(scanner: &mut Scanner<'_>) -> bool {
        scanner.eat("(*") && scanner.eat_through("*)")
    }
    fn fenced(scanner: &mut Scanner<'_>) -> bool {
        let fence = "`".repeat(scanner.eat_while(|c| c == '`'));
        scanner.eat_through(fence)
    }
    #[derive(Debug, PartialEq, Parse)]
    #[indentation(Newline Indent Dedent)]
    #[skip(" +")]
    #[skip(scan(comment, r"\(\*"))]
    enum Node<'a> {
        #[parse(_ Newline)]
        Code(#[token(scan(fenced, "`"))] &'a str),
        #[parse(_ ":" Newline Indent _+ Dedent)]
        Section(
            #[token("[a-z]+" if { text.len() < 4 } else "{text} is too long")] &'a str,
            Vec<Self>,
        ),
    }
    let section = Node::Section("a", vec![Node::Code("``b`c``")]);
    assert_eq!(Node::parse("a: (* note *)\n  ``b`c``\n"), Ok(section));
    assert_eq!(
        Node::parse("long:\n  `a`").unwrap_err().message(),
        "long is too long"
    );
}

#[test]
fn brackets_need_no_variant() {
    #[derive(Debug, PartialEq, Parse)]
    #[print]
    #[parse("(" Self ")")]
    #[parse("begin" "!" _ "end")]
    enum Term {
        #[right(1)]
        #[parse(_ "^" _)]
        Power(Box<Term>, Box<Term>),
        #[parse("2")]
        Two,
    }
    assert_eq!(Term::parse("begin!(2)end"), Ok(Term::Two));
    assert_eq!(
        Term::parse("((2^2))^(2^2)").unwrap().print().unwrap(),
        "(2^2)^2^2"
    );
}

#[test]
fn visitors_walk_derived_types() {
    #[derivant::syntax]
    #[visit(Walk)]
    mod tree {
        use std::rc::Rc;

        #[derive(Debug, PartialEq)]
        #[parse("(" first? ";" rest* % "," ")" span:@)]
        pub struct Group<'a> {
            pub first: Option<Rc<Item<'a>>>,
            pub rest: Box<[Item<'a>]>,
            pub span: derivant::Span,
        }

        #[derive(Debug, PartialEq)]
        pub enum Item<'a> {
            Name(#[token("[A-Z]+")] &'a str),
            Unit(crate::fields::Unit),
            Group(Group<'a>),
        }
    }
    #[derive(Default)]
    struct Seen(Vec<String>);
    impl<'a> tree::Walk<'a> for Seen {
        fn visit_unit(&mut self, unit: &'a Unit) {
            self.0.push(format!("{unit:?}"));
        }
        fn visit_span(&mut self, span: &'a Span) {
            self.0.push(format!("{:?}", span.range()));
        }
    }
    impl tree::WalkMut<'_> for Seen {
        fn visit_unit_mut(&mut self, unit: &mut Unit) {
            *unit = Unit::Ems;
        }
    }
    let (mut group, mut seen) = (tree::Group::parse("(px;A,(;px))").unwrap(), Seen::default());
    tree::WalkMut::visit_group_mut(&mut seen, &mut group);
    tree::Walk::visit_group(&mut seen, &group);
    assert_eq!(seen.0, ["Ems", "Ems", "6..11", "0..12"]);
}

#[test]
fn from_str_is_one_attribute() {
    derivant::grammar! {
        token Number: u32 = "[0-9]+";
        #[from_str]
        struct Size = Number "x" Number;
    }
    assert_eq!("em".parse(), Ok(Unit::Ems));
    assert_eq!("80x24".parse(), Ok(Size(80, 24)));
    assert_eq!("80x".parse::<Size>().unwrap_err().column(), 4);
}
