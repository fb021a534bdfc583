//! The type of each term.

use super::Ty;
use crate::model::{Item, Model, RuleKind, Target, Term, TermKind, valued};
use crate::scope::Scope;
use crate::syntax_tree::{arguments, bare, last_ident, mentions, sole_argument, with_src};
use proc_macro2::{Ident, Span};
use syn::{GenericArgument, Type};

/// Two choices of a group have different types.
pub struct Clash {
    pub span: Span,
    pub types: [Ty; 2],
    /// Whether some choice has no value, so that its text stands for one.
    pub lacks_value: bool,
}

#[derive(Clone, Copy)]
pub struct Inference<'m> {
    pub model: &'m Model,
    pub scope: &'m Scope,
    /// Whether choices clash unless their types are spelled alike.
    pub strict: bool,
}

impl Inference<'_> {
    /// The type of a term's value, in a rule with these parameters.
    pub fn term(self, term: &Term, params: &[Ident]) -> Result<Ty, Box<Clash>> {
        Ok(match &term.kind {
            TermKind::Literal(_) | TermKind::Layout(_) | TermKind::Text(_) => Ty::Text,
            TermKind::Name(name, _) if params.contains(name) => Ty::Param(name.clone()),
            TermKind::Name(name, arguments) => match self.scope.get(name) {
                Some(Target::Token(token)) => self.model.tokens[token]
                    .value
                    .as_ref()
                    .map_or(Ty::Text, |value| self.written(&value.ty, &[])),
                Some(Target::Rule(rule)) => {
                    // An argument's value may go unused, as a separator's does.
                    let arguments = arguments
                        .iter()
                        .map(|term| self.term(term, params).unwrap_or(Ty::UNIT));
                    self.rule(rule, arguments.collect())
                }
                None => Ty::Broken,
            },
            TermKind::Optional(inner) if matches!(inner.kind, TermKind::Literal(_)) => Ty::Bool,
            TermKind::Optional(inner) => Ty::Option(Box::new(self.term(inner, params)?)),
            TermKind::Repeat(repeat) => Ty::Vec(Box::new(self.term(&repeat.item, params)?)),
            TermKind::Group(choices) => {
                let mut types =
                    choices
                        .iter()
                        .map(|items| match is_textual(items, choices.len()) {
                            true => Ok((
                                Ty::Text,
                                items.first().map_or(term.span, |item| item.term.span),
                            )),
                            false => Ok::<_, Box<Clash>>((
                                self.sequence(items, params)?,
                                items.first().map_or(term.span, |item| item.term.span),
                            )),
                        });
                let (first, _) = types.next().unwrap_or(Ok((Ty::UNIT, term.span)))?;
                for other in types {
                    let (other, span) = other?;
                    if first.clashes(&other, self.strict) {
                        let lacks_value = choices.iter().any(|items| valued(items).is_empty());
                        return Err(Box::new(Clash {
                            span,
                            types: [first, other],
                            lacks_value,
                        }));
                    }
                }
                first
            }
            TermKind::Above(_, inner) => self.term(inner, params)?,
            TermKind::Not(_) => Ty::UNIT,
            TermKind::Span => Ty::Span,
            TermKind::Argument(inner) => self.term(inner, params).unwrap_or(Ty::UNIT),
            TermKind::Broken => Ty::Broken,
        })
    }

    pub fn sequence(self, items: &[Item], params: &[Ident]) -> Result<Ty, Box<Clash>> {
        valued(items)
            .into_iter()
            .map(|at| self.term(&items[at].term, params))
            .collect::<Result<_, _>>()
            .map(Ty::pack)
    }

    /// The type of a rule's value.
    pub fn rule(self, rule: usize, arguments: Vec<Ty>) -> Ty {
        let def = &self.model.rules[rule];
        match &def.kind {
            RuleKind::Struct | RuleKind::Enum => Ty::Node(rule, arguments),
            RuleKind::Actions(ty)
            | RuleKind::Part(ty)
            | RuleKind::Derived(ty)
            | RuleKind::Hidden(ty) => self
                .written(ty, &def.params)
                .substitute(&def.params, &arguments),
        }
    }

    /// A type that the user wrote. Generated types and parameters are found inside the standard
    /// containers, so that they get their boxes and their lifetime there too.
    pub fn written(self, ty: &Type, params: &[Ident]) -> Ty {
        let seen = self.see_through(ty, params);
        seen.filter(|seen| {
            matches!(seen, Ty::Text | Ty::Bool)
                || seen.any(&|ty| matches!(ty, Ty::Node(..) | Ty::Param(_)))
                || matches!(seen, Ty::Tuple(parts) if parts.is_empty())
        })
        .unwrap_or_else(|| {
            let tokens = with_src(ty);
            let used = params
                .iter()
                .filter(|param| mentions(tokens.clone(), &param.to_string()));
            Ty::Opaque(
                tokens.clone(),
                used.map(|param| (param.clone(), Ty::Param(param.clone())))
                    .collect(),
            )
        })
    }

    fn see_through(self, ty: &Type, params: &[Ident]) -> Option<Ty> {
        let path = match bare(ty) {
            Type::Tuple(tuple) if tuple.elems.len() != 1 => {
                return Some(Ty::Tuple(
                    tuple
                        .elems
                        .iter()
                        .map(|part| self.written(part, params))
                        .collect(),
                ));
            }
            Type::Reference(_) => {
                let text = if self.model.settings.unit.last() == char::MAX {
                    "&'srcstr"
                } else {
                    "&'src[u8]"
                };
                return (with_src(ty).to_string().replace(' ', "") == text).then_some(Ty::Text);
            }
            Type::Path(path) if path.qself.is_none() => &path.path,
            _ => return None,
        };
        let (name, plain) = (
            last_ident(ty)?,
            path.segments.len() == 1 && path.leading_colon.is_none(),
        );
        if plain && params.contains(name) {
            return Some(Ty::Param(name.clone()));
        }
        if let Some(Target::Rule(rule)) = self.scope.get(name).filter(|_| plain) {
            let types = arguments(ty)
                .into_iter()
                .filter_map(|argument| match argument {
                    GenericArgument::Type(ty) => Some(self.written(ty, params)),
                    _ => None,
                });
            let (types, def): (Vec<Ty>, _) = (types.collect(), &self.model.rules[rule]);
            return (def.is_generated() && types.len() == def.params.len())
                .then_some(Ty::Node(rule, types));
        }
        if !plain
            && !["std", "core", "alloc"]
                .iter()
                .any(|root| path.segments[0].ident == root)
        {
            return None;
        }
        let inner = sole_argument(ty).map(|(_, inner)| Box::new(self.written(inner, params)));
        match &*name.to_string() {
            "bool" => Some(Ty::Bool),
            "Option" => inner.map(Ty::Option),
            "Vec" => inner.map(Ty::Vec),
            "Box" => inner.map(Ty::Box),
            _ => None,
        }
    }
}

/// Whether one of a group's `choices` has its text as its value: it has no other, and it is a
/// literal or not the only choice.
pub fn is_textual(items: &[Item], choices: usize) -> bool {
    valued(items).is_empty()
        && (choices > 1
            || matches!(
                items,
                [Item {
                    term: Term {
                        kind: TermKind::Literal(_),
                        ..
                    },
                    ..
                }]
            ))
}
