//! What an empty parse writes on the tape. It takes the place of the trees that `parse_null`
//! returns in Might, Darais and Spiewak.
//!
//! It is a set of op sequences, held as a shared expression, since there can be exponentially many.
//! Nearly always it is one short sequence. That form is canonical, so equal sequences are equal
//! ids.

use crate::grammar::Op;
use crate::support::intern::{Interner, id};
use smallvec::SmallVec;

/// A longer sequence is shared instead of copied.
const FLAT_LIMIT: usize = 256;

id! {
    /// A non-empty set of op sequences.
    pub Outputs
}

impl Outputs {
    /// The one sequence with no op.
    pub(crate) const NONE: Self = Self(0);
}

/// A set of op sequences: one, a concatenation, or a union.
#[derive(Clone, Eq, Hash, PartialEq)]
pub enum Shape {
    Flat(SmallVec<[Op; 4]>),
    Then(Outputs, Outputs),
    Either(Outputs, Outputs),
}

pub(crate) struct OutputSets {
    shapes: Interner<Outputs, Shape>,
    /// The length of all flat sequences.
    ops: usize,
}

impl OutputSets {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        let mut sets = Self {
            shapes: Interner::with_capacity(capacity),
            ops: 0,
        };
        sets.flat(&[]);
        sets
    }

    pub fn shape(&self, outputs: Outputs) -> &Shape {
        &self.shapes[outputs]
    }

    pub(super) fn flat(&mut self, ops: &[Op]) -> Outputs {
        let known = self.shapes.len();
        let outputs = self.shapes.intern(Shape::Flat(SmallVec::from_slice(ops)));
        self.ops += (self.shapes.len() - known) * ops.len();
        outputs
    }

    pub(super) fn then(&mut self, first: Outputs, second: Outputs) -> Outputs {
        match (&self.shapes[first], &self.shapes[second]) {
            _ if first == Outputs::NONE => second,
            _ if second == Outputs::NONE => first,
            (Shape::Flat(a), Shape::Flat(b)) if a.len() + b.len() <= FLAT_LIMIT => {
                let mut both = SmallVec::<[Op; 32]>::from_slice(a);
                both.extend_from_slice(b);
                self.flat(&both)
            }
            _ => self.shapes.intern(Shape::Then(first, second)),
        }
    }

    /// The union. Equal sides are not collapsed: they are two readings.
    pub(super) fn either(&mut self, one: Outputs, other: Outputs) -> Outputs {
        self.shapes.intern(Shape::Either(one, other))
    }

    /// The same empty matches, placed at the start of the token that follows them.
    pub(super) fn leading(&mut self, outputs: Outputs) -> Outputs {
        match &self.shapes[outputs] {
            Shape::Flat(ops) if ops.first().is_none_or(|&op| op == Op::LEAD) => outputs,
            _ => {
                let lead = self.flat(&[Op::LEAD]);
                self.then(lead, outputs)
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.shapes.bytes() + self.ops * size_of::<Op>()
    }
}
