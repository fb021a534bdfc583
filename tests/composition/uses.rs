//! `use` in `grammar!`.

use crate::{data, expected};
use derivant::{ErrorKind, Options, Parse, Print, Span, grammar};

mod sums {
    fn doubled(number: u32) -> u32 {
        2 * number
    }

    derivant::grammar! {
        skip " ";
        token Number: u32 = "[0-9]+";
        token Word = "[a-z]+";
        pub rule Sum -> u32 { terms:Number+ % "+" => doubled(terms.iter().sum()) }
        pub rule Quoted -> &'src str { "'" Word "'" }
        pub rule Share -> u32 { a:Number "/" b:Number =>? a.checked_div(b).ok_or("division by zero") }
    }
}

grammar! {
    use crate::data::Value<'src>;
    skip " +";
    token Name = "[a-z]+";
    struct Call = name:Name "with" body:Value "end";
}

#[test]
fn a_used_rule_gives_its_own_type() {
    let call = Call::parse("f with [1, null] end").unwrap();
    let list = data::Value::List(vec![data::Value::Number(1), data::Value::Null]);
    assert_eq!((call.name, call.body), ("f", list));
}

#[test]
fn errors_see_through_the_seam() {
    let first = ["\"[\"", "\"null\"", "\"{\"", "Number"];
    assert_eq!(expected(&Call::parse("f with end").unwrap_err()), first);
    assert_eq!(
        expected(&Call::parse("f with [1 end").unwrap_err()),
        ["\",\"", "\"]\""]
    );
    assert_eq!(
        expected(&Call::parse("f with 1 1").unwrap_err()),
        ["\"end\""]
    );
}

#[test]
fn a_rule_with_actions_runs_the_private_code_of_its_module() {
    grammar! {
        use sums::{Share, Sum as Total, Quoted -> &'src str};
        struct Line = Quoted "=" Total ";" Share?;
    }
    assert_eq!(Line::parse("'a'=1 + 2;6/2"), Ok(Line("a", 6, Some(3))));

    let error = Line::parse("'a'=1;6/0").unwrap_err();
    assert_eq!(
        (error.kind(), error.span()),
        (ErrorKind::Action, Span::new(6, 9))
    );
}

#[test]
fn actions_and_types_name_a_used_rule_by_its_name_here() {
    grammar! {
        use data::Value<'src> as Datum;
        rule OrNull -> Datum<'src> { Datum, "-" => Datum::Null }
        rule Table -> std::collections::BTreeMap<usize, Datum<'src>> {
            all:OrNull+ % ";" => all.into_iter().enumerate().collect()
        }
        struct Whole = Table;
    }
    let table = Whole::parse("-;7").unwrap().0;
    assert_eq!(
        (&table[&0], &table[&1]),
        (&data::Value::Null, &data::Value::Number(7))
    );
}

mod left {
    derivant::grammar! {
        #![print]
        use crate::data::Value<'src>;
        pub struct Pair = first:Value ";" second:Value "<" span:@;
    }
}

mod right {
    #[derive(Clone, Debug, PartialEq, derivant::Parse)]
    #[print]
    #[parse(_+ % ";" ">")]
    pub struct Many<'a>(pub Vec<crate::data::Value<'a>>);
}

#[test]
fn one_grammar_may_be_reached_by_two_paths() {
    grammar! {
        #![print]
        use left::Pair<'src>;
        use right::Many<'src>;
        use data::Member<'src>;
        enum Either { Pair = Pair, Many = Many, Member = Member }
        struct All = Either* % "|";
    }
    let text = "[1];{a:2}<|[1];{a:2}>|b:3";
    let all = All::parse(text).unwrap();
    let [
        Either::Pair(pair),
        Either::Many(many),
        Either::Member(member),
    ] = &all.0[..]
    else {
        panic!("{all:?}");
    };
    assert_eq!(many.0, [pair.first.clone(), pair.second.clone()]);
    assert_eq!((pair.span, member.key), (Span::new(0, 10), "b"));
    assert_eq!(all.print().unwrap(), text);
}

