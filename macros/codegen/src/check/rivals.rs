//! Mistakes in `soft`, `fallback`, `glued` and `reserved`.

use crate::model::{
    Effect, Literal, LiteralEffects, Matcher, Model, RivalDef, Scope, Subject, Target, TermKind,
    shown,
};
use crate::report::{Report, nearest};
use proc_macro2::Ident;
use std::collections::HashMap;

pub fn check(model: &Model, scope: &Scope, report: &mut Report) {
    // A part that could not be read may hold the missing use.
    let is_whole = !report.has_errors();
    let effects = LiteralEffects::new(&model.rivals);
    let mut used: HashMap<String, Vec<Literal>> = HashMap::new();
    for rule in model.rules.iter().filter(|_| !model.rivals.is_empty()) {
        rule.visit(&mut |term| {
            if let TermKind::Literal(literal) = &term.kind {
                used.entry(literal.folded())
                    .or_default()
                    .push(literal.clone());
            }
        });
    }
    for rival in &model.rivals {
        let RivalDef {
            effect,
            subject,
            span,
        } = rival;
        match subject {
            Subject::Token(name) => check_name(model, scope, rival, name, report),
            Subject::Literal(literal) if *effect == Effect::Reserved => {
                let mut others = effects.of(literal).into_iter();
                if let Some(other) = others.find(|&other| other != Effect::Reserved) {
                    let word = other.word();
                    report.error(
                        *span,
                        format!(
                            "{literal} is `{word}`, which lets it be a \
                             name; it cannot be `reserved` too"
                        ),
                    );
                }
            }
            Subject::Literal(literal) => {
                let mut alike = used.get(&literal.folded()).into_iter().flatten();
                if is_whole && !alike.any(|other| literal.covers(other)) {
                    let message = format!(
                        "no rule has the literal {literal}; remove it from `{}`",
                        effect.word()
                    );
                    report.warning(*span, "UNUSED_KEYWORD", message);
                }
            }
        }
    }
}

fn check_name(model: &Model, scope: &Scope, rival: &RivalDef, name: &Ident, report: &mut Report) {
    let word = rival.effect.word();
    let text = shown(name);
    let message = match model
        .tokens
        .iter()
        .find(|token| rival.subject.is_token(token))
    {
        Some(token) if matches!(token.matcher, Matcher::Layout) => {
            format!("`{text}` has no text, and so no rivals; remove it from `{word}`")
        }
        Some(_) => return,
        None if matches!(scope.get(name), Some(Target::Rule(_))) => {
            format!("`{text}` is a rule, and `{word}` takes literals and names of tokens")
        }
        None => {
            let names: Vec<String> = model
                .tokens
                .iter()
                .flat_map(|token| &token.name)
                .map(shown)
                .collect();
            match nearest(&text, names.iter().map(String::as_str)) {
                Some(near) => format!("no token is named `{text}`; did you mean `{near}`?"),
                None => format!("no token is named `{text}`; write \"{text}\" for a literal"),
            }
        }
    };
    report.error(rival.span, message);
}
