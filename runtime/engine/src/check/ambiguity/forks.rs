//! Lists the places in the network at which one token may lead two ways.

use super::network::{Edge, NO_SENTENCE, Network, StateId};
use super::paths::Paths;
use super::signature::First;
use super::walk::{COMPARISONS, LONGEST};

/// The steps that listing a fork and starting its search cost.
const FORK_COST: usize = 20;

/// Two edges of one state.
pub(super) struct Fork {
    pub at: StateId,
    /// For each edge, a state that has only that edge.
    pub branches: [StateId; 2],
}

/// An edge of the state that is being looked at.
struct Way {
    edge: Edge,
    first: First,
    /// What follows a rule is not known here, so an edge that can end it may fork with any other.
    can_end: bool,
    branch: Option<StateId>,
}

/// The forks that `budget` steps find, and the steps that were taken.
pub(super) fn find(network: &mut Network, paths: &Paths, budget: usize) -> (Vec<Fork>, usize) {
    let (mut forks, mut comparisons) = (Vec::new(), 0);
    for at in (0..network.states.len() as u32).map(StateId) {
        let state = network.state(at);
        if state.edges.len() < 2 || paths.length_to(at) > LONGEST {
            continue;
        }
        let (rule, mut earlier) = (state.rule, Vec::<Way>::new());
        let (mut first_of_earlier, mut earlier_can_end) = (First::default(), false);
        for edge in state.edges.clone() {
            let (first, length) = network.measure_from(edge);
            if length == NO_SENTENCE {
                continue;
            }
            let (can_end, mut branch) = (length == 0, None);
            let may_fork = can_end || earlier_can_end || first.meets(&first_of_earlier);
            for other in earlier.iter_mut().take_while(|_| may_fork) {
                comparisons += 1;
                if comparisons / COMPARISONS + forks.len() * FORK_COST >= budget {
                    return (forks, budget);
                }
                if can_end || other.can_end || first.meets(&other.first) {
                    let branches = [
                        *other
                            .branch
                            .get_or_insert_with(|| network.branch(rule, other.edge)),
                        *branch.get_or_insert_with(|| network.branch(rule, edge)),
                    ];
                    forks.push(Fork { at, branches });
                }
            }
            first_of_earlier.add(&first);
            earlier_can_end |= can_end;
            earlier.push(Way {
                edge,
                first,
                can_end,
                branch,
            });
        }
    }
    (forks, comparisons / COMPARISONS)
}
