//! Values that workers build, on random grammars with random pure productions, against a plain build.

use crate::pieces::{listed, text};
use crate::support::entry;
use derivant_runtime::__private::parallel::{Division, Parallel};
use derivant_runtime::__private::{
    Atom, Children, Compile, Crew, Failure, Grammar, Lender, Portable, ProductionId, Reduce, pop,
    transfer,
};
use derivant_runtime::{Error, ErrorKind, Options};
use fastrand::Rng;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// A value: the hash of its tree with all the spans, and whether a worker has built any of it.
#[derive(Clone, Copy)]
struct Tree {
    hash: u64,
    is_ahead: bool,
}

/// What a macro would generate. The values of the rules are spread over two stacks. A production is
/// impure if its number, counted from one, is a multiple of `IMPURE`.
struct Stacks<'g, const IMPURE: u32> {
    grammar: &'g Grammar,
    trees: [Vec<Tree>; 2],
    lends: bool,
    is_worker: bool,
    /// The values that impure productions have made on these stacks.
    log: Vec<u64>,
}

impl<'g, const IMPURE: u32> Stacks<'g, IMPURE> {
    fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            trees: Default::default(),
            lends: false,
            is_worker: false,
            log: Vec::new(),
        }
    }
}

impl<const IMPURE: u32> Compile for Stacks<'_, IMPURE> {}

impl<const IMPURE: u32> Reduce for Stacks<'_, IMPURE> {
    fn reduce(
        &mut self,
        children: &mut Children,
        mask: u32,
        id: ProductionId,
    ) -> Result<(), Failure> {
        let production = &self.grammar.productions[id.index()];
        let (mut node, mut parts, mut is_ahead) = (children.open(), Vec::new(), self.is_worker);
        for child in production
            .children(mask)
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
        {
            match child {
                Atom::Token(_) => parts.push(children.text(&mut node).start as u64),
                Atom::Rule(rule) => {
                    // The list around the random grammar nests nothing.
                    children.take(&mut node, (rule.0 > 0).into());
                    let tree = pop(&mut self.trees[rule.index() % 2]);
                    parts.push(tree.hash);
                    is_ahead |= tree.is_ahead;
                }
            }
        }
        children.close(&node)?;
        let whole = (id.0, parts, children.span(&node).range());
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(whole);
        self.log.extend((!Self::is_pure(id)).then_some(hash));
        self.trees[production.rule.index() % 2].push(Tree { hash, is_ahead });
        Ok(())
    }

    fn discard(&mut self, _: u32, _: usize) {
        unreachable!("nothing is repaired")
    }

    fn lend(&mut self, parse: &mut dyn FnMut(Crew<'_>)) {
        let grammar = self.grammar;
        if self.lends {
            Lender(self, &|| Self {
                is_worker: true,
                ..Self::new(grammar)
            })
            .lend(parse);
        }
    }
}

impl<const IMPURE: u32> Portable for Stacks<'_, IMPURE> {
    const STACKS: usize = 2;

    fn has_drop() -> bool {
        false
    }

    fn is_pure(production: ProductionId) -> bool {
        !(production.0 + 1).is_multiple_of(IMPURE)
    }

    fn heights(&self, heights: &mut [usize]) {
        heights.copy_from_slice(&self.trees.each_ref().map(Vec::len));
    }

    fn transfer(&mut self, to: &mut Self, stack: u32, count: usize) {
        transfer(
            &mut self.trees[stack as usize],
            &mut to.trees[stack as usize],
            count,
        );
    }
}

/// The value or the error, and the log.
fn build<const IMPURE: u32>(parse: Parallel<'_>, lends: bool) -> (Result<Tree, Error>, Vec<u64>) {
    let mut stacks = Stacks::<IMPURE> {
        lends,
        ..Stacks::new(parse.entry.language.grammar())
    };
    let built = parse.source().build(&mut stacks);
    (built.map(|()| pop(&mut stacks.trees[0])), stacks.log)
}

#[test]
fn building_ahead_changes_nothing() {
    let (mut rng, mut ahead, mut too_deep) = (Rng::with_seed(11), 0, 0);
    for round in 0..150 {
        let language = listed(&mut rng);
        let text = text(&language, &mut rng, 600, usize::from(round % 5 == 0));
        let options = Options::new().max_depth(if round % 4 == 0 { rng.usize(..3) } else { 1000 });
        let parse = |pieces, threads| Parallel {
            entry: entry(&language),
            text: &text,
            options: &options,
            division: Division { pieces, threads },
        };
        let build = [build::<2>, build::<3>, build::<5>, build::<1000>][rng.usize(..4)];
        let (plain, plain_log) = build(parse(1, 1), false);
        let (built, log) = build(parse(rng.usize(2..9), rng.usize(1..3)), true);

        ahead += usize::from(built.as_ref().is_ok_and(|tree| tree.is_ahead));
        too_deep += usize::from(
            plain
                .as_ref()
                .is_err_and(|error| error.kind() == ErrorKind::DepthLimit),
        );
        assert_eq!(
            (built.map(|tree| tree.hash), log),
            (plain.map(|tree| tree.hash), plain_log)
        );
    }
    assert!(ahead > 10 && too_deep > 2, "{ahead} {too_deep}");
}
