//! Cuts a deep value into segments that are shallow enough to describe by recursion.
//!
//! A first pass only looks for the cuts. A node that lies [`HEIGHT`] levels below the root of its
//! segment starts a new one if it is more than that tall itself. So no segment is deeper than twice
//! the height, and each but the first has at least that many nodes. The second pass describes the
//! segments last first, so each finds those below it done.

use super::terms::Datum;
use std::ops::Range;
use std::rc::Rc;

const HEIGHT: usize = 32;

/// Describes a node to `D`.
pub(super) type Describe<'v, D> = Rc<dyn Fn(&mut D) -> Datum + 'v>;

/// What nodes are described to. It tells its segments of each one.
pub(super) trait Described<'v>: Sized {
    fn segments(&mut self) -> &mut Segments<'v, Self>;
}

struct Segment<'v, D> {
    root: Describe<'v, D>,
    /// Its root's number among the nodes that lie `HEIGHT` deep in the segment above.
    position: usize,
    /// The first of the segments right below it. They are consecutive.
    first_below: usize,
    datum: Datum,
}

pub(super) struct Segments<'v, D> {
    all: Vec<Segment<'v, D>>,
    is_cutting: bool,
    depth: usize,
    /// How many nodes at depth `HEIGHT` this segment has had.
    position: usize,
    /// Whether the latest of them has proved tall, so that the rest of it need not be seen.
    is_tall: bool,
    /// The segments below this one that it has yet to reach.
    below: Range<usize>,
}

impl<'v, D> Segments<'v, D> {
    pub(super) fn new() -> Self {
        Self {
            all: Vec::new(),
            is_cutting: false,
            depth: 0,
            position: 0,
            is_tall: false,
            below: 0..0,
        }
    }

    /// Whether this is the first pass, in which nothing is described.
    pub(super) fn is_cutting(&self) -> bool {
        self.is_cutting
    }

    /// Goes down into a node, unless it returns what stands for that node.
    pub(super) fn enter(&mut self) -> Option<Datum> {
        self.is_tall |= self.is_cutting && self.depth == 2 * HEIGHT;
        if self.is_tall {
            return Some(Datum::ANY);
        }
        if self.depth == HEIGHT {
            self.position += 1;
            let next = self.all[self.below.clone()].first();
            if let Some(segment) = next.filter(|next| next.position == self.position) {
                self.below.start += 1;
                return Some(segment.datum);
            }
        }
        self.depth += 1;
        None
    }

    /// Comes back from a node. Returns whether it must be given to [`Self::cut`].
    pub(super) fn leave(&mut self) -> bool {
        self.depth -= 1;
        self.depth == HEIGHT && std::mem::take(&mut self.is_tall)
    }

    pub(super) fn cut(&mut self, root: Describe<'v, D>) {
        self.all.push(Segment {
            root,
            position: self.position,
            first_below: 0,
            datum: Datum::ANY,
        });
    }
}

/// Describes a whole value.
pub(super) fn describe<'v, D: Described<'v>>(data: &mut D, root: Describe<'v, D>) -> Datum {
    *data.segments() = Segments {
        is_cutting: true,
        ..Segments::new()
    };
    data.segments().cut(root);
    let mut at = 0;
    while at < data.segments().all.len() {
        data.segments().all[at].first_below = data.segments().all.len();
        run(data, at);
        at += 1;
    }

    data.segments().is_cutting = false;
    let mut end_below = data.segments().all.len();
    for at in (0..data.segments().all.len()).rev() {
        let first_below = data.segments().all[at].first_below;
        data.segments().below = first_below..end_below;
        data.segments().all[at].datum = run(data, at);
        debug_assert!(
            data.segments().below.is_empty(),
            "both passes see the same nodes"
        );
        end_below = first_below;
    }
    std::mem::replace(data.segments(), Segments::new()).all[0].datum
}

fn run<'v>(data: &mut impl Described<'v>, segment: usize) -> Datum {
    data.segments().position = 0;
    let root = Rc::clone(&data.segments().all[segment].root);
    root(data)
}
