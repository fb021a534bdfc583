//! `Clone`, `PartialEq` and `Debug` for recursive generated types, without recursion.
//!
//! The standard derives recurse with frames that grow with the number of variants, and overflow a
//! thread's stack at about a thousand levels. Here each generated type handles one node, and a loop
//! over a list on the heap does the rest. The results are those of the derives.

use super::stacks::pop;
use std::fmt::{self, Debug, Formatter, Write};

/// One node of a recursive type. `S` has a stack for each type that it is recursive with.
pub trait DeepNode<S> {
    /// Shows `walk` the name of its variant, and then each field beside that of `other`. If `other`
    /// is another variant, it does nothing.
    ///
    /// One method serves to compare, to print and to find children, which halves the generated code.
    /// For the last two, `other` is the node itself.
    fn zip<'a, const P: Purpose>(&'a self, other: &'a Self, walk: &mut Walk<'a, S, P>);

    /// Pushes its copy, and takes those of its children from the stacks, leftmost first.
    fn copy(&self, stacks: &mut S);
}

/// A node of any of the types.
trait AnyNode<S, const P: Purpose> {
    fn list<'a>(&'a self, walk: &mut Walk<'a, S, P>);
    fn push_copy(&self, stacks: &mut S);
}

impl<S, T: DeepNode<S>, const P: Purpose> AnyNode<S, P> for T {
    fn list<'a>(&'a self, walk: &mut Walk<'a, S, P>) {
        self.zip(self, walk);
    }

    fn push_copy(&self, stacks: &mut S) {
        if const { P == COPY } {
            self.copy(stacks);
        }
    }
}

