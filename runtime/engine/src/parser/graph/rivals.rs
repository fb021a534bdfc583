//! Derives by a token that is read in several ways: as any of the tokens that tie, or in pieces.
//!
//! Each piece is a turn of its own, from the heads that have reached its start. All of them are
//! taken at once, so between two calls every head stands at the end of the same token.
//!
//! A `fallback` reading leaves a preference on its tapes. Preferences are made from left to right,
//! and at one place for the longer and then the better token first. Of two, the earlier one wins.
//! The ranks of a [prediction](crate::memo::prediction) follow the same order.

use super::{Graph, NodeId, Reading};
use crate::grammar::terminals::Terminal;
use crate::grammar::{Op, TokenId};
use crate::lexer::{Lexeme, Lexer, Piece};
use crate::memo::{Full, Memo};
use crate::parser::forest::ForestNode;
use crate::parser::stack::Stack;
use crate::support::span::Span;
use smallvec::SmallVec;
use std::collections::BTreeMap;

type Heads = Vec<(NodeId, ForestNode)>;

impl Graph {
    /// Takes the derivative by every reading of the token that `lexer` has just read.
    pub(in crate::parser) fn derive_rivals(
        &mut self,
        lexeme: Lexeme,
        lexer: &Lexer<'_>,
        stack: &Stack<'_>,
    ) -> Result<(), Full> {
        let memo = lexer.memo;
        let whole = self.readings(&lexer.readings, ForestNode::EMPTY, memo);
        let pieces = lexer.pieces(lexeme);
        if pieces.is_empty() {
            return self.derive(&whole, lexeme.span, lexer, stack);
        }

        let mut heads_at = BTreeMap::from([(lexeme.span.start, self.heads.clone())]);
        self.derive(&whole, lexeme.span, lexer, stack)?;
        heads_at.insert(lexeme.span.end, std::mem::take(&mut self.heads));
        for tied in pieces.chunk_by(|one, other| one.span == other.span) {
            let Piece { span, next, .. } = tied[0];
            let Some(heads) = heads_at.get(&span.start) else {
                continue;
            };
            let terminals = self.acceptable(tied, heads, memo)?;
            if terminals.is_empty() {
                continue;
            }
            let origin = lexeme.span.start;
            let part = self
                .forest
                .op(Op::piece(Span::new(span.start - origin, span.end - origin)));
            let readings = self.readings(&terminals, part, memo);
            self.heads.clone_from(heads);
            self.derive(&readings, span, lexer, stack)?;
            heads_at.entry(next).or_default().append(&mut self.heads);
        }
        self.heads = heads_at.remove(&lexeme.span.end).unwrap_or_default();
        let has_hooks = memo.grammar.hook_code.is_some();
        debug_assert!(
            has_hooks || !self.heads.is_empty(),
            "the whole token is acceptable"
        );
        Ok(())
    }

    /// The terminals that are read, among pieces that tie. They are ranked as whole tokens would be.
    fn acceptable(
        &self,
        tied: &[Piece],
        heads: &Heads,
        memo: &Memo,
    ) -> Result<Vec<Terminal>, Full> {
        let frames = heads
            .iter()
            .map(|&(head, _)| self.nodes[head.index()].frame);
        let starts = frames
            .map(|frame| memo.start(frame))
            .collect::<Result<Vec<_>, _>>()?;
        let terminals = &memo.bnf.terminals;
        let roles = tied
            .iter()
            .flat_map(|one| terminals.with_lookalikes(one.token, one.lookalikes));
        let mut roles: Vec<Terminal> = roles.collect();
        roles.retain(|&role| starts.iter().any(|start| start.accepts(role, memo.view())));
        terminals.keep_read(&mut roles, &memo.grammar);
        Ok(roles)
    }

    /// The roles of one token lie side by side in `terminals`, and share their preference.
    fn readings(
        &mut self,
        terminals: &[Terminal],
        prefix: ForestNode,
        memo: &Memo,
    ) -> SmallVec<[Reading; 4]> {
        let token = |terminal| memo.bnf.terminals.token(terminal);
        let read = terminals.iter().map(|&terminal| token(terminal));
        let mut readings = SmallVec::new();
        let mut made = SmallVec::<[(TokenId, ForestNode); 2]>::new();
        for roles in terminals.chunk_by(|&one, &other| token(one) == token(other)) {
            let preferred = memo.grammar.preference(token(roles[0]), read.clone());
            let preference = preferred.map_or(ForestNode::EMPTY, |first| {
                let shared = made
                    .iter()
                    .find(|known| known.0 == first)
                    .map(|known| known.1);
                let node = shared.unwrap_or_else(|| self.forest.preference());
                made.push((first, node));
                node
            });
            let prefix = self.forest.then(prefix, preference);
            readings.extend(roles.iter().map(|&terminal| Reading { terminal, prefix }));
        }
        readings
    }
}
