//! A value with its types erased, in a few bytes for each part.
//!
//! Terms lie end to end, each after its parts. A term is a run of variable-length integers:
//!
//! 1. its shape, which says how many parts and fits it has;
//! 2. for each part, how far back that starts;
//! 3. for each fit, the number of its spellings, and the length and the bytes of each.

use super::shape::ShapeId;
use derivant_engine::support::segmented::Segmented;

/// A part of a value: the offset of its term.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct Datum(pub(super) u32);

impl Datum {
    /// Anything will do: a span, or what a reduction drops.
    pub const ANY: Self = Self(0);
    /// `()`, or a value that the printer cannot see into.
    pub const UNIT: Self = Self(1);

    /// Whether this one term stands for many parts of the value.
    pub(super) fn is_shared(self) -> bool {
        self.0 < SHARED
    }
}

/// The number of shared terms. They take a byte each, and are referred to by their offsets.
const SHARED: u32 = 2;

pub(super) struct Terms {
    bytes: Segmented<u8>,
}

impl Terms {
    pub(super) fn new() -> Self {
        let mut terms = Self {
            bytes: Segmented::default(),
        };
        terms.push(ShapeId::ANY, &[]);
        terms.push(ShapeId::UNIT, &[]);
        debug_assert_eq!(terms.bytes.len(), SHARED as usize);
        terms
    }

    /// Whether offsets have run out. No term may be read or added then.
    pub(super) fn is_full(&self) -> bool {
        self.bytes.len() >= (u32::MAX - SHARED) as usize
    }

    /// Starts a term. The spellings of its fits must follow.
    pub(super) fn push(&mut self, shape: ShapeId, parts: &[Datum]) -> Datum {
        let datum = Datum(self.bytes.len() as u32);
        self.push_number(shape.index());
        for part in parts {
            debug_assert!(part.0 < datum.0, "a term comes after its parts");
            let reference = if part.is_shared() {
                part.0
            } else {
                datum.0 - part.0 + SHARED
            };
            self.push_number(reference as usize);
        }
        datum
    }

    pub(super) fn push_spellings(&mut self, spellings: &[impl AsRef<str>]) {
        self.push_number(spellings.len());
        for text in spellings.iter().map(AsRef::as_ref) {
            self.push_number(text.len());
            text.bytes().for_each(|byte| self.bytes.push(byte));
        }
    }

    fn push_number(&mut self, mut number: usize) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    pub(super) fn shape(&self, datum: Datum) -> ShapeId {
        ShapeId(self.reader(datum, 0).number() as u32)
    }

    pub(super) fn part(&self, datum: Datum, index: usize) -> Datum {
        match self.reader(datum, 1 + index).number() as u32 {
            shared @ ..SHARED => Datum(shared),
            reference => Datum(datum.0 - (reference - SHARED)),
        }
    }

    /// Reads one spelling of a fit, or its last if it has fewer. Returns how many it has.
    pub(super) fn spelling(&self, at: SpellingAt, text: &mut String) -> usize {
        let mut reader = self.reader(at.datum, 1 + at.parts);
        for _ in 0..at.fit {
            let count = reader.number();
            reader.skip_texts(count);
        }
        let count = reader.number();
        reader.skip_texts(at.spelling.min(count - 1));
        let len = reader.number();
        let mut bytes = std::mem::take(text).into_bytes();
        bytes.clear();
        bytes.extend((reader.at..reader.at + len).map(|at| self.bytes[at]));
        *text = String::from_utf8(bytes).expect("a spelling is stored from a string");
        count
    }

    /// A reader that has passed the first `numbers` of a term.
    fn reader(&self, datum: Datum, numbers: usize) -> Reader<'_> {
        let mut reader = Reader {
            bytes: &self.bytes,
            at: datum.0 as usize,
        };
        for _ in 0..numbers {
            reader.number();
        }
        reader
    }
}

/// Where a spelling is.
pub(super) struct SpellingAt {
    pub(super) datum: Datum,
    /// How many parts the term has.
    pub(super) parts: usize,
    pub(super) fit: usize,
    pub(super) spelling: usize,
}

struct Reader<'a> {
    bytes: &'a Segmented<u8>,
    at: usize,
}

impl Reader<'_> {
    fn number(&mut self) -> usize {
        let mut number = 0;
        let mut shift = 0;
        loop {
            let byte = self.bytes[self.at];
            self.at += 1;
            number |= usize::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return number;
            }
            shift += 7;
        }
    }

    fn skip_texts(&mut self, count: usize) {
        for _ in 0..count {
            let len = self.number();
            self.at += len;
        }
    }
}
