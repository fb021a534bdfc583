//! Builds a tree in an arena, so that no node is allocated or dropped on its own.

use derivant::grammar;

grammar! {
    #![arena(Nodes)]
    skip r"\s+";
    token Name = r"\w+";

    enum Term {
        #[left(1)] Apply = Term Term,
        List = "[" Term* % "," "]",
        Name = Name,
        _ = "(" Term ")",
    }
}

fn show(term: &Term<'_>) -> String {
    match *term {
        Term::Apply(function, argument) => format!("({} {})", show(function), show(argument)),
        Term::List(items) => {
            let items: Vec<String> = items.iter().map(show).collect();
            format!("[{}]", items.join(", "))
        }
        Term::Name(name) => name.into(),
    }
}

fn main() -> Result<(), derivant::Error> {
    let nodes = Nodes::default();
    let tree = Term::parse_in(&nodes, "f x [g y, z]")?;
    assert_eq!(show(&tree), "((f x) [(g y), z])");
    println!("{}", show(&tree));
    Ok(())
}
