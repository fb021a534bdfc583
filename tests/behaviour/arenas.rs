//! `#![arena(Nodes)]`.

use derivant::{Document, InArena, Options, Parse, Print, Span, Tokens, grammar};

mod calls {
    derivant::grammar! {
        #![arena(Nodes)]
        #![visit]
        #![print]
        skip r"\s+";
        token Name = "[a-z]+";
        pub enum Expr {
            #[left(1)] Sum = Expr "+" Expr,
            #[postfix(2)] Call = callee:Expr "(" arguments:Expr* %% "," ")",
            Table = "{" (Name ("=" Expr+ % "|")?)* % "," "}",
            Pair = "<" (Expr ":" Name)? ">",
            Name = Name,
            _ = "[" Expr "]",
            #[error] Invalid = @,
        }
    }
}
use calls::{Expr, Nodes};

#[test]
fn boxes_become_references_and_lists_become_slices() {
    let nodes = Nodes::default();
    let [a, b] = ["a", "b"].map(Expr::Name);
    let call = Expr::Call {
        callee: &a,
        arguments: &[b.clone(), Expr::Pair(Some((&a, "c")))],
    };
    assert_eq!(Expr::parse_in(&nodes, "a(b, <a:c>,)"), Ok(call));

    let both = [a.clone(), b.clone()];
    let entries = [("x", None), ("y", Some(&both[..]))];
    let table = Expr::parse_in(&nodes, "{x, y = a | b} + {}");
    assert_eq!(
        table,
        Ok(Expr::Sum(&Expr::Table(&entries), &Expr::Table(&[])))
    );
}

#[test]
fn trees_stay_as_they_are_while_the_arena_grows() {
    let texts: Vec<String> = (0..300)
        .map(|n| format!("f({})", "g(x),".repeat(n)))
        .collect();
    let nodes = Nodes::default();
    let parse = |text| Expr::parse_in(&nodes, text).unwrap();
    let trees: Vec<Expr<'_>> = texts.iter().map(|text| parse(text)).collect();
    for (n, tree) in trees.into_iter().enumerate() {
        let callee = &Expr::Name("f");
        let arguments = &vec![parse("g(x)"); n];
        assert_eq!(tree, Expr::Call { callee, arguments });
    }
}

