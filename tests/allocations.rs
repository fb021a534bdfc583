//! What an arena allocates. This is a program of its own, since it replaces the allocator.

use derivant::{Parse, grammar};

grammar! {
    #![arena(Nodes)]
    skip " +";
    token Name = "[a-z]+";
    token Label: String = "'[a-z]+";
    enum Expr {
        #[left(1)] Sum = Expr "+" Expr,
        #[postfix(2)] Call = Expr Arguments,
        Table = "{" (Name ("=" Expr+ % "|")?)* %% "," "}",
        Labels = "<" Label* ">",
        Name = Name,
    }
    rule Arguments -> &'src [Expr] {
        "(" all:Expr* % "," ")" => all,
        "." name:Name => arena.alloc_extend([Expr::Name(name)]),
    }
}

#[derive(Parse)]
#[arena(Nests)]
#[parse("(" _* ")")]
struct Nest<'a>(#[expect(dead_code)] &'a [Nest<'a>]);

/// The allocations of a parse, once the grammar's memo has all that it needs.
fn count(parse: impl Fn()) -> u64 {
    parse();
    let counted = allocation_counter::measure(parse);
    assert_eq!(counted.count_current, 0, "it leaks");
    counted.count_total
}

/// Those that the arena's own growth takes: it is the difference to a parse into one that has room.
fn of_arena(text: &str) -> u64 {
    let fresh = count(|| assert!(Expr::parse_in(&Nodes::default(), text).is_ok()));
    let used = Nodes::default();
    Expr::parse_in(&used, "a + b").unwrap();
    fresh - count(|| assert!(Expr::parse_in(&used, text).is_ok()))
}

#[test]
fn an_arena_allocates_only_for_what_a_text_holds() {
    assert_eq!(count(|| drop(std::hint::black_box(Nodes::default()))), 0);
    for empty in ["a", "{}", "<>"] {
        assert_eq!(of_arena(empty), 0, "{empty}");
    }
    assert_eq!(of_arena("f({a = b})"), 1);
}

#[test]
fn nodes_and_lists_are_not_allocated_one_by_one() {
    let text = vec!["f(a, {b, c = d | e,}).g"; 2000].join(",");
    let text = format!("f({text})");
    let total = count(|| assert!(Expr::parse_in(&Nodes::default(), &text).is_ok()));
    assert!(total < 100, "{total}");

    let text = format!("({})", "(()(()))".repeat(2000));
    let total = count(|| assert!(Nest::parse_in(&Nests::default(), &text).is_ok()));
    assert!(total < 100, "{total}");
}
