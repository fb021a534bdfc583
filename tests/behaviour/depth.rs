//! Deep input, on a stack of 2 MiB.

use derivant::{ErrorKind, Options, Parse, grammar};
use std::fmt::{Debug, Write};

#[derive(Clone, Debug, PartialEq)]
pub struct Own(Box<Expr>);

grammar! {
    pub enum Expr {
        #[left(1)] Sum = left:Expr "+" right:Expr span:@,
        #[prefix(2)] Not = "!" Expr,
        Leaf = "k",
        Round = "(" Expr ")",
        List = "[" Expr* % "," "]",
        Nested = "{" ("a" ("b" Expr @)? @)* "}",
        Struct = "<" Inner? ">",
        Generic = "g" Spanned<Expr>,
        Action = "c" Arguments,
        Opaque = "o" Wrapped,
        Chain = "l" Linked<Leaf>,
        A = "A" Expr Expr Expr ";" @, B = "B" Expr Expr Expr ";" @, C = "C" Expr Expr Expr ";" @,
        D = "D" Expr Expr Expr ";" @, E = "E" Expr Expr Expr ";" @, F = "F" Expr Expr Expr ";" @,
        G = "G" Expr Expr Expr ";" @, H = "H" Expr Expr Expr ";" @, I = "I" Expr Expr Expr ";" @,
        J = "J" Expr Expr Expr ";" @, K = "K" Expr Expr Expr ";" @, L = "L" Expr Expr Expr ";" @,
        M = "M" Expr Expr Expr ";" @, N = "N" Expr Expr Expr ";" @, O = "O" Expr Expr Expr ";" @,
        P = "P" Expr Expr Expr ";" @, Q = "Q" Expr Expr Expr ";" @, R = "R" Expr Expr Expr ";" @,
        S = "S" Expr Expr Expr ";" @, T = "T" Expr Expr Expr ";" @, U = "U" Expr Expr Expr ";" @,
    }
    pub struct Inner = "i" expr:Expr;
    pub struct Leaf = "k";
    pub struct Spanned<T> = "(" value:T ")" span:@;
    pub enum Linked<T> { More = T Linked<T>, End = "." }
    pub rule Arguments -> Vec<Expr> { "(" all:Expr* % "," ")" => all }
    pub rule Wrapped -> Own { "(" inner:Expr ")" => Own(Box::new(inner)) }

    pub rule Levels -> u32 { "(" n:Levels ")" => n + 1, n:Levels "+" => n, "k" => 0 }
    pub rule Gathered -> Vec<u32> { () => vec![], all:Gathered n:Levels "," => { all.push(n); all } }
}

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new()
        .stack_size(2 << 20)
        .spawn(test)
        .unwrap()
        .join()
        .unwrap();
}

fn exercise<T: Clone + Debug + PartialEq>(tree: T) {
    struct Count(usize);
    impl Write for Count {
        fn write_str(&mut self, text: &str) -> std::fmt::Result {
            self.0 += text.len();
            Ok(())
        }
    }
    assert!(tree.clone() == tree);
    let mut count = Count(0);
    write!(count, "{tree:?}").unwrap();
    assert!(count.0 > 0);
}

#[test]
fn the_deepest_tree_that_is_allowed_can_be_used() {
    let shapes = [
        ("(", "k", ")", 1000),
        ("[", "k", "]", 1000),
        ("{ab", "k", "}", 1000),
        ("<i", "k", ">", 1000),
        ("g(", "k", ")", 1000),
        ("c(", "k", ")", 1000),
        ("o(", "k", ")", 1000),
        ("", "k", "+k", 2000),
        ("!", "k", "", 2000),
        ("Akk", "k", ";", 1000),
    ];
    on_small_stack(move || {
        let nested = shapes.map(|(open, core, close, least)| {
            (
                Box::new(move |n| [open.repeat(n), core.into(), close.repeat(n)].concat())
                    as Box<dyn Fn(usize) -> String>,
                least,
            )
        });
        let linked: Box<dyn Fn(usize) -> String> = Box::new(|n| format!("l{}.", "k".repeat(n)));
        for (text, least) in nested.into_iter().chain([(linked, 1000)]) {
            let sizes: Vec<usize> = (0..=200).map(|step| step * 100).collect();
            let refused = sizes[sizes.partition_point(|&n| Expr::parse(&text(n)).is_ok())];
            assert!(refused > least, "{} stops at {refused}", text(1));
            exercise(Expr::parse(&text(refused - 100)).unwrap());
            let error = Expr::parse(&text(refused)).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::DepthLimit);
            assert!(error.message().contains("Options::max_depth"));
        }
    });
}

#[test]
fn lists_and_numbers_have_no_depth() {
    on_small_stack(|| {
        exercise(Expr::parse(&format!("[{}k]", "k,".repeat(100_000))).unwrap());
        assert_eq!(
            Gathered::parse(&"k,".repeat(100_000)).unwrap().len(),
            100_000
        );
        assert_eq!(Levels::parse(&format!("k{}", "+".repeat(100_000))), Ok(0));
    });
}

#[test]
fn the_engine_takes_a_million_levels() {
    on_small_stack(|| {
        let text = format!("{}k{}", "(".repeat(1_000_000), ")".repeat(1_000_000));
        assert_eq!(
            Levels::parse_all(&text).unwrap().iter().next(),
            Some(Ok(1_000_000))
        );
        let mut tree = Expr::parse_with(&text, &Options::new().max_depth(usize::MAX)).unwrap();
        let mut levels = 0;
        while let Expr::Round(inner) = tree {
            (tree, levels) = (*inner, levels + 1);
        }
        assert_eq!(levels, 1_000_000);
    });
}

#[test]
fn recursive_types_behave_as_the_derives_would() {
    mod generated {
        derivant::grammar! {
            token Real: f64 = "[0-9]";
            pub enum Tree { Unit = "u", Tuple = "t" Real Tree, Named = "n" r#type:Tree? ";" list:("," Real Tree)* "." span:@ }
        }
    }
    #[derive(Debug)]
    #[expect(dead_code)]
    enum Tree {
        Unit,
        Tuple(f64, Box<Tree>),
        Named {
            r#type: Option<Box<Tree>>,
            list: Vec<(f64, Tree)>,
            span: derivant::Span,
        },
    }
    let empty = Tree::Named {
        r#type: None,
        list: vec![],
        span: (10..13).into(),
    };
    let first = Some(Box::new(Tree::Tuple(1.0, Box::new(Tree::Unit))));
    let derived = Tree::Named {
        r#type: first,
        list: vec![(2.0, Tree::Unit), (3.0, empty)],
        span: (0..14).into(),
    };
    let parse = |text| generated::Tree::parse(text).unwrap();
    let tree = parse("nt1u;,2u,3n;..").clone();
    let shown = |tree: &dyn Debug| format!("{tree:?} {tree:#?} {tree:.3?} {tree:#.2?}");
    assert_eq!(shown(&tree), shown(&derived));
    for other in [
        "nt2u;,2u,3n;..",
        "nt1u;,2u,4n;..",
        "nt1u;,2u,3t1u.",
        "nt1u;,2u.",
        "u",
    ] {
        assert_ne!(tree, parse(other));
    }
}
