//! Finds the productions that the printer must undo, and the user's functions that it needs for
//! that.

use super::plan::{Function, Lowered, Make, Place, Printing, RuleRole, Source, Stack, Value};
use crate::model::{RuleDef, RuleKind, UsedValue, shown};
use crate::report::Report;
use crate::types::{Ty, Types};
use derivant_engine::grammar::{Atom, RuleId, Unit};
use syn::spanned::Spanned;

pub fn plan(types: &Types<'_>, lowered: &Lowered, report: &mut Report) -> Printing {
    let model = types.infer.model;
    let grammar = &lowered.grammar;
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
    let printed = lowered
        .entries
        .iter()
        .filter(|entry| model.rules[entry.def].is_printed());
    let mut pending: Vec<RuleId> = printed.map(|entry| entry.rule).collect();
    let has_known_text = known_text(lowered);
    let productions = grammar.productions_by_rule();
    while let Some(rule) = pending.pop() {
        if printing.reached[rule.index()] {
            continue;
        }
        printing.reached[rule.index()] = true;
        let def = match lowered.rules[rule.index()].kind {
            RuleRole::Declared(def) => Some(&model.rules[def]),
            _ => None,
        };
        for &at in &productions[rule.index()] {
            let reduction = &lowered.reductions[at];
            if let Make::Rejected = reduction.make {
                continue;
            }
            // A rule's function prints all its values, so its productions need no undoing.
            if let Some(def) = def
                && let Some(code) = &def.print
                && let Place::Stack(stack) = reduction.result
            {
                printing.functions.push(Function {
                    source: Source::Rule(rule),
                    ty: lowered.stacks[stack.0].clone(),
                    code: Some(code.clone()),
                    span: reduction.span,
                });
                break;
            }
            if let Some(def) = def
                && (is_used_action(def)
                    || (matches!(def.kind, RuleKind::Actions(_)) && !can_undo(types, lowered, at)))
            {
                let name = shown(&def.name);
                let message = format!(
                    "a printed type holds a value of `{name}`, and its \
                     actions cannot be undone; make it a struct or an enum, or \
                     give it a function: `#[print(|value| …)]`"
                );
                report.error(def.name.span(), message);
                break;
            }
            for (leaf, _) in reduction.make.leaves() {
                if let Value::Convert(_, token) = *leaf {
                    add_token(&mut printing, types, token, report);
                }
            }
            pending.extend(printed_children(lowered, at, &has_known_text, report));
        }
    }
    printing
}

fn is_used_action(def: &RuleDef) -> bool {
    matches!(&def.kind, RuleKind::Used(used) if matches!(used.value, UsedValue::Written(_)))
}

/// The rules whose values a production keeps. The printer must make up a text for each child that
/// is dropped, and this reports those for which it cannot.
fn printed_children(
    lowered: &Lowered,
    production: usize,
    has_known_text: &impl Fn(Atom) -> bool,
    report: &mut Report,
) -> Vec<RuleId> {
    let reduction = &lowered.reductions[production];
    let mut kept_slots = Vec::new();
    for (leaf, _) in reduction.make.leaves() {
        match *leaf {
            Value::Slot(slot) | Value::OrEmpty(slot) | Value::Convert(slot, _) => {
                kept_slots.push(slot)
            }
            // The text is printed as it is, whatever matched it.
            Value::Text => return Vec::new(),
            _ => {}
        }
    }
    let symbols = lowered.grammar.productions[production].symbols.iter();
    let children = symbols
        .zip(&lowered.origins[production].symbols)
        .skip(reduction.extends.into())
        .filter_map(|(symbol, &span)| Some((symbol.atom()?, span)));
    let mut rules = Vec::new();
    for (slot, (atom, span)) in children.enumerate() {
        if kept_slots.contains(&slot) {
            rules.extend(atom.rule());
        } else if !reduction.slots[slot].is_optional() && !has_known_text(atom) {
            let message = "this cannot be printed: its value is dropped, and only \
                a scanner knows its text; give it a label";
            report.error(span, message);
        }
    }
    rules
}

fn add_token(printing: &mut Printing, types: &Types<'_>, def: usize, report: &mut Report) {
    let token = &types.infer.model.tokens[def];
    let Some(conversion) = &token.value else {
        return;
    };
    if printing.number(Source::Token(def)).is_some() {
        return;
    }
    if conversion.function.is_some() && token.print.is_none() {
        report.error(
            token.span,
            "a printed type holds this token, which has a conversion; \
             give it the way back: `#[print(|value| …)]`",
        );
    }
    let ty = types.infer.written(&conversion.ty, &[]);
    let span = conversion.ty.span();
    printing.functions.push(Function {
        source: Source::Token(def),
        ty,
        code: token.print.clone(),
        span,
    });
}

/// Whether a production of a rule with actions only hands values on, in a type that the macro can
/// see into.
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
            let Some(conversion) = &types.infer.model.tokens[token].value else {
                return false;
            };
            let converted = types.infer.written(&conversion.ty, &[]);
            types.key(&converted) == types.key(ty(result))
        }
        _ => false,
    }
}

/// Says whether a symbol has some text without a scanner's token.
fn known_text(lowered: &Lowered) -> impl Fn(Atom) -> bool {
    let is_scanned = |atom| match atom {
        Atom::Token(token) => lowered.grammar.tokens[token.index()].scanner.is_some(),
        Atom::Rule(_) => false,
    };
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