/// The same text, with and without the attribute.
macro_rules! with_actions {
    ($name:ident $(, $arena:meta)?) => {
        mod $name {
            use std::collections::BTreeMap;
            type Numbers = Vec<u32>;
            derivant::grammar! {
                $(#![$arena])?
                skip " +";
                token Int: u32 = "[0-9]+";
                token Name = "[a-z]+";
                pub enum Item {
                    Values = "values" Values,
                    Rows = "rows" Rows,
                    Table = "table" ("[" Int* "]")*,
                    Boxed = "boxed" Boxed<(Name Item*)> ".",
                    Sorted = "sorted" Sorted,
                    Aliased = "aliased" Aliased,
                    Between = "between" Between<"[", Int*, "]">,
                    Twice = "twice" Twice<Int+>,
                    Keyed = "keyed" Keyed<Int+>,
                    Generic = "generic" Spanned<Int*> List<Item, ","> List<Item, Int>,
                    Either = "either" (Values | "!" Item+ "."),
                    Wrapped = "wrapped" Wrapped<(Name Int*)>,
                    Count = "count" Count,
                    _ = Part,
                }
                enum Part -> Item { Owned = "one" Sorted, Owned = "other" Int+, Shared = "a" Int+, Shared = "b" Sorted }
                pub struct Spanned<T> = T @;
                pub struct List<T, S> = "(" items:T* % S ")";
                rule Values -> Vec<Item> { "~" => Vec::new(), "=" values:Item+ % "," ";" => values }
                rule Rows -> Vec<Vec<u32>> { rows:("[" Int* "]")* => { rows.reverse(); rows } }
                rule Sorted -> Vec<u32> { all:Between<"[", Int*, "]"> => { all.sort(); all } }
                rule Aliased -> Numbers { Int+ }
                rule Count -> usize { arena:Name+ => arena.into_iter().map(str::len).sum() }
                rule Boxed<T> -> Box<T> { value:T => Box::new(value) }
                rule Between<L, T, R> -> T { L inner:T R => inner }
                rule Wrapped<T> -> Spanned<T> { value:T span:@ => Spanned::<T>(value, span) }
                rule Twice<T> -> Vec<T> { a:T "," b:T => vec![a, b] }
                rule Keyed<T> -> BTreeMap<&str, T> { all:(Name "=" T)* => all.into_iter().collect() }
            }
        }
    };
}
with_actions!(owned);
with_actions!(shared, arena(Nodes));

#[test]
fn a_grammar_with_actions_needs_no_other_change() {
    let texts = [
        "values = values ~, count ab c;",
        "rows [1 2] [] [3]",
        "table [1 2] [] [3]",
        "boxed x rows [1] table [2] .",
        "sorted [3 1 2]",
        "aliased 1 2",
        "between [3 1]",
        "twice 1 2, 3",
        "keyed y = 1 2 x = 3",
        "generic 1 2 (rows, table) (rows 7 table)",
        "either = rows;",
        "either ! rows table .",
        "wrapped x 1 2",
        "one [2 1]",
        "other 2 1",
        "a 2 1",
        "b [2 1]",
    ];
    let nodes = shared::Nodes::default();
    for text in texts {
        let owned = owned::Item::parse(text).unwrap();
        let shared = shared::Item::parse_in(&nodes, text).unwrap();
        assert_eq!(format!("{shared:#?}"), format!("{owned:#?}"));
    }
}

#[test]
fn a_rule_can_give_a_reference_or_a_slice() {
    grammar! {
        #![arena(Trees)]
        skip " +";
        token Int: u32 = "[0-9]+";
        token Letters: &[char] = "[a-z]+" => |text| arena.alloc_extend(text.chars());
        enum Term { Int = Int, Not = "!" Term, Call = "@" Shared<(Letters Term*)> "." Arguments }
        rule Shared<T> -> &'src T { T }
        rule Arguments -> &'src [Term] {
            "(" all:Term* % "," ")" => all,
            "-" => &[],
            "#" n:Int => arena.alloc_extend([Term::Int(n)]),
            // The iterator allocates in the pool that it fills.
            "~" all:Term+ ";" => arena.alloc_extend(all.into_iter().map(|x| Term::Not(arena.alloc(x)))),
        }
    }
    let trees = Trees::default();
    let arguments = |text| Arguments::parse_in(&trees, text).unwrap();
    assert_eq!(arguments("(1, 2)"), [Term::Int(1), Term::Int(2)]);
    assert_eq!(arguments("#3"), [Term::Int(3)]);
    assert_eq!(arguments("~1 2;"), arguments("(!1, !2)"));
    let call = Term::Call(&(&['a', 'b'], &[Term::Int(1)]), &[]);
    assert_eq!(Term::parse_in(&trees, "@ab 1.-"), Ok(call));
    assert_eq!(
        Term::parse_in(&trees, "!4"),
        Ok(Term::Not(trees.alloc(Term::Int(4))))
    );
}

#[test]
fn a_group_that_hands_a_vec_on_causes_no_fork() {
    grammar! {
        #![arena(Trees)]
        rule Ones -> Vec<u8> { "1" => vec![1], all:Ones "," "1" => { all.push(1); all } }
        rule Twos -> Vec<u8> { "2" => vec![2] }
        rule List -> &'src [u8] { all:(Ones | Twos) ","? ";" => all }
    }
    assert_eq!(List::parse_in(&Trees::default(), "1,1,;").unwrap(), [1, 1]);
    assert_eq!(List::forks("1,1,;").unwrap().forked(), 0);
}

