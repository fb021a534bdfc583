//! Finds what a token that recovery has inserted closes.

use super::cursor::Cursor;
use super::tree::Direction::Forward;
use crate::diagnose::open::Open;
use derivant_engine::grammar::OpKind;
use derivant_engine::memo::Memo;

/// The bracket that the token at `shift` pairs with; failing that, the construct that it ends.
pub(super) fn closed_by(memo: &Memo, shift: Cursor<'_>) -> Option<Open> {
    let (closer, span) = shift.token()?;
    let waiting = std::iter::successors(shift.before_subtree(), |op| op.before_subtree());
    let tokens = waiting.map(|op| op.last_child().token());
    let construct = |node: Cursor<'_>| {
        let OpKind::Reduce(production, _) = node.op().kind() else {
            return None;
        };
        let rule = memo.grammar.productions[production.index()].rule;
        let first = node.subtree_start()?.nearest_text(Forward)?;
        let is_named = !memo.grammar.rules[rule.index()].is_plumbing();
        (is_named && first.start < span.start).then_some(Open::Construct(rule, first))
    };
    let mut ancestors = std::iter::successors(shift.parent(), |inner| inner.parent());
    Open::bracket(memo, closer, tokens).or_else(|| ancestors.find_map(construct))
}
