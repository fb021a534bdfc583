//! Yields the tokens and the reductions of a derivation, in the order of the tape.
//!
//! A *site* is a point at which the derivation could go another way: a rule with several plans, a
//! token with several texts, or the gap after a token. The walk takes the first option at each,
//! unless [`Choices`] names another.
//!
//! A site is identified by a hash of its term and of the steps that lead to it within that term. So
//! it keeps its identity when a choice is made elsewhere. A collision would only try a derivation
//! that nobody meant to try, and every text is verified.

use super::data::Cache;
use super::lexicon;
use super::plan::{Goal, Source, Step, StepId};
use super::terms::{Datum, SpellingAt, Terms};
use derivant_engine::generate::Word;
use derivant_engine::grammar::{Op, OpKind, RuleId, TokenId};
use derivant_engine::parser::Entry;
use derivant_engine::support::segmented::Segmented;
use derivant_engine::support::span::Span;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

/// How many separators are options for a gap, beside having none.
const MAX_SEPARATORS: usize = 3;

/// A value that is ready to be walked.
pub(super) struct Labelled<'a> {
    pub(super) entry: Entry<'a>,
    pub(super) cache: &'a mut Cache,
    pub(super) terms: &'a Terms,
    pub(super) root: Datum,
    pub(super) goal: Goal,
}

#[derive(Clone, Copy, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(super) struct SiteId(u64);

impl SiteId {
    fn of(key: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        key.hash(&mut hasher);
        Self(hasher.finish())
    }
}

/// What sites have in common when one option is likely to help them all.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub(super) enum SiteKind {
    /// The best plan for a rule.
    Plan(StepId),
    /// The step that makes the token.
    Text(StepId),
    Gap(StepId),
}

#[derive(Clone)]
pub(super) struct Site {
    pub(super) id: SiteId,
    pub(super) kind: SiteKind,
    /// The numbers of its tokens.
    pub(super) tokens: Range<u32>,
    pub(super) options: u32,
}

/// The option to take at some sites, sorted by site.
#[derive(Clone, Default, Hash)]
pub(super) struct Choices(Vec<(SiteId, u32)>);

impl Choices {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn sites(&self) -> impl Iterator<Item = SiteId> {
        self.0.iter().map(|&(site, _)| site)
    }

    pub(super) fn option(&self, site: SiteId) -> u32 {
        self.0
            .binary_search_by_key(&site, |&(id, _)| id)
            .map_or(0, |at| self.0[at].1)
    }

    /// These choices, but for `option` at each of `sites`.
    pub(super) fn with(&self, mut sites: Vec<SiteId>, option: u32) -> Self {
        sites.sort_unstable();
        let mut all = Vec::with_capacity(self.len() + sites.len());
        all.extend(
            self.0
                .iter()
                .filter(|(id, _)| sites.binary_search(id).is_err()),
        );
        all.extend(sites.into_iter().map(|site| (site, option)));
        all.sort_unstable();
        Self(all)
    }
}

pub(super) enum Event {
    /// A token, which is now in [`Walk::word`].
    Token,
    /// A reduction, and the number of its first token if the walk has choices.
    Reduce(Op, u32),
}

/// A plan that is under way. It is small, since a long list has one for each item.
struct Frame {
    datum: Datum,
    next: StepId,
}

/// The site of a frame.
struct OpenSite {
    id: SiteId,
    best_plan: StepId,
    first_token: u32,
}

/// What is left of a text that a rule has parsed.
struct Verbatim {
    text: String,
    ops: std::vec::IntoIter<Op>,
    spans: std::vec::IntoIter<Span>,
    first_token: u32,
}

pub(super) struct Walk<'w, 'a> {
    value: &'w mut Labelled<'a>,
    /// Without them, sites are not kept track of.
    choices: Option<&'w Choices>,
    /// Is told of each site that has several options, when its last token has passed.
    on_site: Option<&'w mut dyn FnMut(Site)>,
    frames: Segmented<Frame>,
    /// One for each frame if there are choices, and otherwise none.
    sites: Segmented<OpenSite>,
    /// The number of options of each of those, if someone listens.
    options: Segmented<u32>,
    verbatim: Option<Verbatim>,
    pub(super) word: Word<'static>,
    /// How many tokens have passed.
    pub(super) tokens: u32,
}