#[test]
fn actions_can_build_a_type_of_the_users() {
    #[derive(Debug, PartialEq)]
    enum Own<'a> {
        Leaf(&'a std::path::Path),
        Pair(&'a Own<'a>, &'a Own<'a>),
    }
    grammar! {
        #![arena(Trees)]
        token Name = "[a-z]+";
        rule File -> &std::path::Path { name:Name => name.as_ref() }
        rule Term -> Own<'src> {
            #[left(1)] a:Term "," b:Term => Own::Pair(arena.alloc(a), arena.alloc(b)),
            file:File => Own::Leaf(file),
        }
    }
    let trees = Trees::default();
    let [a, b] = ["a", "b"].map(|name| Own::Leaf(name.as_ref()));
    assert_eq!(Term::parse_in(&trees, "a,b"), Ok(Own::Pair(&a, &b)));
}

mod dropping {
    use derivant::{InArena, Parse, grammar};
    use std::rc::Rc;

    grammar! {
        #![arena(Nodes)]
        #![state(Rc<()>)]
        rule Owner -> Rc<()> { "x" => Rc::clone(state), "f" =>? Err("refused") }
        enum Tree {
            Leaf = Owner,
            Not = "!" Tree,
            List = "[" Tree* % "," "]",
            Rows = "{" (Owner+ ";")* "}",
        }
    }

    #[test]
    fn values_are_dropped_once_and_with_the_arena() {
        let counter = Rc::new(());
        let texts = [
            "[x,!x,{xx;x;}]",
            "[[x,!x],{xx;x",
            "[[x,!x],f,x]",
            "[[x!x],{x;x}]]",
        ];
        for (text, recovers) in texts
            .into_iter()
            .flat_map(|text| [(text, false), (text, true)])
        {
            {
                let nodes = Nodes::default();
                let mut both = InArena {
                    arena: &nodes,
                    state: Rc::clone(&counter),
                };
                if recovers {
                    drop(Tree::parse_recovering_with_state(text, &mut both));
                } else {
                    let is_ok = Tree::parse_with_state(text, &mut both).is_ok();
                    assert_eq!(is_ok, text == texts[0]);
                }
                drop(both);
                let is_held = Rc::strong_count(&counter) > 1;
                assert!(is_held || text == texts[3], "{text}");
            }
            assert_eq!(Rc::strong_count(&counter), 1, "{text}");
        }
    }
}

#[test]
fn a_state_needs_no_default() {
    struct Counter(u32);
    grammar! {
        #![arena(Trees)]
        #![state(Counter)]
        rule Id -> u32 { "x" => { state.0 += 1; state.0 } }
        struct Ids = Id*;
    }
    let trees = Trees::default();
    let mut both = InArena {
        arena: &trees,
        state: Counter(5),
    };
    assert_eq!(Ids::parse_with_state("xx", &mut both), Ok(Ids(&[6, 7])));
    assert_eq!(both.state.0, 7);
}

#[test]
fn visitors_walk_through_the_arena() {
    struct Names<'a>(Vec<&'a str>);
    impl<'a> calls::Visit<'a> for Names<'a> {
        fn visit_expr(&mut self, expr: &'a Expr<'a>) {
            if let Expr::Name(name) = expr {
                self.0.push(name);
            }
            self.walk_expr(expr);
        }
    }
    struct Rename<'a>(&'a Nodes<'a>);
    impl<'a> calls::VisitMut<'a> for Rename<'a> {
        fn arena(&self) -> &'a Nodes<'a> {
            self.0
        }
        fn visit_expr_mut(&mut self, expr: &mut Expr<'a>) {
            if let Expr::Name(name) = expr {
                *name = "z";
            }
            self.walk_expr_mut(expr);
        }
    }
    let nodes = Nodes::default();
    let tree = Expr::parse_in(&nodes, "a(b, {k = c | d}) + <e:k>").unwrap();
    let mut renamed = tree.clone();
    calls::VisitMut::visit_expr_mut(&mut Rename(&nodes), &mut renamed);
    assert_eq!(
        Ok(renamed),
        Expr::parse_in(&nodes, "z(z, {k = z | z}) + <z:k>")
    );

    let mut names = Names(Vec::new());
    calls::Visit::visit_expr(&mut names, &tree);
    assert_eq!(names.0, ["a", "b", "c", "d", "e"]);
}

