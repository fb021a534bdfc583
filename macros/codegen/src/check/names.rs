//! Undefined and doubled names, and wrong numbers of arguments. What is wrong is taken out of the
//! model, so that the later checks can still run.

use crate::model::{
    ArenaDef, Item, Matcher, Model, RuleKind, Scope, Settings, Target, Term, TermKind, TokenDef,
    shown,
};
use crate::report::{Report, nearest, unexpanded};
use proc_macro2::Ident;
use quote::format_ident;
use std::collections::HashSet;
use syn::ext::IdentExt;
use syn::spanned::Spanned;

pub fn check(model: &mut Model, report: &mut Report) -> Scope {
    let mut names = Unique::new("is declared twice; tokens and rules share their names");
    for name in model.tokens.iter().flat_map(|token| &token.name) {
        names.add(name, report);
    }
    model.rules.retain(|rule| names.add(&rule.name, report));

    let scope = Scope::new(model);
    if let Some(ArenaDef { name, .. }) = &mut model.settings.arena
        && let Some(Target::Rule(_)) = scope.get(name)
    {
        let message = format!("`{}` is a rule; give the arena another name", shown(name));
        report.error(name.span(), message);
        // Under another name, the rest of the expansion still compiles.
        *name = format_ident!("__{}", name);
    }
    let used: Vec<Ident> = model.uses().map(|(_, rule, _)| rule.name.clone()).collect();
    let arities: Vec<usize> = model.rules.iter().map(|rule| rule.params.len()).collect();
    for rule in &mut model.rules {
        let mut params = Unique::new("is a parameter twice");
        for param in &rule.params {
            params.add(param, report);
        }
        let mut variants =
            Unique::new("is a variant twice; rename one, or join them in a group: `(A | B)`");
        // Several alternatives of a part can make the same variant.
        if !matches!(rule.kind, RuleKind::Part(_)) {
            rule.alternatives
                .retain(|alternative| match &alternative.name {
                    Some(name) => variants.add(name, report),
                    None => true,
                });
        }

        let has_fields = matches!(
            rule.kind,
            RuleKind::Struct | RuleKind::Enum | RuleKind::Part(_)
        );
        let mut resolver = Resolver {
            scope: &scope,
            used: &used,
            arities: &arities,
            tokens: &model.tokens,
            settings: &model.settings,
            params: &rule.params,
            report,
        };
        for alternative in &mut rule.alternatives {
            resolver.sequence(&mut alternative.items, has_fields);
        }
    }
    scope
}

struct Unique {
    seen: HashSet<String>,
    complaint: &'static str,
}

impl Unique {
    fn new(complaint: &'static str) -> Self {
        Self {
            seen: HashSet::new(),
            complaint,
        }
    }

    /// Says whether the name is new.
    fn add(&mut self, name: &Ident, report: &mut Report) -> bool {
        let new = self.seen.insert(name.unraw().to_string());
        if !new {
            report.error(name.span(), format!("`{}` {}", shown(name), self.complaint));
        }
        new
    }
}

struct Resolver<'a> {
    scope: &'a Scope,
    arities: &'a [usize],
    /// The names of the rules of other grammars.
    used: &'a [Ident],
    tokens: &'a [TokenDef],
    settings: &'a Settings,
    params: &'a [Ident],
    report: &'a mut Report,
}

impl Resolver<'_> {
    fn sequence(&mut self, items: &mut [Item], has_fields: bool) {
        let mut labels = Unique::new("labels two items of this alternative; rename one");
        let valued = crate::model::valued(items);
        for (at, item) in items.iter_mut().enumerate() {
            if let Some(label) = &item.label
                && !labels.add(label, self.report)
            {
                item.label = None;
            }
            let makes_field = has_fields && valued.contains(&at);
            if !makes_field && let Some(attr) = item.attrs.first() {
                let message = "this item makes no field, so it takes no \
                    attribute; is a `,` missing before it?";
                self.report.error(attr.path().span(), message);
            }
            self.term(&mut item.term);
        }
    }

    fn term(&mut self, term: &mut Term) {
        if let TermKind::Group(choices) = &mut term.kind {
            for items in choices {
                self.sequence(items, false);
            }
        } else {
            for child in term.children_mut() {
                self.term(child);
            }
        }
        let TermKind::Name(name, arguments) = &term.kind else {
            return;
        };
        let text = shown(name);
        let wanted = match self.scope.get(name) {
            _ if self.params.contains(name) => Some(0),
            Some(Target::Token(token))
                if arguments.is_empty()
                    && matches!(self.tokens[token].matcher, Matcher::Layout) =>
            {
                term.kind = TermKind::Layout(name.clone());
                return;
            }
            Some(Target::Token(_)) => Some(0),
            Some(Target::Rule(rule)) => Some(self.arities[rule]),
            None => None,
        };
        let message = match wanted {
            Some(wanted) if wanted == arguments.len() => return,
            Some(0) if self.used.contains(name) => {
                format!("a used type gets its arguments in its `use`: `use {text}<Type> as Name;`")
            }
            Some(0) => format!("`{text}` takes no arguments; remove the `<…>`"),
            Some(1) => format!(
                "`{text}` takes 1 argument, as in `{text}<Item>`, and has {}",
                arguments.len()
            ),
            Some(wanted) => {
                format!(
                    "`{text}` takes {wanted} arguments, and has {}",
                    arguments.len()
                )
            }
            None => self.why_unknown(name),
        };
        self.report.error(name.span(), message);
        term.kind = TermKind::Broken;
    }

    /// The message for a name that is neither a token, a rule nor a parameter.
    fn why_unknown(&self, name: &Ident) -> String {
        let text = shown(name);
        if self.settings.pattern(name).is_some() {
            return format!(
                "`{text}` is only a piece of tokens; declare one \
                 for the rule: `token Name = {text};`"
            );
        }
        match &*text {
            "concat" | "env" | "format" | "include_str" | "stringify" => return unexpanded(name),
            "SOI" | "EOI" | "EOF" => {
                return format!("`parse` always takes the whole text; remove `{text}`");
            }
            _ => {}
        }
        let params: Vec<String> = self.params.iter().map(shown).collect();
        let known = self.scope.names().chain(params.iter().map(String::as_str));
        match nearest(&text, known) {
            Some(near) => format!("no token or rule is named `{text}`; did you mean `{near}`?"),
            None => format!(
                "no token or rule is named `{text}`; declare it, write \"{text}\" for a literal, \
                 or put `use path::{text};` in the grammar for a rule of another"
            ),
        }
    }
}
