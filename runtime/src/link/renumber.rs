//! From the numbers of a linked grammar to those of one that it uses, which has a link of its own.

use derivant_engine::grammar::link::Link;
use derivant_engine::grammar::{Op, OpKind, RuleId};
use derivant_engine::memo::Language;

pub(crate) struct Renumbering<'l> {
    /// `None` if the two languages are one.
    outer: Option<&'l Link>,
    inner: Option<&'l Link>,
    first_rule: RuleId,
}

impl<'l> Renumbering<'l> {
    /// `None` unless `outer` is `inner` or uses it.
    pub(crate) fn new(outer: &'l Language, inner: &'l Language) -> Option<Self> {
        if outer.identity() == inner.identity() {
            return Some(Self {
                outer: None,
                inner: None,
                first_rule: RuleId(0),
            });
        }
        let link = outer.grammar().link.as_deref()?;
        Some(Self {
            first_rule: link.find(inner.identity())?.first_rule,
            outer: Some(link),
            inner: inner.grammar().link.as_deref(),
        })
    }

    /// The number that the outer grammar has for a rule of the inner one.
    pub(crate) fn outer_rule(&self, rule: RuleId) -> RuleId {
        RuleId(self.first_rule.0 + rule.0)
    }

    /// Renumbers the reductions of a match of an inner rule. Nothing that builds values looks at the tokens.
    pub(crate) fn apply(&self, ops: &mut [Op]) {
        let Some(outer) = self.outer else { return };
        for op in ops {
            if let OpKind::Reduce(production, mask) = op.kind() {
                let source = outer.sources[production.index()];
                let identity = outer.members[source.owner.index()].identity;
                let member = self.inner.and_then(|inner| inner.find(identity));
                *op = Op::reduce(
                    member.map_or(source.production, |own| own.linked(source.production)),
                    mask,
                );
            }
        }
    }
}