#[test]
fn the_printer_reads_the_arena() {
    let nodes = Nodes::default();
    let tree = Expr::parse_in(&nodes, "[a + b]([c], {x, y = d | e},) + <f:g>").unwrap();
    assert_eq!(tree.print().unwrap(), "[a+b](c,{x,y=d|e})+<f:g>");
}

#[test]
fn recovery_builds_a_partial_tree() {
    let nodes = Nodes::default();
    let builder = || Expr::parse_builder().arena(&nodes);
    let (tree, errors) = builder().parse_recovering("f({x = a b}, c +)");
    assert_eq!(errors.len(), 2);
    let Some(Expr::Call { arguments, .. }) = tree else {
        panic!("{tree:?}")
    };
    assert!(matches!(arguments, [Expr::Table([("x", Some(_)), ..]), _]));
    let (tree, _) = builder().parse_recovering("a +");
    let invalid = Expr::Invalid(Span::new(3, 3));
    assert_eq!(tree, Some(Expr::Sum(&Expr::Name("a"), &invalid)));
}

#[test]
fn a_document_builds_values_in_an_arena() {
    let mut document = Document::<Expr<'_>>::new("f(a b)");
    assert_eq!(document.errors().len(), 1);
    document.edit(3..4, "+").unwrap();
    {
        let nodes = Nodes::default();
        assert_eq!(document.parse_in(&nodes), Expr::parse_in(&nodes, "f(a+b)"));
        let sum = document.node_at(3).unwrap().parent().unwrap();
        let value = document.value_with_state::<Expr<'_>>(sum, &mut InArena::new(&nodes));
        assert_eq!(value, Some(Expr::parse_in(&nodes, "a+b")));
    }
    document.edit(0..1, "g").unwrap();
}

#[test]
fn forests_and_streams_take_the_arena_as_their_state() {
    grammar! {
        #![arena(Trees)]
        #![ambiguous]
        skip " ";
        enum Sum { Add = Sum "+" Sum, One = "1" }
    }
    let [one, two] = [&Sum::One, &Sum::Add(&Sum::One, &Sum::One)];
    let trees = Trees::default();
    let forest = Sum::parse_all("1+1+1").unwrap();
    let all: Vec<_> = forest.iter_with_state(&mut InArena::new(&trees)).collect();
    assert!(all.contains(&Ok(Sum::Add(one, two))) && all.contains(&Ok(Sum::Add(two, one))));

    let mut fed = Sum::derivative();
    fed.feed("1+1").unwrap();
    assert_eq!(
        fed.parse_with_state(&mut InArena::new(&trees)).as_ref(),
        Ok(two)
    );

    let mut stream = Sum::parse_each("1+1 1".as_bytes());
    for wanted in [two, one] {
        let trees = Trees::default();
        let value = stream.next_with_state(&mut InArena::new(&trees));
        assert_eq!(value, Some(Ok(wanted.clone())));
    }
}

#[cfg(feature = "parallel")]
#[test]
fn a_parallel_parse_fills_the_arena() {
    let text = format!("f({})", "g(a + b, {x = y}),\n".repeat(30_000));
    let nodes = Nodes::default();
    let tree = Expr::parse_builder().arena(&nodes).parse_parallel(&text);
    assert!(tree.unwrap() == Expr::parse_in(&nodes, &text).unwrap());
}

#[test]
fn bytes_can_be_the_input() {
    grammar! {
        #![arena(Trees)]
        #![input([u8])]
        token Word = "[a-z]+";
        token Byte: u8 = "[0-9]" => |text| text[0];
        struct Record = words:Word* % "," ":" bytes:Byte*;
    }
    let trees = Trees::default();
    let record = Record::parse_in(&trees, b"a,bc:12").unwrap();
    assert_eq!(record.words, [&b"a"[..], b"bc"]);
    assert_eq!(record.bytes, b"12");
}

