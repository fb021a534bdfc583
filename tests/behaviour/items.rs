//! The value of each kind of item.

use derivant::{Parse, Span, grammar};

grammar! {
    #![derive(Eq, Hash, Clone)]
    skip r"\s+";
    token Name = r"[a-z]+";
    token Int: u8 = r"[0-9]+";

    pub struct Flags = "a"? "b"? "c"? "d"? "e"? "f"? Int? Name*;
    pub struct Lists = "[" Int* "]" "[" Int+ % "," "]" "[" Int* %% "," "]" "[" Int+ %% (";" | ",") "]";
    pub struct Groups = (Name "=" Int) ("as" Name)? ("+" | "-" | "not" "in") ("(" Int ")" | Int) (x:"!" Name y:Int)*;
    pub struct Labels = word:"select"i Name text:$(Name "." Int*) () !"x" tail:"end";
    pub struct Nothing = "(" () ")";
    pub struct Mixed = (Name | "*") "<" Int* % (Int "!" | Name) ">";
    pub struct Dropped = (Int | Name) kept:Int;

    pub enum Tree {
        Leaf = Int,
        Maybe = "?" ("(" Name Tree ")")?,
        Pair = "<" Tree Wrapper ">",
        Many = "[" Wrapper* "]",
        Chosen = "!" ("(" Tree ")" | "{" Tree "}"),
    }
    pub struct Wrapper = "#" tree:Tree;
    pub struct Outside = Tree;
}

#[test]
fn optional_items_beyond_the_mask_work_too() {
    for bits in 0..64u8 {
        let on = |at: u8| bits >> at & 1 == 1;
        let text: String = (0..6)
            .filter(|&at| on(at))
            .flat_map(|at| [char::from(b'a' + at), ' '])
            .collect();
        assert_eq!(
            Flags::parse(&text),
            Ok(Flags(
                on(0),
                on(1),
                on(2),
                on(3),
                on(4),
                on(5),
                None,
                vec![]
            ))
        );
    }
    assert_eq!(
        Flags::parse("f 1 z y"),
        Ok(Flags(
            false,
            false,
            false,
            false,
            false,
            true,
            Some(1),
            vec!["z", "y"]
        ))
    );
}

#[test]
fn repetitions_make_vectors() {
    assert_eq!(
        Lists::parse("[] [1] [] [2]"),
        Ok(Lists(vec![], vec![1], vec![], vec![2]))
    );
    assert_eq!(
        Lists::parse("[1 2] [3, 4] [5, 6,] [7; 8,]"),
        Ok(Lists(vec![1, 2], vec![3, 4], vec![5, 6], vec![7, 8]))
    );
    for wrong in [
        "[] [] [] [2]",
        "[] [1,] [] [2]",
        "[] [1] [,] [2]",
        "[] [1] [] [2,,]",
    ] {
        assert!(Lists::parse(wrong).is_err(), "{wrong}");
    }
    assert_eq!(derivant::check::<Lists>(), Ok(derivant::Verdict::Proved));
}

#[test]
fn groups_give_their_value_a_tuple_or_their_text() {
    assert_eq!(
        Groups::parse("k = 1 - 2"),
        Ok(Groups(("k", 1), None, "-", 2, vec![]))
    );
    assert_eq!(
        Groups::parse("k = 1 as m not  in (2) ! n 3"),
        Ok(Groups(("k", 1), Some("m"), "not  in", 2, vec![("!", 3)]))
    );
    assert_eq!(
        Mixed::parse("* < 1 2 ! 3 k 4 >"),
        Ok(Mixed("*", vec![1, 3, 4]))
    );
    assert_eq!(Dropped::parse("k 1"), Ok(Dropped { kept: 1 }));
}

#[test]
fn labels_keep_text_as_typed() {
    assert_eq!(
        Labels::parse("SeLeCt k  m . 1 2  end"),
        Ok(Labels {
            word: "SeLeCt",
            text: "m . 1 2",
            tail: "end"
        })
    );
    assert_eq!(Nothing::parse("()"), Ok(Nothing));
}

