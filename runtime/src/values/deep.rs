//! `Clone`, `PartialEq` and `Debug` for recursive generated types, without recursion.
//!
//! The standard derives recurse with frames that grow with the number of variants, and overflow a
//! thread's stack at about a thousand levels. Here each generated type handles one node, and a loop
//! over a list on the heap does the rest. The results are those of the derives.

use std::fmt::{self, Debug, Formatter, Write};

/// One node of a recursive type. `S` has a stack for each type that it is recursive with.
pub trait DeepNode<S> {
    /// Lists its own fields, in order.
    fn parts<'a>(&'a self, parts: &mut Parts<'a, S>);

    /// Pushes its copy, and takes those of its children from the stacks, leftmost first.
    fn copy(&self, stacks: &mut S);
}

enum Part<'a, S> {
    /// Opens a struct, a tuple or a list: its name and its brackets.
    Open(&'static str, Brackets),
    /// Starts the next field, with its name if it has one.
    Field(&'static str),
    Close,
    Leaf(&'a dyn Debug),
    Child(&'a dyn DeepNode<S>),
}

#[derive(Clone, Copy, PartialEq)]
enum Brackets {
    Round,
    Curly,
    Square,
}

/// The pieces of one node.
pub struct Parts<'a, S> {
    parts: Vec<Part<'a, S>>,
    only_children: bool,
}

impl<'a, S> Parts<'a, S> {
    /// Opens a tuple, a tuple struct or a unit.
    pub fn tuple(&mut self, name: &'static str) {
        self.push(Part::Open(name, Brackets::Round));
    }

    /// Opens a struct with named fields.
    pub fn record(&mut self, name: &'static str) {
        self.push(Part::Open(name, Brackets::Curly));
    }

    /// Opens a list.
    pub fn list(&mut self) {
        self.push(Part::Open("", Brackets::Square));
    }

    /// Starts the next field. `name` is empty outside a record.
    pub fn field(&mut self, name: &'static str) {
        self.push(Part::Field(name));
    }

    /// Closes what was opened last.
    pub fn close(&mut self) {
        self.push(Part::Close);
    }

    /// A value that does not lead back to this type.
    pub fn leaf(&mut self, value: &'a dyn Debug) {
        self.push(Part::Leaf(value));
    }

    /// A value that does.
    pub fn child(&mut self, node: &'a dyn DeepNode<S>) {
        self.parts.push(Part::Child(node));
    }

    /// Whether to list what lies in an arena. A copy shares that with the original.
    pub fn follows_references(&self) -> bool {
        !self.only_children
    }

    #[inline]
    fn push(&mut self, part: Part<'a, S>) {
        if !self.only_children {
            self.parts.push(part);
        }
    }

    /// Replaces a node with its parts, the first of them on top.
    fn expand(&mut self, node: &'a dyn DeepNode<S>) {
        let from = self.parts.len();
        node.parts(self);
        self.parts[from..].reverse();
    }
}

/// Copies a tree, which leaves the copy on its stack.
pub fn copy<S>(root: &dyn DeepNode<S>, stacks: &mut S) {
    let mut pending = Parts {
        parts: Vec::new(),
        only_children: true,
    };
    pending.expand(root);
    let mut nodes = Vec::new();
    while let Some(Part::Child(node)) = pending.parts.pop() {
        nodes.push(node);
        pending.expand(node);
    }
    // In reverse preorder, a node's leftmost child is the last that was copied.
    for node in nodes.iter().rev() {
        node.copy(stacks);
    }
    root.copy(stacks);
}

/// Compares two trees. `compare` checks one pair of nodes, and lists the pairs of their children.
pub fn equal<P>(root: P, compare: fn(P, &mut Vec<P>) -> bool) -> bool {
    let mut pending = Vec::new();
    let mut next = Some(root);
    while let Some(pair) = next {
        if !compare(pair, &mut pending) {
            return false;
        }
        next = pending.pop();
    }
    true
}

/// Prints a tree as `#[derive(Debug)]` would.
pub fn show<S>(root: &dyn DeepNode<S>, f: &mut Formatter<'_>) -> fmt::Result {
    let pretty = f.alternate();
    let mut pending = Parts {
        parts: vec![Part::Child(root)],
        only_children: false,
    };
    // Each open bracket, and whether it has a field yet.
    let mut open: Vec<(Brackets, bool)> = Vec::new();
    while let Some(part) = pending.parts.pop() {
        let depth = open.len();
        match part {
            Part::Child(node) => pending.expand(node),
            Part::Leaf(value) if pretty => show_indented(value, depth, f)?,
            Part::Leaf(value) => value.fmt(f)?,
            Part::Open(name, brackets) => {
                f.write_str(if brackets == Brackets::Square {
                    "["
                } else {
                    name
                })?;
                open.push((brackets, false));
            }
            Part::Field(name) => {
                let Some((brackets, started)) = open.last_mut() else {
                    continue;
                };
                let (opening, space) = match (std::mem::replace(started, true), brackets) {
                    (true, _) => (",", " "),
                    (false, Brackets::Round) => ("(", ""),
                    (false, Brackets::Curly) => (" {", " "),
                    (false, Brackets::Square) => ("", ""),
                };
                f.write_str(opening)?;
                if pretty {
                    new_line(depth, f)?
                } else {
                    f.write_str(space)?
                }
                if !name.is_empty() {
                    f.write_str(name)?;
                    f.write_str(": ")?;
                }
            }
            Part::Close => {
                let Some((brackets, started)) = open.pop() else {
                    continue;
                };
                if started && pretty {
                    f.write_str(",")?;
                    new_line(depth - 1, f)?;
                }
                f.write_str(match brackets {
                    Brackets::Square => "]",
                    _ if !started => "",
                    Brackets::Round => ")",
                    Brackets::Curly if pretty => "}",
                    Brackets::Curly => " }",
                })?;
            }
        }
    }
    Ok(())
}

fn new_line(depth: usize, f: &mut Formatter<'_>) -> fmt::Result {
    const SPACES: &str = "                                                                ";
    f.write_str("\n")?;
    for _ in 0..depth / 16 {
        f.write_str(SPACES)?;
    }
    f.write_str(&SPACES[..depth % 16 * 4])
}

fn show_indented(value: &dyn Debug, depth: usize, f: &mut Formatter<'_>) -> fmt::Result {
    struct Indented<'a, 'f>(&'a mut Formatter<'f>, usize);

    impl Write for Indented<'_, '_> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for (at, line) in text.split('\n').enumerate() {
                if at > 0 {
                    new_line(self.1, self.0)?;
                }
                self.0.write_str(line)?;
            }
            Ok(())
        }
    }

    // Stable Rust cannot hand a formatter's flags on to another writer, so only these carry over.
    match f.precision() {
        Some(precision) => write!(Indented(f, depth), "{value:#.precision$?}"),
        None => write!(Indented(f, depth), "{value:#?}"),
    }
}

/// Copies the items of a list, from the left.
pub fn map<T>(items: &[T], copy: impl FnMut(&T) -> T) -> Vec<T> {
    items.iter().map(copy).collect()
}

/// Whether two lists are as long as each other, and all their pairs pass `compare`.
pub fn pairwise<'a, T>(
    a: &'a [T],
    b: &'a [T],
    mut compare: impl FnMut(&'a T, &'a T) -> bool,
) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| compare(a, b))
}

/// Calls the function for one variant. The parameter tells a closure the types of its arguments.
#[inline(always)]
pub fn call<A, R>(arguments: A, function: fn(A) -> R) -> R {
    function(arguments)
}

/// Stands for the variants that such a function is never called with.
#[cold]
pub fn never() -> ! {
    unreachable!("each variant has its own function")
}