impl<'w, 'a> Walk<'w, 'a> {
    pub(super) fn new(value: &'w mut Labelled<'a>, choices: Option<&'w Choices>) -> Self {
        Self::start(value, choices, None)
    }

    /// Walks the whole derivation for the sake of its sites.
    pub(super) fn visit_sites(
        value: &'w mut Labelled<'a>,
        choices: &'w Choices,
        on_site: &'w mut dyn FnMut(Site),
    ) {
        let mut walk = Self::start(value, Some(choices), Some(on_site));
        while walk.next().is_some() {}
    }

    fn start(
        value: &'w mut Labelled<'a>,
        choices: Option<&'w Choices>,
        on_site: Option<&'w mut dyn FnMut(Site)>,
    ) -> Self {
        let Labelled { root, goal, .. } = *value;
        let mut walk = Self {
            value,
            choices,
            on_site,
            frames: Segmented::default(),
            sites: Segmented::default(),
            options: Segmented::default(),
            verbatim: None,
            word: Word::empty(),
            tokens: 0,
        };
        walk.open(root, goal, SiteId::of(root));
        walk
    }

    pub(super) fn next(&mut self) -> Option<Event> {
        loop {
            if let Some(event) = self.next_verbatim() {
                return Some(event);
            }
            let frame = self.frames.last_mut()?;
            let Frame { datum, next: step } = *frame;
            frame.next.0 += 1;
            let automaton = &self.value.cache.automaton;
            match *automaton.step(step) {
                Step::Token(token, ref source) => {
                    let text = self.locate_text(datum, source);
                    self.token(token, text, step);
                    return Some(Event::Token);
                }
                Step::Derive(goal, ref source) => {
                    let child = self.locate(datum, source);
                    let is_last = *automaton.step(StepId(step.0 + 1)) == Step::End;
                    let site = match self.choices {
                        None => SiteId(0),
                        Some(_) if child == datum || child.is_shared() => self.site_within(step),
                        Some(_) => SiteId::of(child),
                    };
                    if is_last && self.choices.is_none() {
                        self.frames.pop();
                    }
                    self.open(child, goal, site);
                }
                Step::Verbatim(rule, ref source) => {
                    let text = self.locate_text(datum, source);
                    self.verbatim = text.and_then(|text| self.parse(rule, text));
                }
                Step::Reduce(op) => {
                    let first_token = self.sites.last_mut().map_or(0, |site| site.first_token);
                    return Some(Event::Reduce(op, first_token));
                }
                Step::End => self.close(),
            }
        }
    }

    fn open(&mut self, datum: Datum, goal: Goal, id: SiteId) {
        let shape = self.value.terms.shape(datum);
        let automaton = &mut self.value.cache.automaton;
        let best_plan = automaton.best_plan(shape, goal);
        let mut next = best_plan;
        if let Some(choices) = self.choices {
            if let option @ 1.. = choices.option(id) {
                next = *automaton
                    .plans(shape, goal)
                    .get(option as usize)
                    .unwrap_or(&best_plan);
            }
            self.sites.push(OpenSite {
                id,
                best_plan,
                first_token: self.tokens,
            });
        }
        if self.on_site.is_some() {
            self.options.push(automaton.plans(shape, goal).len() as u32);
        }
        self.frames.push(Frame { datum, next });
    }

    fn close(&mut self) {
        self.frames.pop();
        if let (Some(site), Some(options)) = (self.sites.pop(), self.options.pop()) {
            let tokens = site.first_token..self.tokens;
            self.report(Site {
                id: site.id,
                kind: SiteKind::Plan(site.best_plan),
                tokens,
                options,
            });
        }
        debug_assert!(self.choices.is_none() || self.sites.len() == self.frames.len());
    }

    fn report(&mut self, site: Site) {
        if let Some(on_site) = self.on_site.as_mut().filter(|_| site.options > 1) {
            on_site(site);
        }
    }

    fn site_within(&mut self, key: impl Hash) -> SiteId {
        SiteId::of((self.sites.last_mut().map(|site| site.id), key))
    }

