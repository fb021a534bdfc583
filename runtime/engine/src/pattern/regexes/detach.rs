//! Moves one expression to another [`Regexes`], so that a full one can be dropped.

use super::{Ranges, Re, ReKind, Regexes, reachable};
use std::sync::Arc;

/// An expression outside any [`Regexes`]. Each node's children are indices of earlier nodes.
pub struct Detached(Vec<ReKind>, Vec<Arc<[(char, char)]>>);

impl Regexes {
    pub fn detach(&self, re: Re) -> Detached {
        let parts = reachable(re, |part| self.nodes[part].children());
        let index = |part: Re| Re(parts.partition_point(|&other| other < part) as u32);
        let all = |members: &[Re]| members.iter().copied().map(index).collect();
        let mut classes = Vec::new();
        let nodes = parts.iter().map(|&part| match &self.nodes[part] {
            &ReKind::Class(ranges) => {
                classes.push(self.classes[ranges].clone());
                ReKind::Class(Ranges(classes.len() as u32 - 1))
            }
            &ReKind::Concat(head, tail) => ReKind::Concat(index(head), index(tail)),
            ReKind::Or(members) => ReKind::Or(all(members)),
            ReKind::And(members) => ReKind::And(all(members)),
            &ReKind::Not(inner) => ReKind::Not(index(inner)),
            &ReKind::Repeat(inner, min, max) => ReKind::Repeat(index(inner), min, max),
            leaf => leaf.clone(),
        });
        Detached(nodes.collect(), classes)
    }

    pub fn attach(&mut self, Detached(nodes, classes): Detached) -> Re {
        let mut attached: Vec<Re> = Vec::new();
        for node in nodes {
            let parts: Vec<Re> = node
                .children()
                .iter()
                .map(|child| attached[child.index()])
                .collect();
            attached.push(match node {
                ReKind::Class(ranges) => self.class(&classes[ranges.index()]),
                ReKind::Concat(..) => self.concat(parts[0], parts[1]),
                ReKind::Or(_) => self.or(parts),
                ReKind::And(_) => self.and(parts),
                ReKind::Not(_) => self.not(parts[0]),
                ReKind::Repeat(_, min, max) => self.repeat(parts[0], min, max),
                leaf => self.intern(leaf),
            });
        }
        attached.pop().unwrap_or(Re::EMPTY)
    }
}
