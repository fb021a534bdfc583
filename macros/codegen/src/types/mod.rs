//! The generated types: their fields, boxes, lifetimes and parameters.
//!
//! Each field first gets the type of its item. Three passes then run over all the types together.
//! They find the parameters that each type uses, then the fields that need a box, and last the
//! types that borrow the input or the arena. After them no generated type holds itself by value.

mod arena;
mod infer;
mod recursion;
mod render;
mod ty;

pub use infer::{Clash, Inference, is_textual};
pub use recursion::{Family, Instance, families, instances};
pub use ty::Ty;

use crate::model::{Alternative, Build, Model, Scope, valued};
use crate::report::Report;
use crate::rust::free_lifetimes;
use derivant_engine::grammar::analysis::Components;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Lifetime;

pub struct Types<'m> {
    pub infer: Inference<'m>,
    /// For each rule and alternative, the types of its fields. Empty unless it constructs.
    pub fields: Vec<Vec<Vec<Ty>>>,
    /// `'src` and then each lifetime of the state, and for each rule, whether its type has that.
    lifetimes: Vec<(Lifetime, Vec<bool>)>,
    /// For each rule and parameter, whether its type has that parameter.
    uses: Vec<Vec<bool>>,
}

impl<'m> Types<'m> {
    pub fn new(model: &'m Model, scope: &'m Scope, report: &mut Report) -> Self {
        let infer = Inference {
            model,
            scope,
            strict: false,
            in_field: false,
        };
        let mut clashes = Vec::new();
        let mut fields: Vec<Vec<Vec<Ty>>> = Vec::new();
        for rule in &model.rules {
            let fields_of = |alternative: &Alternative| {
                if !matches!(alternative.build, Build::Construct) {
                    return Vec::new();
                }
                let mut types = Vec::new();
                for at in valued(&alternative.items) {
                    match infer
                        .for_field()
                        .term(&alternative.items[at].term, &rule.params)
                    {
                        Ok(ty) => types.push(ty),
                        Err(clash) => {
                            clashes.push(clash);
                            types.push(Ty::Broken);
                        }
                    }
                }
                types
            };
            fields.push(rule.alternatives.iter().map(fields_of).collect());
        }
        let mut types = Self {
            infer,
            fields,
            lifetimes: Vec::new(),
            uses: no_parameters(model),
        };
        types.uses = types.parameters(Self::holds_somehow);
        types.add_boxes();
        for lifetime in [source()]
            .into_iter()
            .chain(model.settings.state_lifetimes())
        {
            let holders = types.holders(&lifetime);
            types.lifetimes.push((lifetime, holders));
        }
        for clash in clashes {
            types.report(&clash, report);
        }
        types
    }

    pub fn report(&self, clash: &Clash, report: &mut Report) {
        let [first, other] = clash.types.each_ref().map(|ty| self.describe(ty));
        let advice = if clash.lacks_value {
            "a choice with no value gives its text. Make an enum for \
                 it, or a `rule` whose actions give an `Option`"
        } else {
            "make an enum for it, or take the text with `$(…)`"
        };
        report.error(
            clash.span,
            format!(
                "the choices of a group have one type, but this is \
                 `{other}` and the first is `{first}`; {advice}"
            ),
        );
    }

