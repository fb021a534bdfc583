//! Turns a pattern over fields into ordinary items, and an action that fills the fields.
//!
//! A term that holds `k` fields has a value from which a flat tuple of `k` can be taken. Each member
//! has a *shape*: the options and repetitions around the field in the pattern. At the end each shape
//! is fitted to the wrappers of the field's type.

mod fit;
mod info;
mod layout;

pub use info::{Core, FieldInfo, Wrapper, peel};

use crate::model::*;
use crate::report::Report;
use crate::scope::nearest;
use crate::syntax_tree::{is_scalar, local};
use fit::{fit, misfit, unfit};
use layout::{Held, Layout, variable};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, Member, Result, Type, Visibility, parse_quote};

/// The items for a pattern, and the action that builds `path` from them.
pub fn translate(
    items: Vec<Item>,
    fields: &[FieldInfo],
    path: &TokenStream,
    model: &mut Model,
    report: &mut Report,
) -> Option<(Vec<Item>, Action)> {
    let mut translator = Translator {
        fields,
        model,
        next_tuple_field: 0,
    };
    let Sequence {
        items,
        layouts,
        held,
        unpack,
    } = report.ok(translator.sequence(items))?;
    let values = fields.iter().enumerate().map(|(at, field)| {
        let mut uses = held.iter().filter(|held| held.0 == at);
        let what = field.describe();
        report.ok(match (uses.next(), uses.next()) {
            (None, _) => Err(Error::new(
                field.span,
                format!(
                    "the pattern leaves out {what}; name it there{}",
                    match field.member {
                        Member::Named(_) => "",
                        Member::Unnamed(_) => ", with `_`",
                    }
                ),
            )),
            (_, Some(second)) => Err(Error::new(
                second.2,
                format!("the pattern uses {what} twice; for a list, write `x+ % \",\"`"),
            )),
            (Some((_, shape, span)), None) => fit(
                shape,
                &field.wrappers,
                field.is("bool"),
                variable(at).into_token_stream(),
            )
            .ok_or_else(|| Error::new(*span, misfit(shape, &field.wrappers, &what))),
        })
    });
    let values: Vec<TokenStream> = values
        .collect::<Vec<_>>()
        .into_iter()
        .collect::<Option<_>>()?;
    let members: Vec<&Member> = fields.iter().map(|field| &field.member).collect();
    let (numbers, variables) = (0..fields.len(), (0..fields.len()).map(variable));
    let datum = |(at, field): (usize, &FieldInfo)| {
        let shape = held
            .iter()
            .find(|own| own.0 == at)
            .map_or(&[][..], |own| &own.1);
        unfit(
            shape,
            &field.wrappers,
            field,
            &variable(at).into_token_stream(),
        )
    };
    let inverse = Inverse {
        fields: Some((
            quote!(#path { #(#members: ref #variables),* }),
            fields.iter().enumerate().map(datum).collect(),
        )),
        ..inverse(
            quote!(Tuple(&[#(__p::Recipe::Field(#numbers)),*])),
            &layouts,
        )
    };
    Some((
        items,
        verbatim(
            quote!({ #unpack #path { #(#members: #values),* } }),
            false,
            inverse,
        ),
    ))
}

fn verbatim(code: TokenStream, fallible: bool, inverse: Inverse) -> Action {
    Action {
        code: Box::new(syn::Expr::Verbatim(code)),
        fallible,
        inverse: Some(Box::new(inverse)),
    }
}

fn inverse(recipe: TokenStream, layouts: &[Layout]) -> Inverse {
    Inverse {
        fields: None,
        value: quote!(__p::Recipe::#recipe),
        layouts: layouts.iter().map(Layout::for_printer).collect(),
    }
}

struct Sequence {
    /// Those that hold fields have labels, and no other has.
    items: Vec<Item>,
    layouts: Vec<Layout>,
    held: Vec<Held>,
    /// Takes the labels apart into fields.
    unpack: TokenStream,
}

struct Translator<'a> {
    fields: &'a [FieldInfo],
    model: &'a mut Model,
    next_tuple_field: usize,
}

impl Translator<'_> {
    fn sequence(&mut self, mut items: Vec<Item>) -> Result<Sequence> {
        let (mut layouts, mut unpack) = (Vec::new(), TokenStream::new());
        for (at, item) in items.iter_mut().enumerate() {
            let layout = match item.label.take() {
                Some(label) => {
                    let field = self.field(&label)?;
                    Some(self.labelled(&mut item.term, field, label.span())?)
                }
                None => self.term(&mut item.term)?,
            };
            if let Some(layout) = layout {
                unpack.extend(layout.unpack(item.label.insert(local(&format!("item{at}")))));
                layouts.push(layout);
            }
        }
        Ok(Sequence {
            items,
            held: layouts.iter().flat_map(Layout::held).collect(),
            layouts,
            unpack,
        })
    }

    fn term(&mut self, term: &mut Term) -> Result<Option<Layout>> {
        let wrapped = |wrapper, inner: Option<Layout>| {
            inner.map(|inner| Layout::Wrapped(wrapper, Box::new(inner)))
        };
        match &mut term.kind {
            TermKind::Name(name, _) => {
                let field = self.field(name)?;
                term.kind = self.symbol(field, term.span)?;
                Ok(Some(Layout::Field(field, term.span)))
            }
            TermKind::Above(_, inner) => self.term(inner),
            TermKind::Optional(inner) => Ok(wrapped(Wrapper::Option, self.term(inner)?)),
            TermKind::Repeat(repeat) => {
                repeat.separator.iter().try_for_each(no_fields)?;
                Ok(wrapped(Wrapper::Vec, self.term(&mut repeat.item)?))
            }
            TermKind::Group(choices) => {
                let choices = std::mem::take(choices)
                    .into_iter()
                    .map(|items| self.sequence(items));
                let mut choices = choices.collect::<Result<Vec<_>>>()?;
                if choices.len() > 1 && choices.iter().any(|choice| !choice.held.is_empty()) {
                    return self.choice(choices, term).map(Some);
                }
                let layouts = std::mem::take(&mut choices[0].layouts);
                term.kind =
                    TermKind::Group(choices.into_iter().map(|choice| choice.items).collect());
                Ok(tuple(layouts))
            }
            _ => no_fields(term).map(|()| None),
        }
    }

    /// A choice between fields is a hidden rule. A field that some choice lacks is optional in it.
    fn choice(&mut self, choices: Vec<Sequence>, term: &mut Term) -> Result<Layout> {
        let (mut all, mut ways): (Vec<Held>, Vec<Vec<usize>>) = Default::default();
        for choice in &choices {
            let known = all.len();
            for (at, held) in choice.held.iter().enumerate() {
                let twice = choice.held[..at].iter().any(|earlier| earlier.0 == held.0);
                match all.iter().find(|known| known.0 == held.0) {
                    Some(known) if twice || known.1 != held.1 => {
                        return Err(Error::new(
                            held.2,
                            format!("the pattern uses {} twice", self.fields[held.0].describe()),
                        ));
                    }
                    Some(_) => {}
                    None => all.push(held.clone()),
                }
            }
            ways.push(all[known..].iter().map(|held| held.0).collect());
        }
        let has = |choice: &Sequence, field| choice.held.iter().any(|held| held.0 == field);
        let everywhere: Vec<bool> = all
            .iter()
            .map(|held| choices.iter().all(|c| has(c, held.0)))
            .collect();
        let (mut layouts, mut types) = (Vec::new(), Vec::new());
        for ((field, shape, span), &everywhere) in all.iter().zip(&everywhere) {
            let (mut layout, mut ty) = (
                Layout::Field(*field, *span),
                self.fields[*field].ty.to_token_stream(),
            );
            for &wrapper in shape
                .iter()
                .rev()
                .chain((!everywhere).then_some(&Wrapper::Option))
            {
                layout = Layout::Wrapped(wrapper, Box::new(layout));
                ty = if wrapper == Wrapper::Vec {
                    quote!(__p::Vec<#ty>)
                } else {
                    quote!(__p::Option<#ty>)
                };
            }
            layouts.push(layout);
            types.push(ty);
        }
        let alternatives = choices.into_iter().map(|choice| {
            let values =
                all.iter()
                    .zip(&everywhere)
                    .map(|(held, &everywhere)| match variable(held.0) {
                        value if everywhere => quote!(#value),
                        value if has(&choice, held.0) => quote!(__p::Some(#value)),
                        _ => quote!(__p::None),
                    });
            let (value, unpack) = (pack(values.collect()), &choice.unpack);
            let recipes = all
                .iter()
                .zip(&everywhere)
                .map(|(&(field, ..), &everywhere)| match () {
                    () if everywhere => quote!(Field(#field)),
                    () if has(&choice, field) => quote!(Some(&__p::Recipe::Field(#field))),
                    () => quote!(None),
                });
            let recipe = match &recipes.collect::<Vec<_>>()[..] {
                [only] => only.clone(),
                parts => quote!(Tuple(&[#(__p::Recipe::#parts),*])),
            };
            let action = verbatim(
                quote!({ #unpack #value }),
                false,
                inverse(recipe, &choice.layouts),
            );
            Alternative::new(term.span, choice.items, Build::Action(action))
        });
        let (alternatives, ty) = (alternatives.collect(), pack(types));
        term.kind = self.hidden(parse_quote!(#ty), alternatives, term.span);
        Ok(Layout::Choice(
            ways,
            tuple(layouts).expect("some choice has a field").into(),
        ))
    }

    /// A label fills a `bool`, a `Span`, or with its text any other field.
    fn labelled(&mut self, term: &mut Term, field: usize, span: Span) -> Result<Layout> {
        no_fields(term)?;
        let info = &self.fields[field];
        let (flag, borrowed) = (info.is("bool"), matches!(info.ty, Type::Reference(_)));
        let (wrapper, inner) = match &mut term.kind {
            TermKind::Optional(inner) if flag && matches!(inner.kind, TermKind::Literal(_)) => {
                return Ok(Layout::Field(field, span));
            }
            TermKind::Optional(inner) => (Wrapper::Option, &mut **inner),
            TermKind::Repeat(repeat) => (Wrapper::Vec, &mut repeat.item),
            TermKind::Span if info.is("Span") => return Ok(Layout::Field(field, span)),
            TermKind::Span => {
                return Err(Error::new(
                    span,
                    format!("`@` fills a `Span`, and {} is none", info.describe()),
                ));
            }
            _ if info.is("Span") => {
                return Err(Error::new(term.span, "a `Span` field is filled by `@`"));
            }
            _ => {
                let (text, ty) = (local("text"), &info.ty);
                let item = Item {
                    label: Some(text.clone()),
                    ..Term {
                        kind: TermKind::Text(Box::new(term.clone())),
                        span,
                    }
                    .into()
                };
                let action = match () {
                    () if flag => verbatim(
                        quote!({ let _ = #text; true }),
                        false,
                        inverse(quote!(Some(&__p::Recipe::Any)), &[]),
                    ),
                    () => verbatim(
                        quote!(<#ty as ::core::str::FromStr>::from_str(#text)),
                        true,
                        inverse(quote!(Field(0)), &[Layout::Field(0, span)]),
                    ),
                };
                term.kind = match borrowed {
                    true => item.term.kind,
                    false => self.hidden(
                        ty.clone(),
                        vec![Alternative::new(span, vec![item], Build::Action(action))],
                        span,
                    ),
                };
                return Ok(Layout::Field(field, span));
            }
        };
        Ok(Layout::Wrapped(
            wrapper,
            Box::new(self.labelled(inner, field, span)?),
        ))
    }

    fn hidden(&mut self, ty: Type, alternatives: Vec<Alternative>, span: Span) -> TermKind {
        let name = format_ident!("group{}{}", UNIQUE, self.model.rules.len(), span = span);
        let (kind, vis) = (RuleKind::Hidden(ty), Visibility::Inherited);
        self.model.rules.push(RuleDef {
            attrs: vec![],
            vis,
            name: name.clone(),
            params: vec![],
            kind,
            print: None,
            alternatives,
        });
        Term::name(&name).kind
    }

    fn symbol(&self, field: usize, span: Span) -> Result<TermKind> {
        let info = &self.fields[field];
        let (member, ty) = (
            &info.member,
            info.ty.to_token_stream().to_string().replace(' ', ""),
        );
        let label = if let Member::Named(name) = member {
            name.to_string()
        } else {
            "_".into()
        };
        let message = match info.core {
            Core::Token(ref name) | Core::Rule(ref name) => {
                let name = Term::name(&Ident::new(&name.unraw().to_string(), span));
                return Ok(match info.above {
                    Some(level) => TermKind::Above(level, Box::new(name)),
                    None => name.kind,
                });
            }
            Core::Broken => return Ok(TermKind::Broken),
            _ if info.is("Span") => {
                return Err(Error::new(
                    span,
                    format!("write `{label}:@` to fill a `Span`"),
                ));
            }
            _ if info.is("bool") => {
                return Err(Error::new(
                    span,
                    format!("write `{label}:\"word\"?` to fill a `bool`"),
                ));
            }
            _ if matches!(info.ty, Type::Reference(_)) || is_scalar(&ty) => {
                format!(
                    "{} needs a token to read it from: `#[token(r\"…\")]`",
                    info.describe()
                )
            }
            Core::Unknown { lone: true } => format!(
                "a lone derive knows only its own type. If `{ty}` is a rule, put both types in a module \
                 with `#[derivant::syntax]`; if it has `FromStr`, give the field a `#[token(r\"…\")]`"
            ),
            Core::Unknown { lone: false } => format!(
                "`{ty}` is no rule of this module; move it here, or, if it has `FromStr`, give the field a `#[token(r\"…\")]`"
            ),
        };
        Err(Error::new(info.ty.span(), message))
    }

    fn field(&mut self, name: &Ident) -> Result<usize> {
        let mut members = self.fields.iter().map(|field| &field.member);
        if name == "_" {
            self.next_tuple_field += 1;
            let next =
                members.position(|member| *member == Member::from(self.next_tuple_field - 1));
            return next.ok_or_else(|| {
                Error::new(
                    name.span(),
                    "`_` stands for the next tuple field, and none is left",
                )
            });
        }
        let names: Vec<String> = members
            .map(|member| member.to_token_stream().to_string().replace("r#", ""))
            .collect();
        let wanted = name.unraw().to_string();
        names
            .iter()
            .position(|name| *name == wanted)
            .ok_or_else(|| {
                let hint = nearest(&wanted, names.iter().map(String::as_str))
                    .map(|near| format!("did you mean `{near}`?"));
                let hint = hint.unwrap_or_else(|| {
                    "a pattern names fields, or `_` for the next tuple field".into()
                });
                Error::new(name.span(), format!("there is no field `{wanted}`; {hint}"))
            })
    }
}

fn tuple(mut layouts: Vec<Layout>) -> Option<Layout> {
    if layouts.len() > 1 {
        Some(Layout::Tuple(layouts))
    } else {
        layouts.pop()
    }
}

fn pack(mut parts: Vec<TokenStream>) -> TokenStream {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        quote!((#(#parts),*))
    }
}

fn no_fields(term: &Term) -> Result<()> {
    let mut found = None;
    term.visit(&mut |term| {
        found = found.or(matches!(term.kind, TermKind::Name(..)).then_some(term.span))
    });
    let message = "a field cannot stand in a separator, a lookahead, `$(…)` or under a label";
    found.map_or(Ok(()), |span| Err(Error::new(span, message)))
}
