//! What generated code describes a value to. Each call adds a term, after those of its parts.

use super::automaton::Automaton;
use super::lexicon::Lexicon;
use super::places::{FieldPath, Places};
use super::respell::Effort;
use super::segments::{Described, Segments};
use super::shape::{Fit, Kind, Shape, Slot};
use super::shown::Shown;
use super::terms::{Datum, Terms};
use derivant_engine::grammar::{Atom, GrammarId};
use derivant_engine::parser::Entry;
use smallvec::{SmallVec, smallvec};
use std::borrow::Cow;
use std::rc::Rc;

/// What the printer has learned about a grammar. It is kept from one call to the next.
pub(super) struct Cache {
    pub(super) automaton: Automaton,
    pub(super) lexicon: Lexicon,
    pub(super) places: Places,
    /// By grammar, the number that its first variant has in the link.
    pub(super) first_variants: Vec<u32>,
}

/// The first things that were seen to have no text, for the message of an error.
#[derive(Default)]
pub(super) struct Failures {
    /// A text that matches nothing which could hold it, and one such thing.
    pub(super) text: Option<(String, Atom)>,
    /// The variant of a node that no rule derives.
    pub(super) variant: Option<u32>,
}

/// The texts that a value has as one token or rule, the best first.
struct Spelled<'t> {
    fit: Fit,
    spellings: SmallVec<[Cow<'t, str>; 1]>,
}

/// The parts of one value.
pub struct Data<'v> {
    pub(super) entry: Entry<'v>,
    pub(super) cache: Cache,
    pub(super) terms: Terms,
    pub(super) segments: Segments<'v, Self>,
    pub(super) failures: Failures,
    /// Whether a value gets other spellings even if its own text fits.
    pub(super) wants_spare_spellings: bool,
    /// The grammar whose code is describing its part of the value.
    pub(super) grammar: GrammarId,
}

impl<'v> Described<'v> for Data<'v> {
    fn segments(&mut self) -> &mut Segments<'v, Self> {
        &mut self.segments
    }
}

