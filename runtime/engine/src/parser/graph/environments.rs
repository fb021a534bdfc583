//! The environments of the graph's heads, in a grammar with hooks.
//!
//! What lies above a node depends on the environment in which it was made, so readings share a node only
//! if theirs are equal. What lies under it does not: a reading that pops takes its environment along.
//!
//! Invariant: between turns, each head has an environment, and no other node has.

use super::NodeId;
use crate::guards::{Environment, Failure, Latest, Site};
use crate::memo::table::TableView;
use crate::memo::{Frame, Kind, StepId};
use crate::parser::forest::{ForestNode, PackedForest};
use crate::support::intern::id;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// The most environments that differ, at one [`Meeting`]. Each new one is compared with all the others there.
pub(in crate::parser) const MAX_ENVIRONMENTS: usize = 256;

id! {
    /// One of the environments of a turn. Two may be equal, unless both have come through the same [`Meeting`].
    pub(super) EnvironmentId
}

impl EnvironmentId {
    /// In a grammar without hooks, it is the only one.
    pub(super) const FIRST: Self = Self(0);
}

/// A place in a turn where readings become one, if their environments are equal.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub(super) enum Meeting {
    /// The heads, before any has stepped.
    Start,
    /// After a step's outputs, or after shared ones.
    After(StepId),
    /// On a node that a pop has uncovered.
    On(NodeId),
    /// In a new head with this frame.
    In(Frame),
}

/// The environments in which some outputs can end, each with the tapes that lead to it.
pub(super) type Ways = SmallVec<[(EnvironmentId, ForestNode); 2]>;

#[derive(Clone, Default)]
pub(in crate::parser) struct Environments {
    pub(super) of_heads: FxHashMap<NodeId, Environment>,
    all: Vec<Environment>,
    /// The distinct ones at each meeting, by their latest mark.
    met: FxHashMap<(Meeting, Option<usize>), SmallVec<[EnvironmentId; 2]>>,
    /// What each step or record of shared outputs has led to in this turn.
    known: FxHashMap<(StepId, EnvironmentId), Ways>,
    /// The most telling guard that has failed at this token.
    pub(in crate::parser) failure: Option<Failure>,
    /// Whether guards that fail at this token drop no reading.
    pub(in crate::parser) are_waived: bool,
    /// Whether [`MAX_ENVIRONMENTS`] has been passed at this token. The heads then mean nothing.
    pub(in crate::parser) are_too_many: bool,
}

impl Environments {
    pub(super) fn begin_turn(&mut self) {
        self.all.clear();
        self.met.clear();
        self.known.clear();
    }

    pub(super) fn of_head(&mut self, head: NodeId) -> EnvironmentId {
        let id = self.add(self.of_heads[&head].clone());
        self.meet(Meeting::Start, id)
    }

    /// A reading with this environment has consumed a token, and has become `head`.
    pub(super) fn set_head(&mut self, head: NodeId, id: EnvironmentId, latest: Latest) {
        let mut environment = self.all[id.index()].clone();
        environment.latest = latest;
        self.of_heads.insert(head, environment);
    }

    /// Runs the hooks of a step, or of a record of shared outputs. The tapes are without a step's own ops.
    pub(super) fn run(
        &mut self,
        (id, from): (StepId, EnvironmentId),
        site: Site<'_>,
        forest: &mut PackedForest,
        view: TableView<'_>,
    ) -> Ways {
        if self.are_too_many {
            return Ways::new();
        }
        if let Some(known) = self.known.get(&(id, from)) {
            return known.clone();
        }
        let record = id.read(view);
        let mut ways = Ways::new();
        if record.is(Kind::Either) {
            for part in record.branches() {
                ways.extend(self.run((part, from), site, forest, view));
            }
        } else if record.is(Kind::Then) {
            let parts: SmallVec<[StepId; 2]> = record.branches().collect();
            for (middle, first) in self.run((parts[0], from), site, forest, view) {
                for (end, second) in self.run((parts[1], middle), site, forest, view) {
                    ways.push((end, forest.then(first, second)));
                }
            }
        } else {
            let before = match record.shared() {
                _ if record.is(Kind::Ops) => smallvec![(from, forest.shared(id, view))],
                StepId::NONE => smallvec![(from, ForestNode::EMPTY)],
                shared => self.run((shared, from), site, forest, view),
            };
            for (middle, tapes) in before {
                ways.extend(self.after(id, middle, site, view).map(|end| (end, tapes)));
            }
        }
        if ways.len() > 1 {
            for (end, _) in &mut ways {
                *end = self.meet(Meeting::After(id), *end);
            }
            ways = joined(ways, forest);
        }
        self.known.insert((id, from), ways.clone());
        ways
    }

    /// The environment after the ops of one record. `None` if a guard among them drops the reading.
    fn after(
        &mut self,
        id: StepId,
        from: EnvironmentId,
        site: Site<'_>,
        view: TableView<'_>,
    ) -> Option<EnvironmentId> {
        let environment = &self.all[from.index()];
        let on_failure = |failure: &dyn Fn() -> Failure| {
            let failures = self.failure.take().into_iter().chain([failure()]);
            self.failure = failures.max_by_key(|failure| failure.merit(site.code));
            self.are_waived
        };
        let (ops, latest) = (id.read(view).ops(), environment.latest.span);
        let changed = environment.after(ops, latest, site, on_failure).ok()?;
        Some(changed.map_or(from, |changed| self.add(changed)))
    }

    fn add(&mut self, environment: Environment) -> EnvironmentId {
        self.all.push(environment);
        EnvironmentId(self.all.len() as u32 - 1)
    }

    /// The first environment equal to this one that has come to `meeting`.
    pub(super) fn meet(&mut self, meeting: Meeting, id: EnvironmentId) -> EnvironmentId {
        if self.are_too_many {
            return id;
        }
        let own = &self.all[id.index()];
        let met = self.met.entry((meeting, own.latest_mark())).or_default();
        let is_equal = |other: &&EnvironmentId| **other == id || self.all[other.index()] == *own;
        if let Some(&equal) = met.iter().find(is_equal) {
            return equal;
        }
        met.push(id);
        self.are_too_many = met.len() > MAX_ENVIRONMENTS;
        id
    }
}

/// One way for each environment.
fn joined(mut ways: Ways, forest: &mut PackedForest) -> Ways {
    ways.sort_by_key(|&(environment, _)| environment);
    let join = |alike: &[(EnvironmentId, ForestNode)]| {
        if let [only] = *alike {
            return only;
        }
        let union = forest.fresh();
        for &(_, tapes) in alike.iter().rev() {
            forest.pack(union, tapes, ForestNode::EMPTY, StepId::NONE);
        }
        (alike[0].0, union)
    };
    ways.chunk_by(|a, b| a.0 == b.0).map(join).collect()
}