enum Part<'a, S, const P: Purpose> {
    /// Opens a struct, a tuple or a list: its name and its brackets.
    Open(&'static str, Brackets),
    /// Starts the next field, with its name if it has one.
    Field(&'static str),
    Close,
    Leaf(&'a dyn Debug),
    Child(&'a dyn AnyNode<S, P>),
}

#[derive(Clone, Copy, PartialEq)]
enum Brackets {
    Round,
    Curly,
    Square,
}

/// What a [`Walk`] is for. It is a constant, so that a program compiles only those that it uses.
type Purpose = u8;

const COPY: Purpose = 0;
const COMPARE: Purpose = 1;
const SHOW: Purpose = 2;

/// A comparison that is still to be made.
type Comparison<'a, S, const P: Purpose> = Box<dyn FnOnce(&mut Walk<'a, S, P>) + 'a>;

/// What is left to do for a tree. Each method for a field takes its name, which is empty outside a
/// record, and its value in two nodes.
pub struct Walk<'a, S, const P: Purpose> {
    parts: Vec<Part<'a, S, P>>,
    comparisons: Vec<Comparison<'a, S, P>>,
    /// Whether the latest pair of nodes has opened, and so is of one variant.
    has_opened: bool,
    differs: bool,
}

impl<'a, S, const P: Purpose> Walk<'a, S, P> {
    fn new() -> Self {
        Self {
            parts: Vec::new(),
            comparisons: Vec::new(),
            has_opened: false,
            differs: false,
        }
    }

    /// Opens a node that has unnamed fields, or none.
    pub fn unnamed(&mut self, variant: &'static str) {
        self.has_opened = true;
        self.show(Part::Open(variant, Brackets::Round));
    }

    /// Opens a node that has named fields.
    pub fn named(&mut self, variant: &'static str) {
        self.has_opened = true;
        self.show(Part::Open(variant, Brackets::Curly));
    }

    /// A value that does not lead back to this type.
    pub fn leaf<T: Debug + PartialEq>(&mut self, name: &'static str, a: &'a T, b: &'a T) {
        if const { P == COMPARE } {
            self.differs |= a != b;
        } else if const { P == SHOW } {
            self.show_leaf(name, a);
        }
    }

    /// A value of the user's, which may lead back to this type by recursion. It is compared after
    /// `zip` has returned, since the frame of that grows with the number of variants.
    pub fn opaque<T: Debug + PartialEq>(&mut self, name: &'static str, a: &'a T, b: &'a T) {
        if const { P == COMPARE } {
            let compare = move |walk: &mut Self| walk.differs |= a != b;
            self.comparisons.push(Box::new(compare));
        } else if const { P == SHOW } {
            self.show_leaf(name, a);
        }
    }

    /// A node of this type, or of one that it is recursive with.
    pub fn child<T: DeepNode<S>>(&mut self, name: &'static str, a: &'a T, b: &'a T) {
        if const { P == COMPARE } {
            let compare = move |walk: &mut Self| walk.compare(a, b);
            self.comparisons.push(Box::new(compare));
        } else {
            self.show(Part::Field(name));
            self.parts.push(Part::Child(a));
        }
    }

    /// Such a node in a box.
    #[expect(clippy::borrowed_box, reason = "it is passed to `option` and `list`")]
    pub fn boxed<T: DeepNode<S>>(&mut self, name: &'static str, a: &'a Box<T>, b: &'a Box<T>) {
        self.child::<T>(name, a, b);
    }

    /// A reference into an arena, to what `inner` handles. A copy shares that with the original.
    pub fn shared<T: ?Sized>(
        &mut self,
        name: &'static str,
        a: &'a &T,
        b: &'a &T,
        inner: impl Fn(&mut Self, &'static str, &'a T, &'a T),
    ) {
        if const { P != COPY } {
            inner(self, name, a, b);
        }
    }

    /// An option of what `inner` handles.
    pub fn option<T>(
        &mut self,
        name: &'static str,
        a: &'a Option<T>,
        b: &'a Option<T>,
        inner: impl Fn(&mut Self, &'static str, &'a T, &'a T),
    ) {
        let variant = if a.is_some() { "Some" } else { "None" };
        self.open(name, variant, Brackets::Round);
        self.items(a.as_slice(), b.as_slice(), &inner);
    }

    /// A list of what `inner` handles.
    pub fn list<T>(
        &mut self,
        name: &'static str,
        a: &'a [T],
        b: &'a [T],
        inner: impl Fn(&mut Self, &'static str, &'a T, &'a T),
    ) {
        self.open(name, "", Brackets::Square);
        self.items(a, b, &inner);
    }

    /// Opens a tuple. Its fields follow, and then [`close`](Self::close).
    pub fn tuple(&mut self, name: &'static str) {
        self.open(name, "", Brackets::Round);
    }

    /// Closes a tuple.
    pub fn close(&mut self) {
        self.show(Part::Close);
    }

    fn open(&mut self, field: &'static str, variant: &'static str, brackets: Brackets) {
        self.show(Part::Field(field));
        self.show(Part::Open(variant, brackets));
    }

    fn items<T>(
        &mut self,
        a: &'a [T],
        b: &'a [T],
        inner: &impl Fn(&mut Self, &'static str, &'a T, &'a T),
    ) {
        self.differs |= a.len() != b.len();
        let mut at = 0;
        while !self.differs && at < a.len() {
            inner(self, "", &a[at], &b[at]);
            at += 1;
        }
        self.close();
    }

    fn show_leaf(&mut self, name: &'static str, value: &'a dyn Debug) {
        self.show(Part::Field(name));
        self.show(Part::Leaf(value));
    }

    #[inline]
    fn show(&mut self, part: Part<'a, S, P>) {
        if const { P == SHOW } {
            self.parts.push(part);
        }
    }

    fn compare<T: DeepNode<S>>(&mut self, a: &'a T, b: &'a T) {
        self.has_opened = false;
        a.zip(b, self);
        self.differs |= !self.has_opened;
    }

    /// Replaces a node with its parts, the first of them on top.
    fn expand(&mut self, node: &'a dyn AnyNode<S, P>) {
        let from = self.parts.len();
        node.list(self);
        self.close();
        self.parts[from..].reverse();
    }
}

/// Copies a tree. The copy is on top of its stack.
pub fn copy<S: Default>(root: &impl DeepNode<S>) -> S {
    let mut stacks = S::default();
    copy_nodes(root, &mut stacks);
    stacks
}

fn copy_nodes<S>(root: &dyn AnyNode<S, COPY>, stacks: &mut S) {
    let mut walk = Walk::new();
    walk.expand(root);
    let mut nodes = Vec::new();
    while let Some(Part::Child(node)) = walk.parts.pop() {
        nodes.push(node);
        walk.expand(node);
    }
    // In reverse preorder, a node's leftmost child is the last that was copied.
    for node in nodes.iter().rev() {
        node.push_copy(stacks);
    }
    root.push_copy(stacks);
}

/// Compares two trees.
pub fn equal<S, T: DeepNode<S>>(a: &T, b: &T) -> bool {
    let mut walk = Walk::<S, COMPARE>::new();
    walk.compare(a, b);
    while !walk.differs {
        let Some(comparison) = walk.comparisons.pop() else {
            return true;
        };
        comparison(&mut walk);
    }
    false
}

/// Prints a tree as `#[derive(Debug)]` would.
pub fn show<S>(root: &impl DeepNode<S>, f: &mut Formatter<'_>) -> fmt::Result {
    show_nodes(root, f)
}

fn show_nodes<S>(root: &dyn AnyNode<S, SHOW>, f: &mut Formatter<'_>) -> fmt::Result {
    let pretty = f.alternate();
    let mut pending = Walk::new();
    pending.expand(root);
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
pub fn map<T>(items: &[T], mut copy: impl FnMut(&T) -> T) -> Vec<T> {
    // An iterator would be several times the code in a debug build.
    let mut copies = Vec::with_capacity(items.len());
    while copies.len() < items.len() {
        copies.push(copy(&items[copies.len()]));
    }
    copies
}

/// Takes the copies of a list of children off their stack.
pub fn pop_list<T>(originals: &[T], stack: &mut Vec<T>) -> Vec<T> {
    map(originals, |_| pop(stack))
}

/// Takes the copy of a child off its stack, into a box.
pub fn pop_box<T>(stack: &mut Vec<T>) -> Box<T> {
    Box::new(pop(stack))
}

/// Takes the copy of an optional child off its stack, by `pop`.
pub fn pop_option<T, U>(
    original: &Option<U>,
    stack: &mut Vec<T>,
    pop: fn(&mut Vec<T>) -> U,
) -> Option<U> {
    original.as_ref().map(|_| pop(stack))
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
