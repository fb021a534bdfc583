//! Finds the productions that the printer must undo, and the user's functions that it needs for that.

use super::{Function, Lowered, Make, Place, Printing, RuleRole, Source, Stack, Value};
use crate::model::{RuleKind, shown};
use crate::report::Report;
use crate::types::{Ty, Types};
use derivant_engine::grammar::{Atom, RuleId, Unit};
use syn::spanned::Spanned;

pub fn plan(types: &Types<'_>, lowered: &Lowered, report: &mut Report) -> Printing {
    let (model, grammar) = (types.infer.model, &lowered.grammar);
    let mut printing = Printing {
        reached: vec![false; grammar.rules.len()],
        functions: Vec::new(),
    };
    let Some(span) = model.settings.print else {
        return printing;
    };
    if model.settings.unit != Unit::Char || grammar.foreign {
        report.error(span, "only a grammar over `str` can be printed");
        return printing;
    }
    let mut todo: Vec<RuleId> = lowered
        .entries
        .iter()
        .filter(|entry| model.rules[entry.0].is_printed())
        .map(|entry| entry.1)
        .collect();
    let spelled = spelled(lowered);
    while let Some(rule) = todo.pop() {
        if std::mem::replace(&mut printing.reached[rule.index()], true) {
            continue;
        }
        let def = if let RuleRole::Declared(def) = lowered.rules[rule.index()].kind {
            Some(&model.rules[def])
        } else {
            None
        };
        for (at, production) in grammar
            .productions
            .iter()
            .enumerate()
            .filter(|(_, own)| own.rule == rule)
        {
            let reduction = &lowered.reductions[at];
            if let (Some(code), Place::Stack(stack)) =
                (def.and_then(|def| def.print.clone()), reduction.result)
            {
                let (ty, span) = (lowered.stacks[stack.0].clone(), reduction.span);
                printing.functions.push(Function {
                    source: Source::Rule(rule),
                    ty,
                    code: Some(code),
                    span,
                });
                break;
            }
            if let Some(def) = def.filter(|def| {
                matches!(def.kind, RuleKind::Actions(_)) && !can_undo(types, lowered, at)
            }) {
                let name = shown(&def.name);
                report.error(def.name.span(), format!(
                    "a printed type holds a value of `{name}`, and its actions cannot be undone; \
                     make it a struct or an enum, or give it a function: `#[print(|value| …)]`"
                ));
                break;
            }
            let (mut read, mut is_text) = (Vec::new(), false);
            for value in reduction.make.values() {
                value.leaves(0, &mut |leaf, _| match *leaf {
                    Value::Slot(slot) | Value::OrEmpty(slot) => read.push(slot),
                    Value::Convert(slot, token) => {
                        read.push(slot);
                        add_token(&mut printing, types, token, report);
                    }
                    Value::Text => is_text = true,
                    _ => {}
                });
            }
            let symbols = production
                .symbols
                .iter()
                .zip(&lowered.origins[at].symbols)
                .skip(reduction.extends.into());
            let children = symbols.filter_map(|(symbol, &span)| Some((symbol.atom()?, span)));
            for (slot, (atom, span)) in children.enumerate().filter(|_| !is_text) {
                if read.contains(&slot) {
                    todo.extend(atom.rule());
                } else if reduction.slots[slot].bit.is_none() && !spelled(atom) {
                    report.error(span, "this cannot be printed: its value is dropped, and only a scanner knows its text; give it a label");
                }
            }
        }
    }
    printing
}

fn add_token(printing: &mut Printing, types: &Types<'_>, def: usize, report: &mut Report) {
    let token = &types.infer.model.tokens[def];
    let Some(conversion) = token
        .value
        .as_ref()
        .filter(|_| printing.number(Source::Token(def)).is_none())
    else {
        return;
    };
    if conversion.function.is_some() && token.print.is_none() {
        report.error(token.span, "a printed type holds this token, which has a conversion; give it the way back: `#[print(|value| …)]`");
    }
    let (ty, span) = (
        types.infer.written(&conversion.ty, &[]),
        conversion.ty.span(),
    );
    printing.functions.push(Function {
        source: Source::Token(def),
        ty,
        code: token.print.clone(),
        span,
    });
}

/// Whether a production of a rule with actions only hands values on, in a type that the macro can see into.
fn can_undo(types: &Types<'_>, lowered: &Lowered, production: usize) -> bool {
    let reduction = &lowered.reductions[production];
    let ty = |stack: Stack| &lowered.stacks[stack.0];
    let (Make::Value(value), Place::Stack(result)) = (&reduction.make, reduction.result) else {
        return false;
    };
    match *value {
        _ if !matches!(ty(result), Ty::Opaque(..)) => true,
        Value::Slot(slot) => {
            reduction.slots[slot].place == reduction.result && reduction.slots[slot].bit.is_none()
        }
        Value::Convert(_, token) => {
            (types.infer.model.tokens[token].value.as_ref()).is_some_and(|own| {
                types.key(&types.infer.written(&own.ty, &[])) == types.key(ty(result))
            })
        }
        _ => false,
    }
}

/// Says whether a symbol has some text without a scanner's token.
fn spelled(lowered: &Lowered) -> impl Fn(Atom) -> bool {
    let is_scanned = |atom| matches!(atom, Atom::Token(own) if lowered.grammar.tokens[own.index()].scanner.is_some());
    let mut grammar = lowered.grammar.clone();
    grammar
        .productions
        .retain(|production| !production.children(0).any(is_scanned));
    let rules = grammar.productive();
    move |atom| {
        atom.rule()
            .map_or(!is_scanned(atom), |rule| rules[rule.index()])
    }
}