#[test]
fn tokens_of_another_lexer_can_be_the_input() {
    enum Token<'a> {
        Word(&'a str),
    }
    grammar! {
        #![arena(Trees)]
        #![input(Tokens<Token<'src>>)]
        token Word: &str = Token::Word(word) => word;
        struct Words = Word*;
    }
    let text = String::from("a b");
    let words = [0..1, 2..3].map(|range| (Token::Word(&text[range.clone()]), range));
    let tokens = Tokens::new(&text, words).unwrap();
    let trees = Trees::default();
    assert_eq!(Words::parse_in(&trees, &tokens), Ok(Words(&["a", "b"])));
}

#[test]
fn deep_trees_need_no_stack() {
    let exercise = || {
        let depth = 100_000;
        let text = format!("{}x{}", "f(<".repeat(depth), ":k>)".repeat(depth));
        let other = text.replace('x', "y");
        let nodes = Nodes::default();
        let options = Options::new().max_depth(usize::MAX);
        let parse = |text| {
            Expr::parse_builder()
                .options(&options)
                .arena(&nodes)
                .parse(text)
        };
        let tree = parse(&text).unwrap();
        assert!(tree.clone() == parse(&text).unwrap());
        assert!(tree != parse(&other).unwrap());
        assert_eq!(format!("{tree:?}").matches("Pair").count(), depth);
        assert!(Expr::parse_in(&nodes, &text).is_err());
    };
    let thread = std::thread::Builder::new().stack_size(2 << 20);
    thread.spawn(exercise).unwrap().join().unwrap();
}

#[test]
fn a_derive_puts_references_in_the_arena() {
    #[derive(Debug, PartialEq, Parse)]
    #[arena(Trees)]
    #[print]
    enum Own<'a> {
        #[parse("-" _)]
        Minus(&'a Self),
        #[parse("[" _* % "," "]")]
        List(&'a [Own<'a>]),
        #[parse("{" (keys "=" values)* % "," "}")]
        Map {
            #[token("[a-z]+")]
            keys: &'a [&'a str],
            values: &'a [&'a Own<'a>],
        },
        #[parse("<" _? ":" _* ">")]
        Mixed(Option<&'a Self>, Vec<Self>),
        Int(#[token("[0-9]")] u32),
    }
    let trees = Trees::default();
    let text = "[-1,{a=2,b=<3:4>},[]]";
    let tree = Own::parse_in(&trees, text).unwrap();
    let map = Own::Map {
        keys: &["a", "b"],
        values: &[
            &Own::Int(2),
            &Own::Mixed(Some(&Own::Int(3)), vec![Own::Int(4)]),
        ],
    };
    assert_eq!(
        tree,
        Own::List(&[Own::Minus(&Own::Int(1)), map, Own::List(&[])])
    );
    assert_eq!(tree.print().unwrap(), text);
}

#[derivant::syntax]
#[arena(Nodes)]
#[skip(" +")]
mod config {
    #[parse(name ("(" sizes+ ")")? "{" (entries | "!" flags:"on")* "}")]
    pub struct Section<'a> {
        #[token("[A-Z]+")]
        pub name: &'a str,
        #[token("[0-9]+")]
        pub sizes: Option<&'a [u32]>,
        pub entries: &'a [Entry<'a>],
        pub flags: &'a [String],
    }

    pub enum Entry<'a> {
        Word(#[token("[a-z]+")] String),
        Section(&'a self::Section<'a>),
    }
}

#[test]
fn a_module_declares_its_arena() {
    use config::{Entry, Section};
    let nodes = config::Nodes::default();
    let outer = Section::parse_in(&nodes, "A { !on B (1 2) { x } !on }").unwrap();
    assert_eq!((outer.name, outer.sizes, outer.flags.len()), ("A", None, 2));
    let [Entry::Section(inner)] = outer.entries else {
        panic!("one section")
    };
    assert_eq!(inner.sizes, Some(&[1, 2][..]));
    assert!(matches!(inner.entries, [Entry::Word(word)] if word == "x"));
}

#[test]
fn a_trait_of_the_users_can_have_a_parse_in() {
    trait Mine {
        fn parse_in() -> u8 {
            7
        }
    }
    grammar! { struct Plain = "x"; }
    impl Mine for Plain {}
    assert_eq!((Plain::parse_in(), Plain::parse("x")), (7, Ok(Plain)));
}
