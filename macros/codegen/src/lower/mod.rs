//! Turns the model into the runtime's plain [`Grammar`], and a plan for each reduction.
//!
//! Each use of a parameterised rule becomes a rule of its own. Groups, repetitions and conversions
//! become helper rules, and equal helpers are one rule: otherwise their reductions would differ
//! before any token decides, and the parser would fork. For the same reason a production that only
//! hands a value on has no reduction.

mod depth;
mod invalid;
mod operators;
mod plan;
mod printing;
mod terms;
mod tokens;
mod unread;

pub use plan::*;

use crate::model::{
    Alternative, Build, Item, Model, Role, RuleKind, Term, TermKind, shown, valued,
};
use crate::report::Report;
use crate::types::{Ty, Types};
use derivant_engine::grammar::{
    Atom, Grammar, MAX_PRODUCTIONS, Production, Rule, RuleId, Symbol, TokenId,
};
use derivant_engine::support::set::Set;
use proc_macro2::{Ident, Span};
use std::collections::{HashMap, VecDeque};
use terms::{Draft, Use};
use tokens::Tokens;

/// How many terms the arguments of a rule may hold, and how many uses of rules with arguments there
/// may be. Expansion is finite, but a chain of rules that double their arguments is exponential.
const MAX_ARGUMENT_SIZE: usize = 200;
const MAX_INSTANCES: usize = 5000;

pub struct Lowered {
    pub grammar: Grammar,
    /// For each production.
    pub reductions: Vec<Reduction>,
    pub origins: Vec<Origin>,
    /// The reductions that make `#[error]` variants. They are numbered after the productions.
    pub invalid: Vec<Reduction>,
    /// For each rule.
    pub rules: Vec<RuleOrigin>,
    pub stacks: Vec<Ty>,
    /// Each entry point: its declaration, its rule, and the stack of its value.
    pub entries: Vec<(usize, RuleId, Stack)>,
    /// The token of each declaration.
    pub tokens: Vec<TokenId>,
    pub printing: Printing,
}

struct Lowering<'a> {
    model: &'a Model,
    types: &'a Types<'a>,
    report: &'a mut Report,
    out: Lowered,
    tokens: Tokens,
    stacks: HashMap<String, Stack>,
    /// Rules and helpers, by the key of their term.
    known: HashMap<String, (RuleId, Place)>,
    pending: VecDeque<Instance>,
    defined: Vec<Instance>,
    /// Whether a limit on arguments has been reported.
    overgrown: bool,
    instances: usize,
}

/// A declared rule with arguments for its parameters.
struct Instance {
    def: usize,
    arguments: Vec<Term>,
    rule: RuleId,
    stack: Stack,
}

pub fn lower(types: &Types<'_>, report: &mut Report) -> Lowered {
    let model = types.infer.model;
    let mut grammar = Grammar::new(model.settings.unit, false);
    grammar.foreign = model.settings.foreign.is_some();
    let tokens = Tokens::new(model, &mut grammar);
    let (reductions, origins, rules, stacks, entries) = Default::default();
    let out = Lowered {
        grammar,
        reductions,
        origins,
        invalid: Vec::new(),
        rules,
        stacks,
        entries,
        tokens: tokens.declared.clone(),
        printing: Printing::default(),
    };
    let (stacks, known, pending, overgrown, instances) = Default::default();
    let mut lowering = Lowering {
        model,
        types,
        report,
        out,
        tokens,
        stacks,
        known,
        pending,
        defined: Vec::new(),
        overgrown,
        instances,
    };
    for (def, rule) in model
        .rules
        .iter()
        .enumerate()
        .filter(|(_, rule)| rule.is_entry())
    {
        if let Some((id, Place::Stack(stack))) =
            lowering.instance(def, &[], &Term::name(&rule.name))
        {
            lowering.out.entries.push((def, id, stack));
        }
    }
    while let Some(instance) = lowering.pending.pop_front() {
        lowering.define(&instance);
        lowering.defined.push(instance);
    }
    lowering.error_variants();
    lowering.tokens.reserve(model, &mut lowering.out.grammar);
    lowering
        .tokens
        .indentation(model, &mut lowering.out.grammar);
    let mut out = lowering.out;
    if let Some(origin) = out
        .origins
        .get(MAX_PRODUCTIONS.saturating_sub(out.invalid.len()))
    {
        report.error(
            origin.span,
            format!("a grammar can have {MAX_PRODUCTIONS} alternatives, groups included"),
        );
    }
    operators::hand_down(&mut out, report);
    out.grammar.find_overlaps();
    keep_readings_apart(&mut out.grammar);
    depth::assign(&mut out, types);
    unread::find_unread(&mut out);
    if !report.has_errors() {
        out.printing = printing::plan(types, &out, report);
    }
    out
}

