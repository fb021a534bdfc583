//! What may come next, in a few words: the parts of the grammar in the place of their tokens.

use derivant_engine::error::{Expected, LISTED, describe_token};
use derivant_engine::grammar::{Atom, RuleId, Token, TokenId};
use derivant_engine::memo::Memo;
use derivant_engine::parser::{Driver, Stop};
use derivant_engine::support::set::Set;
use derivant_engine::support::text::excerpt;
use derivant_engine::support::words::phrase;
use std::cmp::Reverse;

/// The fewest operators that are not listed one by one.
const OPERATORS: usize = 4;

/// The most tokens that a part may leave to be listed beside it.
const LEFT_OVER: usize = 2;

/// An entry of a summary, and the tokens that it stands for.
pub(crate) struct Item {
    pub(crate) name: Expected,
    pub(crate) tokens: Set,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    /// The tokens in their usual order. Only what has an `#[expected]` is named.
    List,
    /// What closes first, then the parts, and then the other tokens.
    Parts,
}

impl Style {
    pub(crate) fn for_tokens(tokens: &Set) -> Self {
        match tokens.len() {
            ..=LISTED => Self::List,
            _ => Self::Parts,
        }
    }
}

/// A token as messages name it.
pub(crate) fn name(token: &Token) -> Expected {
    match (&token.expected, describe_token(token)) {
        (Some(stated), _) => Expected::Part(stated.clone()),
        (None, Some(name)) => name,
        (None, None) => Expected::Part("a comment".into()),
    }
}

/// A summary of the `tokens` that can come next where the driver stands. `found` is the text that does.
pub(crate) fn summarize(
    driver: &Driver<'_>,
    tokens: &Set,
    found: &[u8],
    style: Style,
) -> Result<Vec<Item>, Stop> {
    let memo = driver.memo();
    let token = |id: usize| &memo.grammar.tokens[id];
    let mut items = parts(memo, driver.corners()?, tokens, found, style);
    let covered = items.iter().flat_map(|item| item.tokens.iter()).collect();
    let mut rest: Vec<usize> = tokens.difference(&covered).iter().collect();
    let single = |id: usize| Item {
        name: name(token(id)),
        tokens: Set::from_iter([id]),
    };
    if style == Style::List {
        items.extend(rest.into_iter().map(single));
        items.sort_by_cached_key(|item| (item.name == Expected::EndOfInput, item.name.clone()));
        items.dedup_by(|a, b| a.name == b.name);
        return Ok(items);
    }

    // Where a name may come, a soft keyword is most likely there only as one.
    if tokens.iter().any(|id| token(id).class.is_name()) {
        rest.retain(|&id| !(token(id).class.is_word() && token(id).is_soft()));
    }
    let closing = driver.closing()?.into_iter();
    let closing: Set =
        (closing.map(|terminal| memo.bnf.terminals.token(terminal).index())).collect();
    let is_operator =
        |&id: &usize| memo.kinds().is_operator(TokenId(id as u32)) && !closing.contains(id);
    let operators: Set = rest.iter().copied().filter(is_operator).collect();
    if operators.len() >= OPERATORS {
        rest.retain(|id| !is_operator(id));
        // As after `a < b`, where comparisons cannot be chained.
        let mut all = memo.grammar.numbered_tokens();
        let is_one = all.any(|(id, token)| {
            memo.kinds().is_operator(id) && token.is_sign() && token.is_spelled(found)
        });
        let words = if is_one {
            "a different operator"
        } else {
            "an operator"
        };
        items.push(Item {
            name: Expected::Part(words.into()),
            tokens: operators,
        });
    }
    rest.sort_by_cached_key(|&id| (token(id).class.is_literal(), name(token(id))));
    let mut ranked: Vec<(u8, Item)> = items.into_iter().map(|item| (2, item)).collect();
    for id in rest {
        let rank = match token(id) {
            _ if id == TokenId::END.index() => 4,
            _ if closing.contains(id) => 0,
            token if token.is_separator() => 1,
            _ => 3,
        };
        let mut item = single(id);
        let layout = memo.grammar.indentation.as_ref();
        if token(id).expected.is_none() && layout.is_some_and(|layout| layout.newline.index() == id)
        {
            item.name = Expected::Part("end of line".into());
        }
        if !ranked.iter().any(|(_, other)| other.name == item.name) {
            ranked.push((rank, item));
        }
    }
    ranked.sort_by_key(|&(rank, _)| rank);
    Ok(ranked.into_iter().map(|(_, item)| item).collect())
}

/// The rules that can come next and are worth naming, the widest first.
fn parts(
    memo: &Memo,
    mut pending: Vec<Atom>,
    tokens: &Set,
    found: &[u8],
    style: Style,
) -> Vec<Item> {
    let (grammar, parts) = (&*memo.grammar, memo.parts());
    let stated = |rule: RuleId| grammar.rules[rule.index()].expected.as_ref();
    let (mut seen, mut named) = (Set::default(), Vec::new());
    while let Some(atom) = pending.pop() {
        let Some(rule) = atom.rule().filter(|rule| !seen.contains(rule.index())) else {
            continue;
        };
        seen.insert(rule.index());
        let shown = parts.named_after(grammar, rule);
        let is_operator = |id: usize| memo.kinds().is_operator(TokenId(id as u32));
        let is_named = style == Style::Parts && !parts.first(rule).iter().all(is_operator);
        let Some(mut shown) = shown.filter(|&own| is_named || stated(own).is_some()) else {
            pending.extend(parts.corners(rule));
            continue;
        };
        // It would be absurd to expect an expression, and to have found the start of one.
        let is_found = |id: usize| grammar.tokens[id].is_spelled(found);
        let first = parts.first(rule);
        if parts.first(shown).difference(first).iter().any(is_found) {
            shown = rule;
        }
        let mut covered = first.intersection(tokens);
        if first.difference(parts.first(shown)).len() <= LEFT_OVER {
            covered = covered.intersection(parts.first(shown));
        }
        named.push((shown, covered));
    }
    named.sort_by_key(|(rule, covered)| {
        (
            stated(*rule).is_none(),
            Reverse(covered.len()),
            rule.index(),
        )
    });
    let (mut items, mut covered) = (Vec::<Item>::new(), Set::default());
    for (rule, tokens) in named {
        if !covered.add_all(&tokens) {
            continue;
        }
        let words = || phrase(&grammar.rules[rule.index()].name).into();
        let name = Expected::Part(stated(rule).cloned().unwrap_or_else(words));
        match items.iter_mut().find(|item| item.name == name) {
            Some(same) => _ = same.tokens.add_all(&tokens),
            None => items.push(Item { name, tokens }),
        }
    }
    items
}

/// A literal or a token's name, cut to the length that a message allows it. A name that the grammar
/// states is left as it is.
pub(crate) fn shortened(name: &Expected) -> Expected {
    let cut = |text: &str| match text.len() {
        ..=40 => text.to_owned().into(),
        _ => excerpt(text.as_bytes()).into(),
    };
    match name {
        Expected::Literal(text) => Expected::Literal(cut(text)),
        Expected::Token(text) => Expected::Token(cut(text)),
        other => other.clone(),
    }
}
