//! Derived types with parameters.

use crate::data::Value;
use derivant::{Parse, Print, Span};
use std::fmt::Debug;
use std::str::FromStr;

#[derive(Clone, Debug, PartialEq, Parse)]
#[print]
struct Spanned<T> {
    value: T,
    span: Span,
}

#[derive(Clone, Debug, PartialEq, Parse)]
#[print]
#[from_str]
#[skip(" +")]
#[parse("(" _* % "," ")")]
struct List<T: Debug>(Vec<T>);

#[derive(Clone, Debug, PartialEq, Parse)]
#[print]
struct Digits<N: FromStr>(#[token("[0-9]+")] N);

#[test]
fn each_argument_makes_a_grammar() {
    assert_eq!(
        List::<Digits<u8>>::parse("(1, 2)"),
        Ok(List(vec![Digits(1), Digits(2)]))
    );
    assert!(List::<Digits<u8>>::parse("(300)").is_err());
    assert_eq!("(300)".parse(), Ok(List(vec![Digits(300_u16)])));

    let list = List::<Spanned<Value<'_>>>::parse("( null )").unwrap();
    assert_eq!(
        list.0,
        [Spanned {
            value: Value::Null,
            span: Span::new(2, 6)
        }]
    );
    assert_eq!(list.print().unwrap(), "(null)");
}

#[test]
fn a_generic_type_holds_others_and_itself() {
    #[derive(Debug, PartialEq, Parse)]
    #[print]
    enum Tree<'a, K: Debug, V> {
        #[parse(_ "=" _)]
        Leaf(List<K>, Spanned<V>),
        #[parse(_ "<" _* % ";" ">")]
        Node(#[token("[a-z]+")] &'a str, Vec<Self>),
    }
    let text = "a<(1)=null;b<>>";
    let tree = Tree::<Digits<u8>, Box<Value<'_>>>::parse(text).unwrap();
    assert!(matches!(&tree, Tree::Node("a", children) if children.len() == 2));
    assert_eq!(tree.print().unwrap(), text);
}

#[test]
fn an_operand_may_be_wrapped_in_a_generic_type() {
    #[derive(Debug, PartialEq, Parse)]
    #[skip(" ")]
    enum Expr {
        #[left(1)]
        #[parse(_ "+" _)]
        Add(Box<Spanned<Expr>>, Box<Spanned<Expr>>),
        #[left(2)]
        #[parse(_ "*" _)]
        Multiply(Spanned<Box<Expr>>, Spanned<Box<Expr>>),
        #[parse("1")]
        One,
    }
    let Ok(Expr::Add(left, right)) = Expr::parse("1 * 1 + 1 * 1 * 1") else {
        panic!()
    };
    assert_eq!((left.span, right.span), (Span::new(0, 5), Span::new(8, 17)));
    assert!(matches!(right.value, Expr::Multiply(first, _) if first.span == Span::new(8, 13)));
}

#[test]
fn a_module_has_generic_types_with_its_skip() {
    #[derivant::syntax]
    #[skip(" +")]
    #[visit]
    mod tree {
        #[derive(Debug)]
        #[parse("[" items* % "," "]")]
        pub struct Bracketed<T> {
            pub items: Vec<T>,
        }

        #[derive(Debug)]
        pub enum Item {
            List(Bracketed<Item>),
            #[parse("x")]
            Leaf,
        }
    }
    struct Leaves(usize);
    impl<'a> tree::Visit<'a> for Leaves {
        fn visit_item(&mut self, item: &'a tree::Item) {
            self.0 += usize::from(matches!(item, tree::Item::Leaf));
            self.walk_item(item);
        }
    }
    let mut leaves = Leaves(0);
    tree::Visit::visit_item(
        &mut leaves,
        &tree::Item::parse("[ x, [x , x], [] ]").unwrap(),
    );
    assert_eq!(leaves.0, 3);
}

#[test]
fn grammar_uses_a_generic_type() {
    derivant::grammar! {
        use List<Value<'src>> as Arguments;
        struct Call = "f" Arguments;
    }
    assert_eq!(Call::parse("f(null)"), Ok(Call(List(vec![Value::Null]))));
}
