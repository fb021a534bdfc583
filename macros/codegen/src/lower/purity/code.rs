//! The few forms of Rust in which an action or a conversion counts as pure.
//!
//! They move labels, literals and slices of the text into tuples, standard containers and generated
//! types. `Vec`, `Box`, `String`, `Some`, `None` and `vec!` are taken to be those of the prelude,
//! unless the grammar itself has a rule of that name.

use super::slices;
use crate::model::{RuleKind, Target};
use crate::types::{Ty, Types};
use derivant_engine::pattern::Pattern;
use proc_macro2::Ident;
use syn::punctuated::Punctuated;
use syn::{Expr, ExprMethodCall, Pat, Path, Stmt, Token};

/// What is known of a value's type, which says whose methods it has.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    Vec,
    Option,
    Other,
}

impl Kind {
    pub fn of(ty: &Ty) -> Self {
        match (ty, ty.opaque_name().as_deref()) {
            (Ty::Text, _) => Self::Text,
            // A worker has a value of an opaque type only if rustc has found that type standard.
            (Ty::Vec(_), _) | (_, Some("Vec")) => Self::Vec,
            (Ty::Option(_), _) | (_, Some("Option")) => Self::Option,
            _ => Self::Other,
        }
    }
}

/// Whether a conversion is a closure with a pure body. The token matches `pattern`, if there is one.
pub fn is_pure_conversion(types: &Types<'_>, conversion: &Expr, pattern: Option<&Pattern>) -> bool {
    let Expr::Closure(closure) = conversion else {
        return false;
    };
    let parameter = match closure.inputs.first() {
        Some(Pat::Type(typed)) => Some(&*typed.pat),
        untyped => untyped,
    };
    let labels = match parameter {
        Some(Pat::Ident(name)) => vec![(&name.ident, Kind::Text)],
        _ => Vec::new(),
    };
    let code = Code {
        types,
        labels,
        params: &[],
        pattern,
    };
    code.is_pure(&closure.body)
}

/// The names that some code can see.
pub struct Code<'a> {
    pub types: &'a Types<'a>,
    pub labels: Vec<(&'a Ident, Kind)>,
    /// The parameters of the rule, which stand for types.
    pub params: &'a [(Ident, Ty)],
    /// In a conversion, what its one label matches.
    pub pattern: Option<&'a Pattern>,
}

impl Code<'_> {
    pub fn is_pure(&self, code: &Expr) -> bool {
        self.kind(code).is_some()
    }

    /// The kind of the value, if the code is pure.
    fn kind(&self, code: &Expr) -> Option<Kind> {
        let is_pure = match code {
            Expr::Group(inner) => return self.kind(&inner.expr),
            Expr::Paren(inner) => return self.kind(&inner.expr),
            Expr::MethodCall(call) => return self.method(call),
            Expr::Reference(reference) => return self.slice(&reference.expr),
            Expr::Index(_) => return self.slice(code),
            Expr::Path(path) if path.qself.is_none() => match self.label(&path.path) {
                Some(kind) => return Some(kind),
                None => self.is_constructor(&path.path),
            },
            Expr::Lit(_) => true,
            Expr::Tuple(tuple) => self.are_pure(&tuple.elems),
            Expr::Call(call) => {
                let Expr::Path(function) = &*call.func else {
                    return None;
                };
                function.qself.is_none()
                    && self.is_constructor(&function.path)
                    && self.are_pure(&call.args)
            }
            Expr::Struct(literal) => {
                let fields = literal.fields.iter().map(|field| &field.expr);
                literal.qself.is_none()
                    && literal.rest.is_none()
                    && self.is_constructor(&literal.path)
                    && self.are_pure(fields)
            }
            Expr::Macro(call) if call.mac.path.is_ident("vec") => {
                let items = Punctuated::<Expr, Token![,]>::parse_terminated;
                self.are_pure(&call.mac.parse_body_with(items).ok()?)
            }
            Expr::Block(block) => (block.block.stmts.iter())
                .all(|statement| matches!(statement, Stmt::Expr(code, _) if self.is_pure(code))),
            _ => false,
        };
        is_pure.then_some(Kind::Other)
    }

    fn are_pure<'e>(&self, all: impl IntoIterator<Item = &'e Expr>) -> bool {
        all.into_iter().all(|code| self.is_pure(code))
    }

    fn label(&self, path: &Path) -> Option<Kind> {
        let found = self.labels.iter().find(|(name, _)| path.is_ident(*name));
        found.map(|&(_, kind)| kind)
    }

    fn method(&self, call: &ExprMethodCall) -> Option<Kind> {
        let arguments: Vec<&Expr> = call.args.iter().collect();
        let name = call.method.to_string();
        let is_pure = match (self.kind(&call.receiver)?, &*name, &arguments[..]) {
            (Kind::Text, "trim" | "trim_start" | "trim_end", []) => return Some(Kind::Text),
            (Kind::Text, "to_owned" | "to_string", [])
            | (Kind::Text | Kind::Vec, "len" | "is_empty", [])
            | (Kind::Option, "is_some" | "is_none", []) => true,
            (Kind::Vec, "push", [item]) => self.is_pure(item),
            (Kind::Vec, "extend", [items]) => matches!(self.kind(items)?, Kind::Vec | Kind::Option),
            (Kind::Vec, "append", [Expr::Reference(items)]) => self.kind(&items.expr)? == Kind::Vec,
            _ => false,
        };
        is_pure.then_some(Kind::Other)
    }

    /// A slice of a token's text, such as `text[1..text.len() - 1]`, that is sure not to panic.
    fn slice(&self, code: &Expr) -> Option<Kind> {
        let (text, _) = self.labels.first()?;
        slices::cannot_panic(code, text, self.pattern?).then_some(Kind::Text)
    }

    /// Whether the path names a standard constructor, or a struct or variant that the macro declares.
    fn is_constructor(&self, path: &Path) -> bool {
        let names: Vec<&Ident> = path.segments.iter().map(|segment| &segment.ident).collect();
        let is_hidden = |name: &Ident| {
            self.params.iter().any(|(param, _)| param == name)
                || self.labels.iter().any(|(label, _)| *label == name)
        };
        if path.leading_colon.is_some() || is_hidden(names[0]) {
            return false;
        }
        let Some(Target::Rule(rule)) = self.types.infer.scope.get(names[0]) else {
            let names: Vec<String> = names.iter().map(ToString::to_string).collect();
            return matches!(
                &*names.join("::"),
                "Some" | "None" | "Vec::new" | "Box::new" | "String::new"
            );
        };
        let def = &self.types.infer.model.rules[rule];
        match (&def.kind, &names[1..]) {
            (RuleKind::Struct, []) => true,
            (RuleKind::Enum, [variant]) => (def.alternatives.iter())
                .any(|alternative| alternative.name.as_ref() == Some(variant)),
            _ => false,
        }
    }
}
