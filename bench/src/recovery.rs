//! Recovery from realistic damage, beside tree-sitter's.

use bench::damage::{Damage, Kind, Sample};
use bench::{inputs, quantile, row, seconds, table};
use derivant::{Document, NodeKind, Parse};
use fastrand::Rng;
use languages::{c, java, lua, python};
use peers::sitter::Sitter;
use std::collections::HashSet;
use std::ops::Range;

/// The damaged texts of each row.
const DAMAGED: usize = 500;

/// Longer files are left out, since each damaged text is parsed several times.
const LONGEST: usize = 120_000;

/// The kind and the bytes of each node in a tree.
type Nodes = HashSet<(String, Range<usize>)>;

fn our_nodes<R: Parse>(document: &Document<R>) -> Nodes {
    let sound = document.root().descendants();
    let rules = sound.filter(|node| node.kind() == NodeKind::Rule && !node.is_broken());
    rules
        .filter_map(|node| Some((node.name()?.to_owned(), node.span().range())))
        .collect()
}

/// A sound file, and its statements as each parser knows them.
struct Original<'t> {
    sample: Sample<'t>,
    /// Ours, then tree-sitter's.
    statements: [Nodes; 2],
}

impl<'t> Original<'t> {
    /// A statement is what tree-sitter has right inside a block, a class or the file, at any depth, if both
    /// parsers have a node for just those bytes. `None` if tree-sitter refuses the text.
    fn new<R: Parse>(language: &str, text: &'t str) -> Option<Self> {
        let sitter = Some(Sitter::new(language, text)).filter(|sitter| sitter.errors() == 0)?;
        let mut theirs = sitter.statements();
        let mut ranges: HashSet<_> = theirs.iter().map(|(_, range)| range.clone()).collect();
        let document = Document::<R>::new(text);
        let rules = document.root().descendants();
        let rules = rules.filter(|node| node.kind() == NodeKind::Rule);
        // Of the nodes with the same bytes the last is the innermost, and no list around the statement.
        let mut rules: Vec<_> = rules
            .filter(|node| ranges.contains(&node.span().range()))
            .collect();
        rules.reverse();
        rules.retain(|node| ranges.remove(&node.span().range()));
        theirs.retain(|(_, range)| !ranges.contains(range));
        let ours =
            (rules.iter()).filter_map(|node| Some((node.name()?.to_owned(), node.span().range())));
        Some(Self {
            sample: Sample::new::<R>(text),
            statements: [ours.collect(), theirs],
        })
    }
}

#[derive(Default)]
struct Score {
    exact: usize,
    statements: usize,
    lost: usize,
    /// The time for the damaged text, as a multiple of that for the sound one.
    slowdowns: Vec<f64>,
}

impl Score {
    /// A statement survives if the damaged tree has a node of the same kind from the same token to the same
    /// token. One that the damage starts or ends does not count.
    fn add(&mut self, damage: &Damage, is_exact: bool, statements: &Nodes, nodes: &Nodes) {
        self.exact += usize::from(is_exact);
        for (kind, range) in statements {
            if let Some(range) = damage.moved(range) {
                self.statements += 1;
                self.lost += usize::from(!nodes.contains(&(kind.clone(), range)));
            }
        }
    }

    fn exact(&self) -> String {
        format!("{:.1}%", 100.0 * self.exact as f64 / DAMAGED as f64)
    }

    fn survivors(&self) -> String {
        format!(
            "{:.2}%",
            100.0 - 100.0 * self.lost as f64 / self.statements as f64
        )
    }

    fn time(&mut self) -> String {
        let [median, tail] = [0.5, 0.99].map(|share| quantile(&mut self.slowdowns, share));
        format!("{median:.1}, {tail:.0}")
    }
}

fn slowdown(mut time: impl FnMut(usize) -> f64) -> f64 {
    let [sound, damaged] = [0, 1].map(|which| time(which).min(time(which)));
    damaged / sound
}

fn compare<R: Parse>(language: &str, texts: &[String])
where
    for<'s> R::State<'s>: Default,
{
    let short = texts.iter().filter(|text| text.len() <= LONGEST);
    let originals: Vec<_> = short
        .filter_map(|text| Original::new::<R>(language, text))
        .collect();
    for (kind, name) in Kind::ALL {
        let (mut rng, mut ours, mut theirs) =
            (Rng::with_seed(7), Score::default(), Score::default());
        while ours.slowdowns.len() < DAMAGED {
            let Original { sample, statements } = rng.choice(&originals).expect("there are files");
            let Some(damage) = sample.damage(kind, &mut rng, |text| R::recognize(text).is_err())
            else {
                continue;
            };
            let damaged = damage.apply(sample.text);
            let both = [sample.text, &damaged];

            let document = Document::<R>::new(&damaged);
            let is_exact = document.errors().len() == kind.errors();
            ours.add(&damage, is_exact, &statements[0], &our_nodes(&document));
            ours.slowdowns.push(slowdown(|which| {
                seconds(|| R::parse_recovering(both[which]))
            }));

            let mut sitter = Sitter::new(language, &damaged);
            let is_exact = sitter.errors() == kind.errors();
            theirs.add(&damage, is_exact, &statements[1], &sitter.nodes());
            theirs
                .slowdowns
                .push(slowdown(|which| sitter.parse(both[which]).as_secs_f64()));
        }
        let cells = [
            ours.exact(),
            theirs.exact(),
            ours.survivors(),
            theirs.survivors(),
            ours.time(),
            theirs.time(),
        ];
        row([language.into(), name.into()].into_iter().chain(cells));
    }
}

pub fn report() {
    let columns = [
        "language",
        "damage",
        "right number of errors",
        "tree-sitter",
        "statements that survive",
        "tree-sitter",
        "time: median, 99th percentile",
        "tree-sitter",
    ];
    table("Recovery, from 500 damaged texts in each row", &columns);
    compare::<lua::Chunk<'_>>("Lua", &inputs::lua());
    compare::<python::Module<'_>>("Python", &inputs::python());
    compare::<java::CompilationUnit<'_>>("Java", &inputs::java());
    compare::<c::TranslationUnit<'_>>("C", &inputs::c());
}
