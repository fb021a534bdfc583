//! The generated types: their fields, boxes, lifetimes and parameters.

mod infer;
mod recursion;
mod ty;

pub use infer::{Clash, Inference, is_textual};
pub use recursion::{Family, Instance, families, instances};
pub use ty::Ty;

use crate::model::{Build, Model, valued};
use crate::report::Report;
use crate::scope::Scope;
use crate::syntax_tree::{is, mentions, rewrite};
use derivant_engine::grammar::Unit;
use derivant_engine::grammar::analysis::Components;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;

pub struct Types<'m> {
    pub infer: Inference<'m>,
    /// For each rule and alternative, the types of its fields. Empty unless it constructs.
    pub fields: Vec<Vec<Vec<Ty>>>,
    /// For each rule, whether its type has `'src`.
    borrows: Vec<bool>,
    /// For each rule and parameter, whether its type has that parameter.
    uses: Vec<Vec<bool>>,
}

impl<'m> Types<'m> {
    pub fn new(model: &'m Model, scope: &'m Scope, report: &mut Report) -> Self {
        let infer = Inference {
            model,
            scope,
            strict: false,
        };
        let mut clashes = Vec::new();
        let mut fields: Vec<Vec<Vec<Ty>>> = Vec::new();
        for rule in &model.rules {
            let of = |alternative: &crate::model::Alternative| {
                let items = if matches!(alternative.build, Build::Construct) {
                    &alternative.items[..]
                } else {
                    &[]
                };
                let types = valued(items)
                    .into_iter()
                    .map(|at| infer.term(&items[at].term, &rule.params));
                types
                    .map(|ty| {
                        ty.map_err(|clash| clashes.push(clash))
                            .unwrap_or(Ty::Broken)
                    })
                    .collect()
            };
            fields.push(rule.alternatives.iter().map(of).collect());
        }
        let uses = model
            .rules
            .iter()
            .map(|rule| vec![false; rule.params.len()])
            .collect();
        let mut types = Self {
            infer,
            fields,
            borrows: vec![false; model.rules.len()],
            uses,
        };
        types.uses = types.parameters(Self::holds_somehow);
        types.find_borrows();
        types.add_boxes();
        clashes
            .into_iter()
            .for_each(|clash| types.report(&clash, report));
        types
    }

    pub fn report(&self, clash: &Clash, report: &mut Report) {
        let [first, other] = clash.types.each_ref().map(|ty| self.describe(ty));
        let advice = match clash.lacks_value {
            true => {
                "a choice with no value gives its text. Make an enum for it, or a `rule` whose actions give an `Option`"
            }
            false => "make an enum for it, or take the text with `$(…)`",
        };
        report.error(clash.span, format!("the choices of a group have one type, but this is `{other}` and the first is `{first}`; {advice}"));
    }

