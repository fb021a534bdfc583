//! A value as the printer sees it.

use std::borrow::Cow;
use std::fmt::Display;

/// A part of a value. Its numbers are indices into [`Data`].
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Datum {
    /// Anything will do: a span, or what a reduction drops.
    Any,
    /// A text.
    Text(usize),
    /// The start and the length of a `Vec`; or of an `Option` or a `bool`, as at most one item.
    List(usize, usize),
    /// A list of lists that a field holds flattened, so that it may also have empty ones anywhere.
    Elastic(usize, usize),
    /// The start and the length of a tuple.
    Tuple(usize, usize),
    /// A struct or a variant.
    Node(usize),
    /// A value that functions of the user's can print.
    Shown(usize),
}

impl Datum {
    /// A list, as one that a field holds flattened.
    #[must_use]
    pub fn elastic(self) -> Self {
        if let Self::List(start, len) = self { Self::Elastic(start, len) } else { self }
    }
}

type Show<'v> = Box<dyn Fn(u32) -> Option<String> + 'v>;
type Describe<'v> = Box<dyn FnOnce(&mut Data<'v>) -> (u32, Datum) + 'v>;

/// The parts of one value.
#[derive(Default)]
pub struct Data<'v> {
    pub(super) texts: Vec<Cow<'v, str>>,
    cells: Vec<Datum>,
    /// Each node's variant, and its fields as a tuple.
    pub(super) nodes: Vec<(u32, Datum)>,
    /// Each such value as it is, and its text by the function with some number.
    pub(super) shown: Vec<(Datum, Show<'v>)>,
    /// Nodes wait here, so that a deep tree needs no deep stack.
    todo: Vec<(usize, Describe<'v>)>,
}

impl<'v> Data<'v> {
    /// A text.
    pub fn text(&mut self, text: impl Into<Cow<'v, str>>) -> Datum {
        self.texts.push(text.into());
        Datum::Text(self.texts.len() - 1)
    }

    /// A `Vec`, an `Option` or a `bool`.
    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut each: impl FnMut(&mut Self, T) -> Datum,
    ) -> Datum {
        let items: Vec<Datum> = items.into_iter().map(|item| each(self, item)).collect();
        Datum::List(self.store(&items), items.len())
    }

    /// A `bool`.
    pub fn flag(&mut self, is_set: bool) -> Datum {
        self.list(is_set.then_some(Datum::Any), |_, own| own)
    }

    /// A tuple.
    pub fn tuple(&mut self, parts: &[Datum]) -> Datum {
        Datum::Tuple(self.store(parts), parts.len())
    }

    /// A node. `describe` gives its variant and its fields.
    pub fn node<T>(
        &mut self,
        value: &'v T,
        describe: fn(&mut Self, &'v T) -> (u32, Datum),
    ) -> Datum {
        self.todo.push((self.nodes.len(), Box::new(move |data| describe(data, value))));
        self.nodes.push((0, Datum::Any));
        Datum::Node(self.nodes.len() - 1)
    }

    /// A value that `show` can print.
    pub fn shown(&mut self, plain: Datum, show: impl Fn(u32) -> Option<String> + 'v) -> Datum {
        self.shown.push((plain, Box::new(show)));
        Datum::Shown(self.shown.len() - 1)
    }

    pub(super) fn finish(&mut self) {
        while let Some((node, describe)) = self.todo.pop() {
            self.nodes[node] = describe(self);
        }
    }

    /// Looks through the user's functions, and takes an elastic list as it is.
    pub(super) fn plain(&self, datum: Datum) -> Datum {
        match datum {
            Datum::Shown(own) => self.shown[own].0,
            Datum::Elastic(start, len) => Datum::List(start, len),
            _ => datum,
        }
    }

    /// The items of a list, or the parts of a tuple.
    pub(super) fn parts(&self, datum: Datum) -> &[Datum] {
        match self.plain(datum) {
            Datum::List(start, len) | Datum::Tuple(start, len) => &self.cells[start..start + len],
            _ => &[],
        }
    }

    fn store(&mut self, cells: &[Datum]) -> usize {
        self.cells.extend_from_slice(cells);
        self.cells.len() - cells.len()
    }
}

/// Applies a user's function that prints. The bound tells a closure the type of its argument.
pub fn show<'v, T, D: Display>(value: &'v T, function: impl FnOnce(&'v T) -> D) -> Option<String> {
    Some(function(value).to_string())
}
