//! The grammar under construction, and the rules that have been asked for but not yet defined.

use super::draft::{Child, Draft};
use super::plan::{Lowered, Make, Origin, Place, Printing, Reduction, RuleOrigin, RuleRole, Stack};
use super::tokens::Tokens;
use crate::model::{Model, RuleKind, Term};
use crate::report::Report;
use crate::types::{Ty, Types};
use derivant_engine::grammar::{Grammar, GrammarId, Production, Rule, RuleId};
use proc_macro2::Span;
use std::collections::{HashMap, VecDeque};

/// How many terms the arguments of a rule may hold, and how many uses of rules with arguments there
/// may be. Expansion is finite, but a chain of rules that double their arguments is exponential.
const MAX_ARGUMENT_SIZE: usize = 200;
const MAX_INSTANCES: usize = 5000;

pub struct Lowering<'a> {
    pub model: &'a Model,
    pub types: &'a Types<'a>,
    pub report: &'a mut Report,
    pub out: Lowered,
    pub tokens: Tokens,
    /// Rules and helpers, by the key of their term.
    pub known: HashMap<String, Child>,
    /// The rules that have a number, and no productions yet.
    pub pending: VecDeque<Instance>,
    /// The number of each guard and each effect, by its code.
    pub hook_numbers: HashMap<String, u32>,
    /// By the key of their type.
    stacks: HashMap<String, Stack>,
    uses_with_arguments: usize,
    has_reported_limit: bool,
}

/// A declared rule with arguments for its parameters.
pub struct Instance {
    /// The index of its declaration.
    pub def: usize,
    pub arguments: Vec<Term>,
    pub rule: RuleId,
    pub stack: Stack,
}

impl<'a> Lowering<'a> {
    pub fn new(types: &'a Types<'a>, report: &'a mut Report) -> Self {
        let model = types.infer.model;
        let mut grammar = Grammar::new(model.settings.unit, false);
        grammar.foreign = model.settings.foreign.is_some();
        let tokens = Tokens::new(model, &mut grammar);
        let out = Lowered {
            grammar,
            reductions: Vec::new(),
            origins: Vec::new(),
            invalid: Vec::new(),
            invalid_names: Vec::new(),
            rules: Vec::new(),
            stacks: Vec::new(),
            pools: Vec::new(),
            entries: Vec::new(),
            tokens: tokens.declared.clone(),
            guards: Vec::new(),
            effects: Vec::new(),
            printing: Printing::default(),
        };
        Self {
            model,
            types,
            report,
            out,
            tokens,
            known: HashMap::new(),
            pending: VecDeque::new(),
            hook_numbers: HashMap::new(),
            stacks: HashMap::new(),
            uses_with_arguments: 0,
            has_reported_limit: false,
        }
    }

    /// Adds what has to wait until all the literals are known.
    pub fn finish(mut self) -> Lowered {
        debug_assert!(self.pending.is_empty());
        debug_assert_eq!(self.out.rules.len(), self.out.grammar.rules.len());
        debug_assert_eq!(
            self.out.reductions.len(),
            self.out.grammar.productions.len()
        );
        debug_assert_eq!(self.out.reductions.len(), self.out.origins.len());
        self.tokens.reserve(self.model, &mut self.out.grammar);
        self.tokens.indentation(self.model, &mut self.out.grammar);
        self.out
    }

    /// The rule for `term`, which is a use of the declaration `def`. `None` after an error.
    ///
    /// A new rule is only queued, so rules can use each other without any recursion here.
    pub fn instance(&mut self, def: usize, arguments: &[Term], term: &Term) -> Option<Child> {
        let key = format!("{term:#}");
        if let Some(&known) = self.known.get(&key) {
            return Some(known);
        }
        let declared = &self.model.rules[def];
        if declared.is_only_a_type() {
            let message = format!("`{term}` has no alternatives of its own; name one of its parts");
            self.report.error(term.span, message);
            return None;
        }
        if !arguments.is_empty() && !self.admit_arguments(term) {
            return None;
        }
        let ty = self.types.infer.term(term, &[]).unwrap_or(Ty::Broken);
        let stack = self.stack(ty);
        let rule = self.add_rule(term, declared.name.span(), RuleRole::Declared(def));
        let lowered = &mut self.out.grammar.rules[rule.index()];
        lowered.helper = matches!(declared.kind, RuleKind::Hidden(_) | RuleKind::Used(_));
        lowered.expected = self
            .model
            .expected(declared)
            .map(|name| name.to_owned().into());
        self.pending.push_back(Instance {
            def,
            arguments: arguments.to_vec(),
            rule,
            stack,
        });
        let child = Child::rule(rule, Place::Stack(stack));
        self.known.insert(key, child);
        Some(child)
    }

    /// Counts a use of a rule with arguments, and says whether it is within the limits.
    fn admit_arguments(&mut self, term: &Term) -> bool {
        let mut size = 0;
        term.visit(&mut |_| size += 1);
        self.uses_with_arguments += 1;
        let fits = size <= MAX_ARGUMENT_SIZE && self.uses_with_arguments <= MAX_INSTANCES;
        if !fits && !self.has_reported_limit {
            self.has_reported_limit = true;
            let message = format!(
                "this expands too far: a grammar can have {MAX_INSTANCES} \
                 different uses of rules with arguments, each of \
                 {MAX_ARGUMENT_SIZE} items; give the large arguments rules of their own"
            );
            self.report.error(term.span, message);
        }
        fits
    }

    /// Adds a helper rule that is named after `term`.
    pub fn add_rule(&mut self, term: &Term, span: Span, kind: RuleRole) -> RuleId {
        self.out.grammar.rules.push(Rule {
            name: term.to_string().into(),
            helper: true,
            above: None,
            expected: None,
            owner: GrammarId::ROOT,
        });
        self.out.rules.push(RuleOrigin { span, kind });
        RuleId(self.out.rules.len() as u32 - 1)
    }

    /// Adds a production with no name, precedence or score, and returns its index.
    pub fn add_production(
        &mut self,
        rule: RuleId,
        mut draft: Draft,
        make: Make,
        result: Place,
        span: Span,
    ) -> usize {
        let hooks = draft.take_last_hooks();
        let children = draft.symbols.iter().filter_map(|symbol| symbol.atom());
        debug_assert_eq!(
            children.count(),
            draft.slots.len() + usize::from(draft.extends)
        );
        let reduces = !hooks.is_empty() || !draft.only_hands_on(&make, result);
        self.out.grammar.productions.push(Production {
            rule,
            name: "".into(),
            symbols: draft.symbols,
            reduces,
            operator: None,
            score: 0,
            hooks,
        });
        self.out.reductions.push(Reduction {
            slots: draft.slots,
            extends: draft.extends,
            make,
            moves: Vec::new(),
            result,
            span,
        });
        self.out.origins.push(Origin {
            span,
            symbols: draft.spans,
            operator: None,
        });
        self.out.origins.len() - 1
    }

    /// The one stack for all the values of a type.
    pub fn stack(&mut self, ty: Ty) -> Stack {
        *self.stacks.entry(self.types.key(&ty)).or_insert_with(|| {
            self.out.stacks.push(ty);
            Stack(self.out.stacks.len() - 1)
        })
    }
}