    /// The least sets of parameters that each type holds, in the sense of `holds`.
    fn parameters(&self, holds: for<'t> fn(&'t Ty, &[Vec<bool>]) -> Vec<&'t Ty>) -> Vec<Vec<bool>> {
        let rules = &self.infer.model.rules;
        let mut found = no_parameters(self.infer.model);
        let mut grew = true;
        while grew {
            grew = false;
            for (at, rule) in rules.iter().enumerate() {
                if rule.params.is_empty() {
                    continue;
                }
                let fields = self.fields[at].iter().flatten();
                let held_types: Vec<&Ty> = fields.flat_map(|ty| holds(ty, &found)).collect();
                for held in held_types {
                    if let Ty::Param(name) = held
                        && let Some(param) = rule.params.iter().position(|param| param == name)
                        && !found[at][param]
                    {
                        found[at][param] = true;
                        grew = true;
                    }
                }
            }
        }
        found
    }

    /// `ty` and all the types that appear in it.
    fn holds_somehow<'t>(ty: &'t Ty, params: &[Vec<bool>]) -> Vec<&'t Ty> {
        Self::reach(ty, params, |_| true)
    }

    /// `ty` and all the types that it holds by value.
    fn holds_by_value<'t>(ty: &'t Ty, params: &[Vec<bool>]) -> Vec<&'t Ty> {
        Self::reach(ty, params, |ty| matches!(ty, Ty::Tuple(_) | Ty::Option(_)))
    }

    fn reach<'t>(ty: &'t Ty, params: &[Vec<bool>], enters: fn(&Ty) -> bool) -> Vec<&'t Ty> {
        let inner: Vec<&Ty> = match ty {
            Ty::Node(rule, arguments) => arguments
                .iter()
                .zip(&params[*rule])
                .filter(|(_, held)| **held)
                .map(|(ty, _)| ty)
                .collect(),
            _ if enters(ty) => ty.parts(),
            _ => Vec::new(),
        };
        let mut reached = vec![ty];
        for part in inner {
            reached.extend(Self::reach(part, params, enters));
        }
        reached
    }

    /// A type has a lifetime if a field does by itself, or if it holds a type that has it.
    fn holders(&self, lifetime: &Lifetime) -> Vec<bool> {
        let mut holders = vec![Vec::new(); self.fields.len()];
        let mut pending = Vec::new();
        for (owner, all) in self.fields.iter().enumerate() {
            for ty in all.iter().flatten() {
                pending.extend(self.holds(ty, lifetime).then_some(owner));
                for held in Self::holds_somehow(ty, &self.uses) {
                    if let Ty::Node(rule, _) = held {
                        holders[*rule].push(owner);
                    }
                }
            }
        }
        let mut has_it = vec![false; self.fields.len()];
        while let Some(rule) = pending.pop() {
            if !std::mem::replace(&mut has_it[rule], true) {
                pending.extend(&holders[rule]);
            }
        }
        has_it
    }

    /// Whether `'src` occurs in the type.
    pub fn borrows(&self, ty: &Ty) -> bool {
        self.holds(ty, &self.lifetimes[0].0)
    }

    /// The lifetimes that occur in the type, each with a comma.
    pub fn lifetimes_in(&self, ty: &Ty) -> TokenStream {
        let all = self.lifetimes.iter().map(|(lifetime, _)| lifetime);
        let held = all.filter(|lifetime| self.holds(ty, lifetime));
        quote!(#(#held,)*)
    }

    /// Whether a lifetime occurs in the type.
    pub fn holds(&self, ty: &Ty, lifetime: &Lifetime) -> bool {
        let is_it = |other: &Lifetime| other.ident == lifetime.ident;
        let is_in = |tokens: TokenStream| free_lifetimes(tokens).iter().any(is_it);
        Self::holds_somehow(ty, &self.uses)
            .into_iter()
            .any(|ty| match ty {
                Ty::Text | Ty::Ref(_) | Ty::Slice(_) => lifetime.ident == "src",
                Ty::Node(rule, _) => self
                    .lifetimes
                    .iter()
                    .any(|(own, holders)| holders[*rule] && is_it(own)),
                Ty::Used(_) => is_in(self.render(ty)),
                Ty::Opaque(tokens, _) => is_in(tokens.clone()),
                _ => false,
            })
    }

    /// Boxes a generated type where it stands by value in a type that it holds by value in turn.
    fn add_boxes(&mut self) {
        let by_value = self.parameters(Self::holds_by_value);
        let held = |ty: &Ty| -> Vec<usize> {
            let rule = |ty: &Ty| {
                if let Ty::Node(rule, _) = ty {
                    Some(*rule)
                } else {
                    None
                }
            };
            Self::holds_by_value(ty, &by_value)
                .into_iter()
                .filter_map(rule)
                .collect()
        };
        let edges: Vec<Vec<usize>> = self
            .fields
            .iter()
            .map(|all| all.iter().flatten().flat_map(held).collect())
            .collect();
        let component = Components::of(&edges).component;
        let has_arena = self.infer.has_arena();
        let pointer = if has_arena { Ty::Ref } else { Ty::Indirect };
        for (owner, all) in self.fields.iter_mut().enumerate() {
            let mut pending: Vec<&mut Ty> = all.iter_mut().flatten().collect();
            while let Some(ty) = pending.pop() {
                if matches!(ty, Ty::Node(..))
                    && held(ty)
                        .iter()
                        .any(|&rule| component[rule] == component[owner])
                {
                    *ty = pointer(Box::new(ty.clone()));
                    continue;
                }
                match ty {
                    Ty::Tuple(parts) => pending.extend(parts),
                    Ty::Option(inner) => pending.push(inner),
                    _ => {}
                }
            }
        }
    }

    /// A generated type as it is declared, with its own parameters as arguments.
    pub fn declared(&self, rule: usize) -> Ty {
        let params = self.infer.model.rules[rule].params.iter().cloned();
        Ty::Node(rule, params.map(Ty::Param).collect())
    }
}

/// For each rule and parameter, `false`.
fn no_parameters(model: &Model) -> Vec<Vec<bool>> {
    model
        .rules
        .iter()
        .map(|rule| vec![false; rule.params.len()])
        .collect()
}

/// The input's lifetime.
pub fn source() -> Lifetime {
    Lifetime::new("'src", Span::call_site())
}