#[test]
fn boxes_stand_innermost_and_only_where_they_are_needed() {
    let leaf = |n| Box::new(Tree::Leaf(n));
    let maybe: Option<(&str, Box<Tree<'_>>)> = Some(("k", leaf(1)));
    assert_eq!(Tree::parse("?(k 1)"), Ok(Tree::Maybe(maybe)));
    assert_eq!(
        Tree::parse("<1 #2>"),
        Ok(Tree::Pair(leaf(1), Box::new(Wrapper { tree: leaf(2) })))
    );
    assert_eq!(
        Outside::parse("[#1]"),
        Ok(Outside(Tree::Many(vec![Wrapper { tree: leaf(1) }])))
    );
    // No `Drop` stands in the way of a move.
    let Ok(Tree::Chosen(inner)) = Tree::parse("!{7}") else {
        panic!()
    };
    assert_eq!(inner, leaf(7));
}

#[test]
fn two_grammars_can_sit_in_one_function() {
    grammar! { struct A = "a" span:@; }
    grammar! { token Word = "b+"; struct B = Word; }
    assert_eq!(
        A::parse("a"),
        Ok(A {
            span: Span::new(0, 1)
        })
    );
    assert_eq!(B::parse("bb"), Ok(B("bb")));
}

#[test]
fn a_grammar_can_come_from_another_macro() {
    macro_rules! numbers {
        ($name:ident, $ty:ty, $sign:literal, $double:expr) => {
            grammar! {
                token Number: $ty = "[0-9]+";
                rule $name -> Vec<$ty> { all:Number+ % $sign => all.into_iter().map($double).collect() }
            }
        };
    }
    numbers!(Doubled, u32, "/", |n| n * 2);
    assert_eq!(Doubled::parse("1/2"), Ok(vec![2, 4]));
}

#[test]
fn added_derives_work_with_serde() {
    grammar! {
        #![derive(serde::Serialize, serde::Deserialize)]
        #![serde(rename_all = "lowercase")]
        token Name = "[a-z]+";
        enum Path { Last = Name, Step = #[serde(rename = "head")] name:Name "." #[serde(borrow)] rest:Path }
    }
    let path = Path::parse("a.b").unwrap();
    let json = serde_json::to_string(&path).unwrap();
    assert_eq!(json, r#"{"step":{"head":"a","rest":{"last":"b"}}}"#);
    assert_eq!(serde_json::from_str::<Path<'_>>(&json).unwrap(), path);
}

#[test]
fn the_crate_can_have_another_name() {
    use derivant as renamed;
    grammar! { #![crate = renamed] struct A = "a"; }
    #[derive(Debug, PartialEq, Parse)]
    #[derivant(crate = "renamed")]
    #[parse("b")]
    struct B;
    assert_eq!((A::parse("a"), B::parse("b")), (Ok(A), Ok(B)));
}

#[test]
fn the_layers_of_a_specification_can_share_one_enum() {
    grammar! {
        enum Expr { _ = Sum }
        enum Sum -> Expr { Binary = Sum AddOp Product, _ = Product }
        enum Product -> Expr { Binary = Product MulOp Atom, _ = Atom }
        enum Atom -> Expr { One = "1", _ = "(" Expr ")" }
        enum Op {}
        enum AddOp -> Op { Add = "+", Subtract = "-" }
        enum MulOp -> Op { Multiply = "*" }
    }
    let binary = |a, op, b| Expr::Binary(Box::new(a), op, Box::new(b));
    assert_eq!(
        Expr::parse("1-1*(1)"),
        Ok(binary(
            Expr::One,
            Op::Subtract,
            binary(Expr::One, Op::Multiply, Expr::One)
        ))
    );
    assert!(Product::parse("1+1").is_err());
}
