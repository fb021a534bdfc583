//! What a grammar cannot combine with used rules, a state's lifetimes or `FromStr`.

use crate::lower::Lowered;
use crate::model::shown;
use crate::report::Report;
use crate::types::Types;
use derivant_engine::grammar::Unit;

pub fn check(types: &Types<'_>, lowered: &Lowered, report: &mut Report) {
    let model = types.infer.model;
    let settings = &model.settings;
    for (_, rule, _) in model.uses().filter(|_| settings.foreign.is_some()) {
        let message = format!(
            "`{}` is no rule of this grammar, and a grammar over another lexer's tokens cannot use other grammars",
            shown(&rule.name)
        );
        report.error(rule.name.span(), message);
    }
    for lifetime in settings.state_lifetimes() {
        if lowered.pools.iter().any(|ty| types.holds(ty, &lifetime)) {
            let message = format!(
                "the arena's nodes cannot hold `{lifetime}`; with an arena, write `'src` for it"
            );
            report.error(lifetime.span(), message);
        }
        if !settings.parameters.all.is_empty() {
            report.error(
                lifetime.span(),
                "the state of a generic type can have no lifetime but `'src`",
            );
        }
    }
    for (def, rule) in model.rules.iter().enumerate() {
        let Some(span) = rule.from_str else { continue };
        if settings.unit != Unit::Char || settings.foreign.is_some() {
            report.error(
                span,
                "`FromStr` reads a `str`, and this grammar has another input",
            );
        } else if !rule.params.is_empty() {
            report.error(
                span,
                "a type with parameters is no entry point, so it cannot have `FromStr`",
            );
        } else if settings.arena.is_some() || types.borrows(&types.infer.rule(def, Vec::new())) {
            let message = "`FromStr` needs a type that owns its data, and this one borrows; use `String` for its texts";
            report.error(span, message);
        }
    }
}
