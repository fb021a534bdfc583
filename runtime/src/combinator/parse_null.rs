//! The empty parses of a node: counts them, and builds any one by its number.
//!
//! Only nullable nodes are followed, and each of those has a parse. So a cycle among them means
//! infinitely many.

use super::error::Error;
use super::graph::{Census, Kind, Ref};
use super::values::Stack;

/// The parts of a node's empty parses: one of them, or all in turn.
fn parts<'g, T>(node: Ref<'g, T>) -> impl Iterator<Item = Ref<'g, T>> {
    let parts = match node.kind.get() {
        Kind::Or(p, q) | Kind::Then(p, q) => [Some(p), Some(q), None],
        Kind::Reduce {
            before,
            inner,
            after,
        } => [Some(before), Some(inner), Some(after)],
        Kind::Null(p) | Kind::Bind { expanded: p, .. } => [Some(p), None, None],
        _ => [None; 3],
    };
    parts.into_iter().flatten().filter(|part| part.nullable())
}

fn counted<T>(node: Ref<'_, T>) -> (u64, u32) {
    if let Census::Finite { count, size } = node.census.get() {
        (count, size)
    } else {
        (0, 0)
    }
}

/// Their number, up to `u64::MAX`. Sharing lets one parse be exponentially large, hence `max_size`.
pub(super) fn count<T>(root: Ref<'_, T>, max_size: usize) -> Result<u64, Error> {
    let mut path = Vec::from_iter(root.nullable().then_some(root));
    while let Some(&node) = path.last() {
        node.census.set(Census::Open);
        match parts(node).find(|part| counted(part).0 == 0) {
            Some(part) if matches!(part.census.get(), Census::Open) => return Err(Error::Infinite),
            Some(part) => path.push(part),
            None => {
                let all = parts(node).map(counted);
                let (count, size) = if let Kind::Or(..) = node.kind.get() {
                    all.fold((0u64, 0), |a, b| (a.0.saturating_add(b.0), a.1.max(b.1)))
                } else {
                    all.fold((1u64, 0u32), |a, b| {
                        (a.0.saturating_mul(b.0), a.1.saturating_add(b.1))
                    })
                };
                node.census.set(Census::Finite {
                    count,
                    size: size.saturating_add(1),
                });
                path.pop();
            }
        }
    }
    let (count, size) = counted(root);
    if size as usize > max_size {
        Err(Error::SizeLimit)
    } else {
        Ok(count)
    }
}

/// Runs the actions of one parse of a node that has been counted.
pub(super) fn build<T>(root: Ref<'_, T>, parse: u64) -> Stack {
    let mut stack = Stack::default();
    let mut todo = vec![(root, parse)];
    while let Some((node, mut parse)) = todo.pop() {
        match node.kind.get() {
            Kind::Epsilon(Some(action)) => action(&mut stack),
            Kind::Or(p, q) => {
                todo.push(
                    parse
                        .checked_sub(counted(p).0)
                        .map_or((p, parse), |rest| (q, rest)),
                );
            }
            _ => {
                let from = todo.len();
                for part in parts(node) {
                    let count = counted(part).0;
                    todo.push((part, parse % count));
                    parse /= count;
                }
                todo[from..].reverse();
            }
        }
    }
    stack
}