impl Lowering<'_> {
    /// The rule for a use of a declaration. `None` if its arguments have grown too large.
    fn instance(&mut self, def: usize, arguments: &[Term], term: &Term) -> Option<(RuleId, Place)> {
        let key = format!("{term:#}");
        if let Some(&known) = self.known.get(&key) {
            return Some(known);
        }
        if self.model.rules[def].is_only_a_type() {
            self.report.error(
                term.span,
                format!("`{term}` has no alternatives of its own; name one of its parts"),
            );
            return None;
        }
        let (declared, mut size) = (&self.model.rules[def], 0);
        term.visit(&mut |_| size += 1);
        self.instances += usize::from(!arguments.is_empty());
        if size > MAX_ARGUMENT_SIZE || (self.instances > MAX_INSTANCES && !arguments.is_empty()) {
            if !std::mem::replace(&mut self.overgrown, true) {
                self.report.error(term.span, format!(
                    "this expands too far: a grammar can have {MAX_INSTANCES} different uses of rules with arguments, \
                     each of {MAX_ARGUMENT_SIZE} items; give the large arguments rules of their own"
                ));
            }
            return None;
        }
        let stack = self.stack(self.types.infer.term(term, &[]).unwrap_or(Ty::Broken));
        let rule = self.rule(
            term.to_string(),
            declared.name.span(),
            RuleRole::Declared(def),
        );
        self.out.grammar.rules[rule.index()].helper = matches!(declared.kind, RuleKind::Hidden(_));
        self.pending.push_back(Instance {
            def,
            arguments: arguments.to_vec(),
            rule,
            stack,
        });
        self.known.insert(key, (rule, Place::Stack(stack)));
        Some((rule, Place::Stack(stack)))
    }

    fn define(&mut self, instance: &Instance) {
        let def = &self.model.rules[instance.def];
        for (number, alternative) in def
            .alternatives
            .iter()
            .enumerate()
            .filter(|(_, a)| a.role == Role::Matched)
        {
            let mut items = alternative.items.clone();
            items
                .iter_mut()
                .for_each(|item| substitute(&mut item.term, &def.params, &instance.arguments));
            let mut draft = Draft::default();
            let unused = matches!(alternative.build, Build::Action(_))
                && items.iter().all(|item| item.label.is_none());
            let values = self.sequence(
                &mut draft,
                &items,
                if unused { Use::Dropped } else { Use::Last },
            );
            let make = self.make(instance, number, &items, values);
            let name = match (&alternative.name, def.alternatives.len()) {
                (Some(name), _) => shown(name),
                (None, 1) => shown(&def.name),
                (None, _) => format!("{}#{}", shown(&def.name), number + 1),
            };
            let production = self.production(
                instance.rule,
                draft,
                make,
                Place::Stack(instance.stack),
                alternative.span,
            );
            production.name = name.into();
            production.operator = alternative
                .operator
                .map(|(fixity, level, _)| (fixity, level));
            production.score = alternative.score;
            production.reduces |= alternative.operator.is_some() || alternative.score != 0;
            if let Some(origin) = self.out.origins.last_mut() {
                origin.operator = alternative.operator.map(|(.., span)| span);
            }
        }
    }

    fn make(
        &mut self,
        instance: &Instance,
        number: usize,
        items: &[Item],
        values: Vec<Value>,
    ) -> Make {
        let def = &self.model.rules[instance.def];
        let Alternative { build, span, .. } = &def.alternatives[number];
        let mut chosen: Vec<Value> = valued(items)
            .into_iter()
            .map(|at| values[at].clone())
            .collect();
        let own = &self.out.stacks[instance.stack.0];
        let found = self.types.infer.sequence(items, &[]);
        match (build, &found) {
            (Build::Construct, _) => Make::Construct {
                rule: instance.def,
                alternative: number,
                fields: chosen,
            },
            (&Build::Variant(rule, alternative), _) => {
                let first = &self.model.rules[rule].alternatives[alternative];
                if let (Ok(found), Ok(declared)) =
                    (&found, self.types.infer.sequence(&first.items, &[]))
                    && found.clashes(&declared, false)
                {
                    let (found, declared) =
                        (self.types.describe(found), self.types.describe(&declared));
                    self.report.error(*span, format!("this variant holds `{declared}` where it first appears, and `{found}` here; make them agree"));
                }
                Make::Construct {
                    rule,
                    alternative,
                    fields: chosen,
                }
            }
            (Build::HandOn, _) if matches!(own, Ty::Tuple(parts) if parts.is_empty()) => {
                Make::Value(Value::UNIT)
            }
            (Build::HandOn, Err(clash)) => {
                self.types.report(clash, self.report);
                Make::Value(Value::UNIT)
            }
            (Build::HandOn, Ok(found)) => {
                if found.clashes(own, false) {
                    let (found, own) = (self.types.describe(found), self.types.describe(own));
                    let advice = if !matches!(def.kind, RuleKind::Actions(_)) {
                        "give it a variant"
                    } else {
                        "give it an action, with `=>`"
                    };
                    self.report.error(*span, format!("this alternative hands on its value, which is `{found}` and not `{own}`; {advice}"));
                }
                Make::Value(Value::pack(chosen))
            }
            (Build::Action(action), _) => {
                let labels: Vec<(Ident, Value)> = items
                    .iter()
                    .zip(values)
                    .filter_map(|(item, value)| Some((item.label.clone()?, value)))
                    .collect();
                match (&labels[..], &found) {
                    (_, Err(clash)) if !labels.is_empty() => self.types.report(clash, self.report),
                    // `x:Term => x` needs no action.
                    ([(label, _)], Ok(found))
                        if !action.fallible
                            && matches!(&*action.code, syn::Expr::Path(path) if path.path.is_ident(label))
                            && self.types.key(found) == self.types.key(own) =>
                    {
                        return Make::Value(chosen.remove(0));
                    }
                    _ => {}
                }
                self.out.grammar.spans |= action.fallible;
                let types = instance
                    .arguments
                    .iter()
                    .map(|term| self.types.infer.term(term, &[]).unwrap_or(Ty::UNIT));
                Make::Action {
                    rule: instance.def,
                    alternative: number,
                    action: action.clone(),
                    labels,
                    params: def.params.iter().cloned().zip(types).collect(),
                }
            }
        }
    }

    fn rule(&mut self, name: String, span: Span, kind: RuleRole) -> RuleId {
        self.out.grammar.rules.push(Rule {
            name: name.into(),
            helper: true,
            above: None,
        });
        self.out.rules.push(RuleOrigin { span, kind });
        RuleId(self.out.rules.len() as u32 - 1)
    }

    fn production(
        &mut self,
        rule: RuleId,
        draft: Draft,
        make: Make,
        result: Place,
        span: Span,
    ) -> &mut Production {
        let Draft {
            symbols,
            spans,
            slots,
            extends,
        } = draft;
        let hands_on = matches!((&slots[..], &make), ([Slot { place, bit: None, .. }], Make::Value(value))
            if *place == result && matches!((value, place), (Value::Slot(_), Place::Stack(_)) | (_, Place::Text)));
        self.out.reductions.push(Reduction {
            slots,
            extends,
            make,
            result,
            span,
        });
        self.out.origins.push(Origin {
            span,
            symbols: spans,
            operator: None,
        });
        let productions = &mut self.out.grammar.productions;
        productions.push(Production {
            rule,
            name: "".into(),
            symbols,
            reduces: !hands_on,
            operator: None,
            score: 0,
        });
        productions.last_mut().expect("it was just added")
    }

    fn stack(&mut self, ty: Ty) -> Stack {
        *self.stacks.entry(self.types.key(&ty)).or_insert_with(|| {
            self.out.stacks.push(ty);
            Stack(self.out.stacks.len() - 1)
        })
    }
}

