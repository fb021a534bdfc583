//! gearley, an Earley parser. It binarizes the grammar, and so the forest.

use cfg::Symbol;
use gearley::forest::{Bocage, Forest};
use gearley::grammar::{Grammar as Rules, InternalGrammar};
use gearley::item::CompletedItem;
use gearley::recognizer::Recognizer;

use super::Grammar;
use crate::{Contender, consume, contender};

pub fn peer(grammar: Grammar) -> Contender {
    let parser = Parser::new(grammar);
    contender("gearley Earley", move |text| consume(parser.parse(text, Bocage::new(&parser.rules))))
}

/// The number of trees that the recognizer hands to a forest. It overflows unless `text` is short.
pub fn count_trees(grammar: Grammar, text: &str) -> Option<usize> {
    let (_, root) = Parser::new(grammar).parse(text, Counter(0))?;
    Some(root)
}

struct Parser {
    rules: InternalGrammar,
    terminals: Vec<(u8, Symbol)>,
}

impl Parser {
    fn new(grammar: Grammar) -> Self {
        let mut rules = Rules::new();
        let start: Symbol = rules.sym();
        let terminals = match grammar {
            Grammar::Sum => {
                let (plus, a) = rules.sym();
                rules.rule(start).rhs([start, plus, start]).rhs([a]);
                vec![(b'+', plus), (b'a', a)]
            }
            Grammar::Triple => {
                let b = rules.sym();
                rules.rule(start).rhs([start; 3]).rhs([start; 2]).rhs([b]);
                vec![(b'b', b)]
            }
        };
        rules.set_start(start);
        let rules = InternalGrammar::from_grammar(&rules);
        Self { rules, terminals }
    }

    /// Fills `forest`, and returns it with its root.
    fn parse<F: Forest<LeafValue = u32>>(&self, text: &str, forest: F) -> Option<(F, F::NodeRef)> {
        let mut recognizer = Recognizer::new(&self.rules, forest);
        for (offset, byte) in (0..).zip(text.bytes()) {
            let &(_, symbol) = self.terminals.iter().find(|(letter, _)| *letter == byte)?;
            recognizer.begin_earleme();
            recognizer.scan(symbol, offset);
            if !recognizer.end_earleme() {
                return None;
            }
        }
        let root = recognizer.finished_node()?;
        Some((recognizer.forest, root))
    }
}

/// A forest in which a node is just its number of trees. The field is the sum in progress.
struct Counter(usize);

impl Forest for Counter {
    type NodeRef = usize;
    type LeafValue = u32;

    const FOREST_BYTES_PER_RECOGNIZER_BYTE: usize = 0;

    fn begin_sum(&mut self) {
        self.0 = 0;
    }

    fn push_summand(&mut self, item: CompletedItem<usize>) {
        self.0 += item.left_node * item.right_node.unwrap_or(1);
    }

    fn sum(&mut self, _: Symbol, _: u32) -> usize {
        self.0
    }

    fn leaf(&mut self, _: Symbol, _: u32, _: u32) -> usize {
        1
    }

    fn nulling(&self, _: Symbol) -> usize {
        1
    }
}
