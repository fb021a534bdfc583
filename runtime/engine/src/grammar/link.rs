//! Where the parts of a linked grammar come from.
//!
//! A grammar that uses others is [linked](super::linker) with them into one, which the engine runs like any
//! other. A *seam* is a production that stands for a used rule. The runtime builds each value with the code of
//! its own grammar, and hands it on at a seam.

use super::{Grammar, GrammarId, Name, ProductionId, RuleId, TokenId};
use std::fmt;
use std::ops::Range;

#[derive(Debug)]
pub struct Link {
    /// Each grammar once, however many use it. The root is the first.
    pub members: Vec<Member>,
    /// For each production, and then for each reduction that makes an `#[error]` variant.
    pub sources: Vec<Source>,
    pub shortcuts: Vec<Shortcut>,
    /// A mistake that no single grammar shows. The linked grammar then has no production.
    pub fault: Option<LinkFault>,
}

/// One of the grammars.
#[derive(Debug)]
pub struct Member {
    /// It is equal for the same grammar in two links.
    pub identity: usize,
    /// The grammar of each rule that it uses.
    pub uses: Vec<GrammarId>,
    /// See [`Token::gap`](super::Token::gap).
    pub gap: GrammarId,
    pub first_rule: RuleId,
    /// The numbers that its productions, its `#[error]` variants and its stacks of values have in the link.
    pub productions: Range<u32>,
    pub invalid: Range<u32>,
    pub stacks: Range<u32>,
}

/// A reduction as its own grammar knows it.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub owner: GrammarId,
    pub production: ProductionId,
    /// For a seam, its position among the owner's [`uses`](Member::uses).
    pub seam: Option<UseId>,
}

crate::support::intern::id! {
    /// An index into [`Grammar::uses`].
    pub UseId
}

/// A second production for the seam of a [closed](super::compiled::Closed) rule, by which a parse can step over
/// a whole sentence that the rule's compiled steps have read.
///
/// Its one token is a [marker](super::Token::rejection) with no message. So no text has it.
#[derive(Debug)]
pub struct Shortcut {
    pub marker: TokenId,
    pub openers: Vec<TokenId>,
    /// The used rule, as its own grammar knows it.
    pub owner: GrammarId,
    pub rule: RuleId,
}

#[derive(Debug)]
pub struct LinkFault {
    /// The rule in which it shows.
    pub rule: Name,
    pub message: String,
}

impl fmt::Display for LinkFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the grammar has a mistake at `{}`: {}",
            self.rule, self.message
        )
    }
}

impl Link {
    /// Whether each grammar is reached in just one way, so that a reduction says who its value is for.
    pub fn is_tree(&self) -> bool {
        let mut is_reached = vec![false; self.members.len()];
        let seams = self.members.iter().flat_map(|member| &member.uses);
        seams
            .chain([&GrammarId::ROOT])
            .all(|used| !std::mem::replace(&mut is_reached[used.index()], true))
    }

    /// The different gaps.
    pub fn gaps(&self) -> Vec<GrammarId> {
        let ids = (0..self.members.len() as u32).map(GrammarId);
        ids.filter(|&id| self.members[id.index()].gap == id)
            .collect()
    }

    pub fn find(&self, identity: usize) -> Option<&Member> {
        self.members
            .iter()
            .find(|member| member.identity == identity)
    }
}

impl Member {
    /// The number that one of its own reductions has in the link.
    pub fn linked(&self, own: ProductionId) -> ProductionId {
        match own.0.checked_sub(self.productions.len() as u32) {
            Some(variant) => ProductionId(self.invalid.start + variant),
            None => ProductionId(self.productions.start + own.0),
        }
    }
}

impl Grammar {
    pub fn link_fault(&self) -> Option<&LinkFault> {
        self.link.as_ref()?.fault.as_ref()
    }
}