    fn locate(&self, datum: Datum, source: &Source) -> Datum {
        match source {
            Source::Dropped => Datum::ANY,
            Source::Term(path) | Source::Text(path, _) => {
                path.iter().fold(datum, |whole, &part| {
                    self.value.terms.part(whole, part.into())
                })
            }
        }
    }

    fn locate_text(&self, datum: Datum, source: &Source) -> Option<SpellingAt> {
        let Source::Text(_, fit) = *source else {
            return None;
        };
        let datum = self.locate(datum, source);
        let parts = self
            .value
            .cache
            .automaton
            .shape(self.value.terms.shape(datum))
            .parts
            .len();
        Some(SpellingAt {
            datum,
            parts,
            fit,
            spelling: 0,
        })
    }

    fn token(&mut self, token: TokenId, text: Option<SpellingAt>, step: StepId) {
        self.word.token = token;
        self.choose(SiteKind::Text(step), |walk, option| {
            walk.write_text(text, option)
        });
        self.choose(SiteKind::Gap(step), Self::write_gap);
        self.tokens += 1;
    }

    /// Passes a site of the current token. `take` takes an option, and returns how many there are.
    fn choose(&mut self, kind: SiteKind, take: impl FnOnce(&mut Self, usize) -> usize) {
        let Some(choices) = self.choices else {
            take(self, 0);
            return;
        };
        let id = self.site_within(kind);
        let options = take(self, choices.option(id) as usize) as u32;
        self.report(Site {
            id,
            kind,
            tokens: self.tokens..self.tokens + 1,
            options,
        });
    }

    fn write_text(&mut self, at: Option<SpellingAt>, option: usize) -> usize {
        let text = self.word.text.to_mut();
        if let Some(at) = at {
            return self.value.terms.spelling(
                SpellingAt {
                    spelling: option,
                    ..at
                },
                text,
            );
        }
        let lexicon = &mut self.value.cache.lexicon;
        text.clear();
        text.push_str(lexicon.samples.text(self.word.token).unwrap_or_default());
        if option == 0 && self.on_site.is_none() {
            return 1;
        }
        let others = lexicon.other_samples(self.word.token);
        if let Some(other) = option.checked_sub(1).and_then(|at| others.get(at)) {
            text.clone_from(other);
        }
        1 + others.len()
    }

    /// The options are to leave it to the lexer, each of the first separators, and no gap.
    fn write_gap(&mut self, option: usize) -> usize {
        let separators = &self.value.cache.lexicon.separators;
        let separators = &separators[..separators.len().min(MAX_SEPARATORS)];
        let fixed = |at| separators.get(at).cloned().unwrap_or_default();
        self.word.gap = option.checked_sub(1).map(fixed);
        if separators.is_empty() {
            1
        } else {
            separators.len() + 2
        }
    }

    fn parse(&self, rule: RuleId, at: SpellingAt) -> Option<Verbatim> {
        let mut text = String::new();
        self.value.terms.spelling(at, &mut text);
        let mut tape = lexicon::parse(self.value.entry, rule, &text)?;
        // Both end with the end of the input.
        tape.ops.pop();
        tape.tokens.pop();
        let ops = tape.ops.into_iter();
        Some(Verbatim {
            text,
            ops,
            spans: tape.tokens.into_iter(),
            first_token: self.tokens,
        })
    }

    fn next_verbatim(&mut self) -> Option<Event> {
        let verbatim = self.verbatim.as_mut()?;
        let Some(op) = verbatim.ops.find(|&op| op != Op::LEAD) else {
            self.verbatim = None;
            return None;
        };
        let OpKind::Shift(token) = op.kind() else {
            return Some(Event::Reduce(op, verbatim.first_token));
        };
        let span = verbatim.spans.next()?;
        let next = verbatim.spans.as_slice().first();
        let next = next.filter(|next| !next.is_empty() && !span.is_empty());
        self.word.token = token;
        verbatim.text[span].clone_into(self.word.text.to_mut());
        self.word.gap = next.map(|next| verbatim.text[span.end..next.start].into());
        self.tokens += 1;
        Some(Event::Token)
    }
}