#[test]
fn bytes_compose_too() {
    grammar! {
        #![input([u8])]
        token Digits = "[0-9]+";
        struct Length = Digits ":";
    }
    grammar! {
        #![input([u8])]
        use Length<'src>;
        struct Frame = b"\xFF" Length+;
    }
    assert_eq!(
        Frame::parse(b"\xFF1:22:"),
        Ok(Frame(vec![Length(b"1"), Length(b"22")]))
    );
}

#[test]
fn a_grammar_with_an_arena_uses_one_without() {
    grammar! {
        #![arena(Nodes)]
        use data::Value<'src>;
        enum Tree { Leaf = Value, Node = "(" Tree* % ";" ")" }
    }
    let nodes = Nodes::default();
    let leaf = Tree::Leaf(data::Value::Null);
    assert_eq!(Tree::parse_in(&nodes, "(null)"), Ok(Tree::Node(&[leaf])));
}

#[test]
fn the_limit_on_depth_counts_the_levels_of_a_used_rule() {
    let text = format!("f with {}{} end", "[".repeat(100), "]".repeat(100));
    let shallow = Options::new().max_depth(50);
    assert!(Call::parse(&text).is_ok());
    assert_eq!(
        Call::parse_with(&text, &shallow).unwrap_err().kind(),
        ErrorKind::DepthLimit
    );
}

#[test]
fn a_visitor_meets_the_values_of_used_rules() {
    grammar! {
        #![visit]
        use data::Value<'src>;
        struct Row = "(" Value? ")" Row*  ".";
    }
    struct Count(usize);
    impl<'a> Visit<'a> for Count {
        fn visit_value(&mut self, _: &'a data::Value<'a>) {
            self.0 += 1;
        }
    }
    let mut count = Count(0);
    count.visit_row(&Row::parse("(1)().([2]).()..").unwrap());
    assert_eq!(count.0, 2);
}

#[test]
fn a_used_rule_with_actions_is_printed_by_a_function() {
    grammar! {
        #![print]
        #[print(|total| total / 2)]
        use sums::Sum;
        struct Result = "=" Sum;
    }
    assert_eq!(Result::parse("=1 + 2").unwrap().print().unwrap(), "=3");
}

#[test]
fn guards_share_a_context_of_the_same_type_and_no_other() {
    grammar! {
        context u32;
        struct Tick = "." do { *context += 1 };
    }
    grammar! {
        context bool;
        struct Once = "!" if { !*context } else "once is enough" do { *context = true };
    }
    grammar! {
        use Tick;
        use Once;
        context u32;
        struct Three = Tick* Once* if { *context == 3 } else "{context} ticks";
    }
    assert!(Three::parse("...!").is_ok());
    assert_eq!(Three::parse("..").unwrap_err().message(), "2 ticks");
    assert_eq!(
        Three::parse("...!!").unwrap_err().message(),
        "once is enough"
    );
    assert!(Three::parse_builder().context(2).parse(".!").is_ok());
}

#[test]
fn a_rejected_alternative_of_a_used_rule_words_the_error() {
    grammar! {
        enum Test { Differs = "a" "!=" "b", #[reject("write != to compare")] "a" "<>" "b" }
    }
    grammar! {
        use Test;
        skip " ";
        struct If = "if" Test;
    }
    assert_eq!(
        If::parse("if a<>b").unwrap_err().message(),
        "write != to compare"
    );
}

#[test]
fn a_used_rule_may_reject_an_operator() {
    grammar! {
        enum Test { #[left(1)] Differs = Test "!=" Test, #[reject("write != to compare")] Test "<>" Test, One = "1" }
    }
    grammar! {
        use Test;
        struct If = "?" Test;
    }
    assert!(If::parse("?1!=1").is_ok());
    assert_eq!(
        If::parse("?1<>1").unwrap_err().message(),
        "write != to compare"
    );
}
