//! Matches a production's recipe against a shape, to find where its children are in the value.

use super::plan::{Path, Source};
use super::recipe::{Recipe, is_extension, is_repetition};
use super::shape::{Fit, Kind, Shape, Slot};
use super::states::States;
use derivant_engine::grammar::bnf::Alternative;
use derivant_engine::grammar::{Atom, Op, OpKind, Production, ProductionId, Symbol, TokenId};
use smallvec::{SmallVec, smallvec};

/// How an alternative derives a shape.
pub(super) enum Match {
    /// With a source for each child.
    Children(SmallVec<[Source; 4]>),
    /// The whole rule is one text.
    Verbatim(Source, Fit),
}

/// A term that a recipe is looking at.
#[derive(Clone)]
struct Cursor<'a> {
    shape: &'a Shape,
    path: Path,
}

/// What a recipe says about a child.
enum Binding<'a> {
    /// Its value, as a list of at most one if the child is optional.
    Value(Cursor<'a>),
    /// A list that is absent if it is empty.
    OrEmpty(Cursor<'a>),
    Text(Source),
}

pub(super) struct Matcher<'a> {
    states: &'a States,
    id: ProductionId,
    production: &'a Production,
    bindings: SmallVec<[(usize, Binding<'a>); 4]>,
    verbatim: Option<(Source, Fit)>,
}

impl<'a> Matcher<'a> {
    /// `None` if the alternative cannot have made a value of this shape.
    pub(super) fn apply(
        states: &'a States,
        alternative: &Alternative,
        shape: &'a Shape,
    ) -> Option<Match> {
        let Some(id) = alternative.production else {
            return Some(Match::Children(smallvec![Source::Term(Path::new())]));
        };
        let grammar = &states.grammar;
        let production = &grammar.productions[id.index()];
        let mut matcher = Self {
            states,
            id,
            production,
            bindings: SmallVec::new(),
            verbatim: None,
        };
        let mut value = Cursor {
            shape,
            path: Path::new(),
        };
        let mut sources = SmallVec::new();
        if is_repetition(grammar, production) {
            match (shape.kind, is_extension(grammar, production)) {
                (Kind::Any, extends) => sources.extend(extends.then_some(Source::Dropped)),
                (Kind::One, false) => value = matcher.part(&value, 0),
                (Kind::Many, true) => {
                    sources.push(Source::Term(smallvec![0]));
                    value = matcher.part(&value, 1);
                }
                _ => return None,
            }
        }
        matcher.bind(states.recipes[id.index()], value)?;
        if let Some((source, fit)) = matcher.verbatim {
            return Some(Match::Verbatim(source, fit));
        }
        let mask = match alternative.output.map(Op::kind) {
            Some(OpKind::Reduce(_, mask)) => mask,
            _ => 0,
        };
        matcher.add_sources(mask, &mut sources)?;
        Some(Match::Children(sources))
    }

    fn bind(&mut self, recipe: Recipe, value: Cursor<'a>) -> Option<()> {
        let plain = self.plain(value.clone());
        let whole = Atom::Rule(self.production.rule);
        match (recipe, plain.shape.kind) {
            (Recipe::Any, _) | (Recipe::None, Kind::Empty) => {}
            _ if value.shape.kind == Kind::Any => {}
            (Recipe::Child(child), _) => self.bindings.push((child, Binding::Value(value))),
            (Recipe::OrEmpty(child), Kind::Empty | Kind::One | Kind::Many) => {
                self.bindings.push((child, Binding::OrEmpty(value)));
            }
            (Recipe::Convert(child, function), _) => {
                let skipped = usize::from(is_extension(&self.states.grammar, self.production));
                let mut atoms = self
                    .production
                    .symbols
                    .iter()
                    .filter_map(|symbol| symbol.atom());
                let slot = Slot {
                    atom: atoms.nth(skipped + child)?,
                    function: Some(function),
                };
                self.bindings
                    .push((child, Binding::Text(text(value, slot)?.0)));
            }
            (Recipe::Text, _) => {
                self.verbatim = Some(text(
                    plain,
                    Slot {
                        atom: whole,
                        function: None,
                    },
                )?);
            }
            (Recipe::Shown(function), _) => {
                self.verbatim = Some(text(
                    value,
                    Slot {
                        atom: whole,
                        function: Some(function),
                    },
                )?);
            }
            (Recipe::Tuple(parts), Kind::Tuple) => self.bind_parts(parts.iter(), &plain)?,
            (Recipe::Node(wanted, &Recipe::Tuple(fields)), Kind::Node(found))
                if wanted == found =>
            {
                self.bind_parts(fields.iter(), &plain)?;
            }
            (Recipe::Some(inner), Kind::One) => self.bind_parts([inner].into_iter(), &plain)?,
            (Recipe::Fields(_, items), Kind::Packed(packed_for)) if packed_for == self.id => {
                self.bind_parts(items.iter().map(|(_, item)| item), &plain)?;
            }
            _ => return None,
        }
        Some(())
    }

    fn bind_parts(
        &mut self,
        recipes: impl ExactSizeIterator<Item = &'static Recipe>,
        value: &Cursor<'a>,
    ) -> Option<()> {
        if recipes.len() != value.shape.parts.len() {
            return None;
        }
        recipes
            .enumerate()
            .try_for_each(|(at, &recipe)| self.bind(recipe, self.part(value, at)))
    }

    /// Adds a source for each child that is there under `mask`, after those that `sources` has.
    fn add_sources(&self, mut mask: u32, sources: &mut SmallVec<[Source; 4]>) -> Option<()> {
        let symbols = &self.production.symbols[sources.len()..];
        let children = symbols
            .iter()
            .filter_map(|symbol| Some((symbol, symbol.atom()?)));
        for (number, (symbol, atom)) in children.enumerate() {
            let is_optional = matches!(symbol, Symbol::Optional(_));
            let is_present = !is_optional || mask & 1 == 1;
            mask >>= u32::from(is_optional);
            let binding = self.bindings.iter().find(|&&(child, _)| child == number);
            let value = match binding.map(|(_, binding)| binding) {
                None => None,
                Some(Binding::Text(source)) => {
                    sources.extend(is_present.then(|| source.clone()));
                    continue;
                }
                Some(Binding::Value(value)) if !is_optional => Some(value.clone()),
                Some(binding @ (Binding::Value(value) | Binding::OrEmpty(value))) => {
                    let list = self.plain(value.clone());
                    match (binding, list.shape.kind, is_present) {
                        (_, Kind::Empty, false) => None,
                        (Binding::Value(_), Kind::One, true) => Some(self.part(&list, 0)),
                        (Binding::OrEmpty(_), Kind::One | Kind::Many, true) => Some(value.clone()),
                        _ => return None,
                    }
                }
            };
            if is_present {
                sources.push(match atom {
                    Atom::Token(token) => self.token_source(token, value)?,
                    Atom::Rule(_) => value.map_or(Source::Dropped, |at| Source::Term(at.path)),
                });
            }
        }
        Some(())
    }

    fn token_source(&self, token: TokenId, value: Option<Cursor<'a>>) -> Option<Source> {
        let says_nothing = |value: &Cursor<'_>| {
            matches!(value.shape.kind, Kind::Any | Kind::Tuple) && value.shape.parts.is_empty()
        };
        match value
            .map(|value| self.plain(value))
            .filter(|value| !says_nothing(value))
        {
            Some(value) => Some(
                text(
                    value,
                    Slot {
                        atom: Atom::Token(token),
                        function: None,
                    },
                )?
                .0,
            ),
            None => self.states.samples.has(token).then_some(Source::Dropped),
        }
    }

    fn part(&self, value: &Cursor<'a>, index: usize) -> Cursor<'a> {
        let mut path = value.path.clone();
        path.push(index as u16);
        Cursor {
            shape: self.states.outline(value.shape.parts[index]),
            path,
        }
    }

    /// Looks through the functions of the user's.
    fn plain(&self, value: Cursor<'a>) -> Cursor<'a> {
        if value.shape.kind == Kind::Shown {
            self.part(&value, 0)
        } else {
            value
        }
    }
}

fn text(value: Cursor<'_>, slot: Slot) -> Option<(Source, Fit)> {
    let index = value.shape.fits.iter().position(|fit| fit.slot == slot)?;
    Some((Source::Text(value.path, index), value.shape.fits[index]))
}