fn substitute(term: &mut Term, params: &[Ident], arguments: &[Term]) {
    if let TermKind::Name(name, _) = &term.kind
        && let Some(at) = params.iter().position(|param| param == name)
    {
        term.kind = TermKind::Argument(Box::new(arguments[at].bare().clone()));
    } else {
        term.children_mut()
            .into_iter()
            .for_each(|child| substitute(child, params, arguments));
    }
}

/// Two ways to hand on the same child would write the same tape. They get their reductions back, so
/// that each reading has a tape of its own.
fn keep_readings_apart(grammar: &mut Grammar) {
    let (tokens, rules) = (grammar.tokens.len(), grammar.rules.len());
    let vertex = |symbols: &[Symbol]| match symbols.iter().find_map(|symbol| symbol.atom()) {
        Some(Atom::Rule(rule)) => rule.index(),
        Some(Atom::Token(token)) => rules + token.index(),
        None => unreachable!("a production that hands on has a child"),
    };
    let mut edges = vec![Vec::new(); rules + tokens];
    grammar
        .productions
        .iter()
        .filter(|p| !p.reduces)
        .for_each(|p| edges[p.rule.index()].push(vertex(&p.symbols)));
    let reach = derivant_engine::grammar::analysis::gather(
        (0..edges.len()).map(|at| Set::from_iter([at])).collect(),
        &edges,
    );
    let overlaps = |children: &Vec<usize>| {
        let mut seen = Set::default();
        children.iter().any(|&child| {
            let again = seen.meets(&reach[child]);
            seen.add_all(&reach[child]);
            again
        })
    };
    let overlapping: Vec<bool> = edges.iter().map(overlaps).collect();
    grammar
        .productions
        .iter_mut()
        .for_each(|p| p.reduces |= overlapping[p.rule.index()]);
}
