//! The type of each term.

use super::ty::Ty;
use crate::model::{Item, Model, RuleKind, Scope, Target, Term, UseDef, UsedValue, Yield, valued};
use crate::rust::{
    Pointee, arguments, bare, is_text, last_ident, mentions, pointee, replace_names, sole_argument,
    with_src,
};
use proc_macro2::{Ident, Span};
use quote::ToTokens;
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
    /// Whether a generated type holds the value, so that its repetitions lie in the arena, if any.
    pub in_field: bool,
}

impl Inference<'_> {
    pub fn has_arena(self) -> bool {
        self.model.settings.arena.is_some()
    }

    pub fn for_field(self) -> Self {
        Self {
            in_field: true,
            ..self
        }
    }

    /// The type of a term's value, in a rule with these parameters.
    pub fn term(self, term: &Term, params: &[Ident]) -> Result<Ty, Box<Clash>> {
        Ok(match term.yields() {
            Yield::Text => Ty::Text,
            Yield::Flag => Ty::Bool,
            Yield::Span => Ty::Span,
            Yield::Nothing => Ty::UNIT,
            Yield::Named(name, arguments) => self.named(name, arguments, params),
            Yield::Same(inner) => self.term(inner, params)?,
            Yield::Argument(inner) => self.argument(inner, params),
            Yield::Option(inner) => Ty::Option(Box::new(self.term(inner, params)?)),
            Yield::List(item) if self.in_field && self.has_arena() => {
                Ty::Slice(Box::new(self.term(item, params)?))
            }
            Yield::List(item) => Ty::Vec(Box::new(self.term(item, params)?)),
            Yield::Choice(choices) => self.choice(choices, term.span, params)?,
            Yield::Broken => Ty::Broken,
        })
    }

    fn named(self, name: &Ident, arguments: &[Term], params: &[Ident]) -> Ty {
        if params.contains(name) {
            return Ty::Param(name.clone());
        }
        match self.scope.get(name) {
            Some(Target::Token(token)) => match &self.model.tokens[token].value {
                Some(conversion) => self.written(&conversion.ty, &[]),
                None => Ty::Text,
            },
            Some(Target::Rule(rule)) => {
                let arguments = (arguments.iter().enumerate())
                    .map(|(at, term)| self.for_parameter(rule, at).argument(term, params));
                self.rule(rule, arguments.collect())
            }
            None => Ty::Broken,
        }
    }

    /// How to infer an argument of a rule. Where a value cannot be taken apart to move its lists
    /// into the arena, they have one type wherever the rule is used.
    pub fn for_parameter(self, rule: usize, at: usize) -> Self {
        if !self.has_arena() {
            return self;
        }
        let params = &self.model.rules[rule].params;
        let value = self.rule(rule, params.iter().cloned().map(Ty::Param).collect());
        let is_param = |ty: &Ty| matches!(ty, Ty::Param(name) if Some(name) == params.get(at));
        let lies_in =
            |is_holder: fn(&Ty) -> bool| value.any(&|ty| is_holder(ty) && ty.any(&is_param));
        let in_field = lies_in(|ty| matches!(ty, Ty::Node(..) | Ty::Ref(_) | Ty::Slice(_)))
            || (self.in_field && !lies_in(|ty| matches!(ty, Ty::Opaque(..))));
        Self { in_field, ..self }
    }

    /// An argument's value may go unused, as a separator's does, so its choices may differ in type.
    pub fn argument(self, term: &Term, params: &[Ident]) -> Ty {
        self.term(term, params).unwrap_or(Ty::UNIT)
    }

    /// The one type that all the choices of a group must have.
    fn choice(
        self,
        choices: &[Vec<Item>],
        group: Span,
        params: &[Ident],
    ) -> Result<Ty, Box<Clash>> {
        let type_of = |items: &[Item]| {
            if is_textual(items, choices.len()) {
                Ok(Ty::Text)
            } else {
                self.sequence(items, params)
            }
        };
        let Some((first, others)) = choices.split_first() else {
            return Ok(Ty::UNIT);
        };
        let mut first = type_of(first)?;
        for items in others {
            let other = type_of(items)?.moved_like(&first);
            first = first.moved_like(&other);
            if first.clashes(&other, self.strict) {
                return Err(Box::new(Clash {
                    span: items.first().map_or(group, |item| item.term.span),
                    types: [first, other],
                    lacks_value: choices.iter().any(|items| valued(items).is_empty()),
                }));
            }
        }
        Ok(first)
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
            RuleKind::Used(used) => match &used.value {
                UsedValue::Written(ty) => self.written(ty, &[]),
                UsedValue::Itself | UsedValue::Output => Ty::Used(rule),
            },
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
        let is_list_or_reference = |ty: &Ty| matches!(ty, Ty::Vec(_) | Ty::Slice(_) | Ty::Ref(_));
        let is_worth_seeing = |seen: &Ty| {
            matches!(seen, Ty::Text | Ty::Bool)
                || seen.is_unit()
                || seen.any(&|part| matches!(part, Ty::Node(..) | Ty::Used(_) | Ty::Param(_)))
                || (self.has_arena() && seen.any(&is_list_or_reference))
        };
        if let Some(seen) = self.see_through(ty, params).filter(is_worth_seeing) {
            return seen;
        }
        // Outside the actions, the name of a used rule is not in scope.
        let tokens = replace_names(with_src(ty), |name| {
            let used = self.used(name).filter(|_| !params.contains(name))?;
            Some(
                used.path()
                    .map_or(with_src(&used.rule), ToTokens::into_token_stream),
            )
        });
        let bindings = params
            .iter()
            .filter(|param| mentions(tokens.clone(), &param.to_string()))
            .map(|param| (param.clone(), Ty::Param(param.clone())))
            .collect();
        Ty::Opaque(tokens, bindings)
    }

    fn used(&self, name: &Ident) -> Option<&UseDef> {
        let Target::Rule(rule) = self.scope.get(name)? else {
            return None;
        };
        match &self.model.rules[rule].kind {
            RuleKind::Used(used) => Some(used),
            _ => None,
        }
    }

    fn see_through(self, ty: &Type, params: &[Ident]) -> Option<Ty> {
        let path = match bare(ty) {
            Type::Tuple(tuple) if tuple.elems.len() != 1 => {
                let parts = tuple.elems.iter().map(|part| self.written(part, params));
                return Some(Ty::Tuple(parts.collect()));
            }
            Type::Reference(_) if is_text(ty, self.model.settings.unit) => return Some(Ty::Text),
            Type::Reference(_) if self.has_arena() => {
                return Some(match pointee(ty)? {
                    Pointee::One(inner) => Ty::Ref(Box::new(self.written(inner, params))),
                    Pointee::Many(item) => Ty::Slice(Box::new(self.written(item, params))),
                });
            }
            Type::Path(path) if path.qself.is_none() => &path.path,
            _ => return None,
        };
        let name = last_ident(ty)?;
        let plain = path.segments.len() == 1 && path.leading_colon.is_none();
        if plain && params.contains(name) {
            return Some(Ty::Param(name.clone()));
        }
        if let Some(Target::Rule(rule)) = self.scope.get(name).filter(|_| plain) {
            if let Some(used) = self.used(name) {
                return (!matches!(used.value, UsedValue::Written(_))).then_some(Ty::Used(rule));
            }
            let types = arguments(ty)
                .into_iter()
                .filter_map(|argument| match argument {
                    GenericArgument::Type(ty) => Some(self.written(ty, params)),
                    _ => None,
                });
            let types: Vec<Ty> = types.collect();
            let def = &self.model.rules[rule];
            return (def.is_generated() && types.len() == def.params.len())
                .then_some(Ty::Node(rule, types));
        }
        let root = &path.segments[0].ident;
        let is_standard = root == "std" || root == "core" || root == "alloc";
        if !plain && !is_standard {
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
    let mut terms = items
        .iter()
        .map(|item| &item.term)
        .filter(|term| !term.is_hook());
    let is_one_literal = terms.next().is_some_and(Term::is_literal) && terms.next().is_none();
    valued(items).is_empty() && (choices > 1 || is_one_literal)
}
