//! Finds every use of a generated type, and those that hold themselves: these must not get the
//! standard derives.

use super::{Ty, Types};
use derivant_engine::grammar::analysis::Components;
use std::collections::HashMap;

/// Bounds the search where parameterised types multiply.
const MAX_INSTANCES: usize = 4096;

/// Types that hold each other.
pub struct Family {
    pub members: Vec<Instance>,
}

/// A [`Ty::Node`], and the fields of each of its alternatives with the parameters filled in.
pub type Instance = (Ty, Vec<Vec<Ty>>);

/// The generated types without parameters, then every use of one with parameters that they hold.
pub fn instances(types: &Types<'_>) -> Vec<Instance> {
    explore(types).0
}

/// The families with a member that has no parameters. Types with parameters keep their derives, and
/// are looked into from those members.
pub fn families(types: &Types<'_>) -> Vec<Family> {
    let (instances, edges) = explore(types);
    let components = Components::of(&edges);
    let is_plain =
        |at: usize| matches!(&instances[at].0, Ty::Node(_, arguments) if arguments.is_empty());
    let recursive = components
        .members
        .iter()
        .filter(|members| components.cyclic[members[0]] && is_plain(members[0]));
    recursive
        .map(|members| Family {
            members: members.iter().map(|&at| instances[at].clone()).collect(),
        })
        .collect()
}

/// The instances, and those that each holds.
fn explore(types: &Types<'_>) -> (Vec<Instance>, Vec<Vec<usize>>) {
    let rules = &types.infer.model.rules;
    let plain = (0..rules.len())
        .filter(|&rule| rules[rule].is_generated() && rules[rule].params.is_empty());
    let mut nodes: Vec<Ty> = plain.map(|rule| types.declared(rule)).collect();
    let roots = nodes.len();
    let mut numbers: HashMap<String, usize> =
        nodes.iter().map(|node| types.key(node)).zip(0..).collect();
    let mut fields: Vec<Vec<Vec<Ty>>> = Vec::new();
    let mut edges: Vec<Vec<usize>> = Vec::new();
    while let Some(Ty::Node(rule, arguments)) = nodes.get(fields.len()).cloned() {
        let fill = |all: &Vec<Ty>| {
            all.iter()
                .map(|ty| ty.substitute(&rules[rule].params, &arguments))
                .collect()
        };
        let alternatives: Vec<Vec<Ty>> = types.fields[rule].iter().map(fill).collect();
        let mut held = Vec::new();
        for node in alternatives.iter().flatten().flat_map(Ty::nodes) {
            let key = types.key(node);
            if !numbers.contains_key(&key)
                && nodes.len() < roots + MAX_INSTANCES
                && key.len() < 4096
            {
                numbers.insert(key.clone(), nodes.len());
                nodes.push(node.clone());
            }
            held.extend(numbers.get(&key));
        }
        edges.push(held);
        fields.push(alternatives);
    }
    (nodes.into_iter().zip(fields).collect(), edges)
}