    /// The least sets of parameters that each type holds, in the sense of `holds`.
    fn parameters(&self, holds: for<'t> fn(&'t Ty, &[Vec<bool>]) -> Vec<&'t Ty>) -> Vec<Vec<bool>> {
        let mut found: Vec<Vec<bool>> = self
            .uses
            .iter()
            .map(|params| vec![false; params.len()])
            .collect();
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for (at, rule) in self
                .infer
                .model
                .rules
                .iter()
                .enumerate()
                .filter(|(_, rule)| !rule.params.is_empty())
            {
                for held in self.fields[at]
                    .iter()
                    .flatten()
                    .flat_map(|ty| holds(ty, &found))
                    .collect::<Vec<_>>()
                {
                    if let Some(param) = rule
                        .params
                        .iter()
                        .position(|param| matches!(held, Ty::Param(name) if name == param))
                    {
                        grew |= !std::mem::replace(&mut found[at][param], true);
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
        [ty].into_iter()
            .chain(
                inner
                    .into_iter()
                    .flat_map(|ty| Self::reach(ty, params, enters)),
            )
            .collect()
    }

    fn find_borrows(&mut self) {
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for at in (0..self.fields.len()).rev() {
                if !self.borrows[at] && self.fields[at].iter().flatten().any(|ty| self.borrows(ty))
                {
                    (self.borrows[at], grew) = (true, true);
                }
            }
        }
    }

    /// Whether `'src` occurs in the type.
    pub fn borrows(&self, ty: &Ty) -> bool {
        Self::holds_somehow(ty, &self.uses)
            .into_iter()
            .any(|ty| match ty {
                Ty::Text => true,
                Ty::Node(rule, _) => self.borrows[*rule],
                Ty::Opaque(tokens, _) => mentions(tokens.clone(), "src"),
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
        for (owner, all) in self.fields.iter_mut().enumerate() {
            let mut pending: Vec<&mut Ty> = all.iter_mut().flatten().collect();
            while let Some(ty) = pending.pop() {
                if matches!(ty, Ty::Node(..))
                    && held(ty)
                        .iter()
                        .any(|&rule| component[rule] == component[owner])
                {
                    *ty = Ty::Indirect(Box::new(ty.clone()));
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
        Ty::Node(
            rule,
            self.infer.model.rules[rule]
                .params
                .iter()
                .cloned()
                .map(Ty::Param)
                .collect(),
        )
    }

    pub fn render(&self, ty: &Ty) -> TokenStream {
        let settings = &self.infer.model.settings;
        let parts = ty.parts().into_iter().map(|part| self.render(part));
        match ty {
            Ty::Text if settings.unit == Unit::Byte => quote!(&'src [::core::primitive::u8]),
            Ty::Text => quote!(&'src ::core::primitive::str),
            Ty::Bool => quote!(::core::primitive::bool),
            Ty::Span => {
                let krate = &settings.krate;
                quote!(#krate::Span)
            }
            Ty::Tuple(_) | Ty::Broken => quote!((#(#parts,)*)),
            Ty::Option(_) => quote!(::core::option::Option<#(#parts)*>),
            Ty::Vec(_) => quote!(::std::vec::Vec<#(#parts)*>),
            Ty::Box(_) | Ty::Indirect(_) => quote!(::std::boxed::Box<#(#parts)*>),
            Ty::Node(rule, _) => {
                let used = parts
                    .zip(&self.uses[*rule])
                    .filter(|(_, used)| **used)
                    .map(|(part, _)| part);
                let all: Vec<TokenStream> = self.borrows[*rule]
                    .then(|| quote!('src))
                    .into_iter()
                    .chain(used)
                    .collect();
                let name = &self.infer.model.rules[*rule].name;
                if all.is_empty() {
                    quote!(#name)
                } else {
                    quote!(#name<#(#all),*>)
                }
            }
            Ty::Param(name) => quote!(#name),
            Ty::Opaque(tokens, bindings) => self.bind(tokens.clone(), bindings),
        }
    }

    /// Puts types in the place of parameters, in the user's code.
    pub fn bind(&self, tokens: TokenStream, bindings: &[(Ident, Ty)]) -> TokenStream {
        if bindings.is_empty() {
            return tokens;
        }
        rewrite(tokens, &|before, token, after| {
            let (_, ty) = bindings
                .iter()
                .find(|(param, _)| matches!(token, TokenTree::Ident(name) if name == param))?;
            let joint = matches!(after, Some(TokenTree::Punct(p)) if p.spacing() == proc_macro2::Spacing::Joint);
            let ty = self.render(ty);
            (!is(before, '.')).then(|| {
                if is(after, ':') && joint {
                    quote!(<#ty>)
                } else {
                    ty
                }
            })
        })
    }

    /// A type as a message shows it.
    pub fn describe(&self, ty: &Ty) -> String {
        let text = self.render(ty).to_string().replace(' ', "");
        let roots = [
            "::core::primitive::",
            "::core::option::",
            "::std::vec::",
            "::std::boxed::",
            "::derivant::",
        ];
        let text = roots
            .into_iter()
            .fold(text, |text, root| text.replace(root, ""));
        text.replace(",)", ")")
            .replace(',', ", ")
            .replace("&'src", "&'src ")
    }

    /// Equal types have equal keys, unless an alias hides that.
    pub fn key(&self, ty: &Ty) -> String {
        self.render(ty).to_string()
    }
}