impl<'v> Data<'v> {
    /// A node. `describe` calls [`Self::variant`].
    pub fn node<T>(&mut self, value: &'v T, describe: fn(&mut Self, &'v T) -> Datum) -> Datum {
        if let Some(known) = self.segments.enter() {
            return known;
        }
        let datum = describe(self, value);
        if self.segments.leave() {
            let grammar = self.grammar;
            self.segments
                .cut(Rc::new(move |data| data.within(grammar, value, describe)));
        }
        datum
    }

    /// The value of a used rule, by its position among the uses of this grammar.
    pub fn used<T>(
        &mut self,
        used: usize,
        value: &'v T,
        describe: fn(&mut Self, &'v T) -> Datum,
    ) -> Datum {
        let link = self
            .entry
            .language
            .grammar()
            .link
            .as_ref()
            .expect("its grammar uses others");
        self.within(
            link.members[self.grammar.index()].uses[used],
            value,
            describe,
        )
    }

    fn within<T>(
        &mut self,
        grammar: GrammarId,
        value: &'v T,
        describe: fn(&mut Self, &'v T) -> Datum,
    ) -> Datum {
        let outer = std::mem::replace(&mut self.grammar, grammar);
        let datum = describe(self, value);
        self.grammar = outer;
        datum
    }

    /// The number that a variant of this grammar has in the link.
    pub(super) fn linked(&self, variant: u32) -> u32 {
        self.cache.first_variants[self.grammar.index()] + variant
    }

    /// A tuple.
    pub fn tuple(&mut self, parts: &[Datum]) -> Datum {
        if parts.is_empty() {
            Datum::UNIT
        } else {
            self.add(Kind::Tuple, parts)
        }
    }

    /// A `Vec` or an `Option`.
    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut each: impl FnMut(&mut Self, T) -> Datum,
    ) -> Datum {
        let mut list = None;
        for item in items {
            let item = each(self, item);
            list = Some(self.append(list, item));
        }
        list.unwrap_or_else(|| self.add(Kind::Empty, &[]))
    }

    /// A `bool`, as a list of at most one item.
    pub fn flag(&mut self, is_set: bool) -> Datum {
        self.list(is_set.then_some(Datum::ANY), |_, item| item)
    }

    /// Marks a list of lists that a field holds flattened, so that it may have empty ones anywhere.
    pub fn flattened(&mut self, list: Datum) -> Datum {
        self.add(Kind::Flattened, &[list])
    }

    /// A slice of the input.
    pub fn text(&mut self, path: FieldPath, text: &str) -> Datum {
        if self.is_idle() {
            return Datum::ANY;
        }
        let mut slots = self
            .cache
            .places
            .slots(FieldPath(self.linked(path.0), path.1));
        slots.retain(|slot| slot.function.is_none());
        let spell = |&slot: &Slot| {
            let fit = self.cache.lexicon.fit(self.entry, slot, text)?;
            Some(Spelled {
                fit,
                spellings: smallvec![text.into()],
            })
        };
        let spelled: SmallVec<[_; 1]> = slots.iter().filter_map(spell).collect();
        if let (Some(slot), []) = (slots.first(), &spelled[..]) {
            self.failures
                .text
                .get_or_insert_with(|| (text.into(), slot.atom));
        }
        self.add_spelled(Kind::Text, &[], &spelled)
    }

    /// A field of a type of the user's, which `FromStr` filled.
    pub fn parsed<'s>(&mut self, path: FieldPath, show: impl Fn() -> Option<Shown<'s>>) -> Datum {
        self.add_shown(path, None, &|_| show())
    }

    /// A value that is also `plain`, and that `show` prints by the function with some number.
    pub fn shown<'s>(
        &mut self,
        path: FieldPath,
        plain: Datum,
        show: impl Fn(u32) -> Option<Shown<'s>>,
    ) -> Datum {
        self.add_shown(path, Some(plain), &|slot| show(slot.function?))
    }

    fn add_shown<'s>(
        &mut self,
        path: FieldPath,
        plain: Option<Datum>,
        show: &dyn Fn(Slot) -> Option<Shown<'s>>,
    ) -> Datum {
        if self.is_idle() {
            return Datum::ANY;
        }
        let slots = self
            .cache
            .places
            .slots(FieldPath(self.linked(path.0), path.1));
        let shown: SmallVec<[_; 1]> = slots
            .iter()
            .filter_map(|&slot| Some((slot, show(slot)?)))
            .collect();
        let spelled = self.spell(&shown);
        match plain {
            Some(plain) if shown.is_empty() => plain,
            Some(plain) => self.add_spelled(Kind::Shown, &[plain], &spelled),
            None => self.add_spelled(Kind::Text, &[], &spelled),
        }
    }

    /// Spells a value for each slot that can hold it, with the least effort that fills any.
    fn spell<'t>(&mut self, shown: &'t [(Slot, Shown<'_>)]) -> SmallVec<[Spelled<'t>; 1]> {
        let efforts: &[Effort] = match self.wants_spare_spellings {
            // One value without a text is enough for an error, and each costs a long search.
            _ if self.failures.text.is_some() => &[Effort::AsShown, Effort::Likely],
            true => &[Effort::Several, Effort::Exhaustive],
            false => &[Effort::AsShown, Effort::Likely, Effort::Exhaustive],
        };
        for &effort in efforts {
            let spell = |(slot, shown): &'t (Slot, Shown<'_>)| {
                let (fit, spellings) =
                    self.cache.lexicon.spell(self.entry, *slot, shown, effort)?;
                Some(Spelled { fit, spellings })
            };
            let spelled: SmallVec<[_; 1]> = shown.iter().filter_map(spell).collect();
            if !spelled.is_empty() {
                return spelled;
            }
        }
        if let Some((slot, shown)) = shown.first() {
            self.failures
                .text
                .get_or_insert_with(|| (shown.text.clone(), slot.atom));
        }
        SmallVec::new()
    }

    /// A list with one more item. Lists nest to the left, as the rules for repetitions do.
    pub(super) fn append(&mut self, list: Option<Datum>, item: Datum) -> Datum {
        match list {
            None => self.add(Kind::One, &[item]),
            Some(earlier) => self.add(Kind::Many, &[earlier, item]),
        }
    }

    pub(super) fn add(&mut self, kind: Kind, parts: &[Datum]) -> Datum {
        self.add_spelled(kind, parts, &[])
    }

    fn add_spelled(&mut self, kind: Kind, parts: &[Datum], spelled: &[Spelled<'_>]) -> Datum {
        if self.is_idle() {
            return Datum::ANY;
        }
        let automaton = &mut self.cache.automaton;
        let shape = Shape {
            kind,
            parts: parts
                .iter()
                .map(|&part| automaton.state(self.terms.shape(part)))
                .collect(),
            fits: spelled.iter().map(|spelled| spelled.fit).collect(),
        };
        let datum = self.terms.push(automaton.intern(shape), parts);
        spelled
            .iter()
            .for_each(|spelled| self.terms.push_spellings(&spelled.spellings));
        datum
    }

    pub(super) fn kind(&self, datum: Datum) -> Kind {
        self.cache.automaton.shape(self.terms.shape(datum)).kind
    }

    /// Whether no terms are added now.
    pub(super) fn is_idle(&self) -> bool {
        self.segments.is_cutting() || self.terms.is_full()
    }
}
