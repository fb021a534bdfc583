//! Builds a tree in an arena, which actions reach through `#![state]`.

use derivant::{Parse, grammar};
use typed_arena::Arena;

enum Node<'a> {
    Leaf(&'a str),
    Pair(&'a Node<'a>, &'a Node<'a>),
}

grammar! {
    #![state(&'src Arena<Node<'src>>)]
    skip r"\s+";
    token Name = r"\w+";

    rule Term -> &'src Node<'src> {
        #[left(1)] function:Term argument:Term => state.alloc(Node::Pair(function, argument)),
        name:Name => state.alloc(Node::Leaf(name)),
        "(" inner:Term ")" => inner,
    }
}

fn show(node: &Node<'_>) -> String {
    match node {
        Node::Leaf(name) => (*name).into(),
        Node::Pair(left, right) => format!("({} {})", show(left), show(right)),
    }
}

fn main() -> Result<(), derivant::Error> {
    let arena = Arena::new();
    let tree = Term::parse_with_state("f x (g y)", &mut &arena)?;
    assert_eq!(show(tree), "((f x) (g y))");
    println!("{} has {} nodes", show(tree), arena.len());
    Ok(())
}
