//! Writes the typed stacks, and one reduction function for each production.

use super::declare::is_named;
use super::signature::{input_type, state_type};
use crate::lower::{Lowered, Make, Place, Reduction, Slot, Stack, Value};
use crate::model::{Action, Conversion, Matcher, valued};
use crate::rust::{local, mentions};
use crate::types::{Ty, Types};
use derivant_engine::grammar::Unit;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Expr;
use syn::spanned::Spanned;

pub fn stack_name(stack: Stack) -> Ident {
    format_ident!("stack{}", stack.0)
}

pub fn stacks(types: &Types<'_>, lowered: &Lowered) -> TokenStream {
    let emitter = Emitter {
        types,
        lowered,
        this: local("this"),
        children: local("children"),
        mask: local("mask"),
        node: local("node"),
    };
    let Emitter {
        this,
        children,
        mask,
        ..
    } = &emitter;
    let names: Vec<Ident> = (0..lowered.stacks.len())
        .map(|at| stack_name(Stack(at)))
        .collect();
    let stack_types = lowered.stacks.iter().map(|ty| types.render(ty));
    let (input_type, state_type) = (input_type(types), state_type(types));
    let [input, state, production, stack, count] =
        ["input", "state", "production", "stack", "count"].map(local);
    let numbers = 0..names.len() as u32;

    let reducing = (0u32..)
        .zip(&lowered.reductions)
        .filter(|(at, _)| lowered.grammar.productions[*at as usize].reduces)
        .chain((lowered.reductions.len() as u32..).zip(&lowered.invalid));
    let (arms, functions): (Vec<_>, Vec<_>) = reducing
        .map(|(at, reduction)| {
            let (name, body) = (format_ident!("__reduce{at}"), emitter.reduction(reduction));
            // Inlined into one large match, they would all count as cold and share its large frame.
            let function = quote! {
                #[inline(never)]
                fn #name<'src>(#this: &mut __Stacks<'src, '_>, #children: &mut __p::Children, #mask: ::core::primitive::u32) -> __p::Result<(), __p::Failure> {
                    #body
                }
            };
            (quote!(#at => #name(self, #children, #mask),), function)
        })
        .unzip();
    let conversions = types.infer.model.tokens.iter().enumerate();
    let conversions =
        conversions.filter_map(|(at, token)| Some(emitter.conversion(at, token.value.as_ref()?)));
    quote! {
        #[allow(dead_code, clippy::type_complexity, clippy::vec_box)]
        struct __Stacks<'src, '__state> {
            input: &'src #input_type,
            state: &'__state mut #state_type,
            #(#names: __p::Vec<#stack_types>,)*
        }

        impl<'src, '__state> __Stacks<'src, '__state> {
            #[inline]
            fn new(#input: &'src #input_type, #state: &'__state mut #state_type) -> Self {
                Self { input: #input, state: #state, #(#names: __p::Vec::new(),)* }
            }
        }

        impl __p::Reduce for __Stacks<'_, '_> {
            fn reduce(&mut self, #children: &mut __p::Children, #mask: ::core::primitive::u32, #production: __p::ProductionId) -> __p::Result<(), __p::Failure> {
                match #production.0 {
                    #(#arms)*
                    _ => __p::Ok(()),
                }
            }

            fn discard(&mut self, #stack: ::core::primitive::u32, #count: ::core::primitive::usize) {
                match #stack {
                    #(#numbers => __p::discard(&mut self.#names, #count),)*
                    _ => {}
                }
            }
        }

        #(#functions)*
        #(#conversions)*
    }
}

struct Emitter<'a> {
    types: &'a Types<'a>,
    lowered: &'a Lowered,
    this: Ident,
    children: Ident,
    mask: Ident,
    node: Ident,
}

impl Emitter<'_> {
    fn reduction(&self, reduction: &Reduction) -> TokenStream {
        let Self {
            this,
            children,
            node,
            ..
        } = self;
        let Reduction {
            slots,
            extends,
            make,
            result,
            span,
        } = reduction;
        let target = match *result {
            Place::Stack(stack) | Place::Items(stack) => Some(stack),
            Place::Text => None,
        };
        // A value that would be popped and pushed back stays where it is.
        let on_target = |slot: &&Slot| matches!(slot.place, Place::Stack(s) | Place::Items(s) if Some(s) == target);
        let kept = match *make {
            Make::Value(Value::Slot(at)) if slots.iter().filter(on_target).count() == 1 => Some(at)
                .filter(|&at| {
                    slots[at].bit.is_none() && Some(slots[at].place) == target.map(Place::Stack)
                }),
            _ => None,
        };
        let takes = slots
            .iter()
            .enumerate()
            .rev()
            .map(|(at, slot)| self.take(at, slot, kept == Some(at)));
        let extend = extends.then(|| quote!(#children.extend(&mut #node);));
        let close = match result {
            Place::Text => quote!(close_text),
            Place::Stack(_) => quote!(close),
            Place::Items(_) => quote!(close_item),
        };
        let push = target.filter(|_| kept.is_none()).map(|stack| {
            let (name, ty, value) =
                (stack_name(stack), &self.lowered.stacks[stack.0], local("value"));
            let (made, ty) = (self.make(reduction, ty), self.types.render(ty));
            let made = if matches!(make, Make::Value(_)) { respan(made, *span) } else { made };
            quote!(__p::make_room(&mut #this.#name); let #value: #ty = #made; #this.#name.push(#value);)
        });
        let mutable = (!slots.is_empty() || *extends).then(|| quote!(mut));
        quote! {
            let #mutable #node = #children.open();
            #(#takes)*
            #extend
            #children.#close(&#node)?;
            #push
            __p::Ok(())
        }
    }

    /// Binds a child: its span if it is text, and otherwise its value.
    fn take(&self, at: usize, slot: &Slot, kept: bool) -> TokenStream {
        let (
            Self {
                this,
                children,
                mask,
                node,
                ..
            },
            levels,
            child,
        ) = (self, slot.levels, child(at));
        let mark = if slot.is_read {
            quote!(#children.take(&mut #node, #levels))
        } else {
            quote!(#children.pass(&mut #node))
        };
        let taken = match slot.place {
            Place::Text if !slot.is_read => quote!(#children.pass(&mut #node)),
            Place::Text => quote!(#children.text(&mut #node)),
            Place::Stack(_) if kept => mark,
            Place::Stack(stack) => {
                let stack = stack_name(stack);
                quote!({ #mark; __p::pop(&mut #this.#stack) })
            }
            Place::Items(stack) => {
                let stack = stack_name(stack);
                quote!(__p::pop_items(&mut #this.#stack, #mark))
            }
        };
        match slot.bit.map(|bit| 1u32 << bit) {
            Some(bit) => {
                quote!(let #child = if #mask & #bit == 0 { __p::None } else { __p::Some(#taken) };)
            }
            None => quote!(let #child = #taken;),
        }
    }

    fn make(&self, reduction: &Reduction, ty: &Ty) -> TokenStream {
        let value = |value: &Value| self.value(value, &reduction.slots);
        match &reduction.make {
            Make::Value(own) => value(own),
            Make::Construct {
                rule,
                alternative,
                fields,
            } => {
                let def = &self.types.infer.model.rules[*rule];
                let (name, written) = (&def.name, &def.alternatives[*alternative]);
                let tys = &self.types.fields[*rule][*alternative];
                let values = fields
                    .iter()
                    .zip(tys)
                    .map(|(field, ty)| boxed(ty, value(field)));
                let labels = valued(&written.items)
                    .into_iter()
                    .map(|at| &written.items[at].label);
                let body = match (is_named(written), fields.len()) {
                    (true, _) => quote!({ #(#labels: #values),* }),
                    (false, 0) => quote!(),
                    (false, _) => quote!((#(#values),*)),
                };
                let variant = written.name.iter();
                quote!(#name #(::#variant)* #body)
            }
            Make::Action {
                action,
                labels,
                params,
                ..
            } => {
                let node = &self.node;
                let labels = labels.iter().map(|(label, own)| {
                    let own = value(own);
                    quote!(#[allow(unused_mut)] let mut #label = #own;)
                });
                let code = self.types.bind(action.code.to_token_stream(), params);
                let block = matches!(*action.code, syn::Expr::Block(_) | syn::Expr::Verbatim(_))
                    && code.clone().into_iter().count() == 1;
                let body = if block { code } else { quote!({ #code }) };
                let ty = self.result_type(action, ty);
                let run = self.checked(
                    action,
                    quote!(__p::act(|| -> #ty #body)),
                    &|cause| quote!(action(#node.span(), #cause)),
                );
                let state = self.state();
                quote!({ #(#labels)* #state #run })
            }
        }
    }

    fn value(&self, value: &Value, slots: &[Slot]) -> TokenStream {
        let Self {
            this,
            children,
            node,
            ..
        } = self;
        match *value {
            Value::Slot(at) => match (slots[at], child(at), local("span")) {
                (
                    Slot {
                        place: Place::Text,
                        bit: None,
                        ..
                    },
                    child,
                    _,
                ) => {
                    quote!(&#this.input[#child])
                }
                (
                    Slot {
                        place: Place::Text, ..
                    },
                    child,
                    span,
                ) => {
                    quote!(#child.map(|#span| &#this.input[#span]))
                }
                (_, child, _) => quote!(#child),
            },
            Value::Present(at) | Value::OrEmpty(at) => {
                let (child, method) = (
                    child(at),
                    if matches!(value, Value::Present(_)) {
                        quote!(is_some)
                    } else {
                        quote!(unwrap_or_default)
                    },
                );
                quote!(#child.#method())
            }
            Value::Convert(at, token) => {
                let (child, function) = (child(at), format_ident!("__convert{token}"));
                quote!(#function(#this, #child)?)
            }
            Value::Span => quote!(#children.span(&#node)),
            Value::Text => quote!(&#this.input[#node.span()]),
            Value::Tuple(ref parts) => {
                let parts = parts.iter().map(|part| self.value(part, slots));
                quote!((#(#parts,)*))
            }
        }
    }

    fn conversion(&self, at: usize, conversion: &Conversion) -> TokenStream {
        let (this, [span, text]) = (&self.this, ["span", "text"].map(local));
        let own = self.types.infer.written(&conversion.ty, &[]);
        let (ty, name) = (
            self.types.render(&own),
            &self.lowered.grammar.tokens[self.lowered.tokens[at].index()].name,
        );
        let failure = |cause| quote!(conversion(#name, #span, #cause));
        let converted = match (
            &conversion.function,
            &self.types.infer.model.tokens[at].matcher,
        ) {
            (Some(action), Matcher::Foreign(pattern)) => {
                let (code, result, token) =
                    (&action.code, self.result_type(action, &own), local("token"));
                let value = quote!(__p::act(|| -> #result {
                    for #token in #this.input.__at(#span) {
                        #[allow(unreachable_patterns, clippy::single_match)]
                        match #token { #pattern => return #code, _ => {} }
                    }
                    ::core::unreachable!("the token matched when it was read")
                }));
                self.checked(action, value, &failure)
            }
            (Some(action), _) => {
                let (code, result) = (&action.code, self.result_type(action, &own));
                self.checked(
                    action,
                    quote!(__p::convert::<_, #result>(#text, #code)),
                    &failure,
                )
            }
            _ if matches!(own, Ty::Text) => quote!(#text),
            _ => {
                let parse =
                    quote_spanned!(conversion.ty.span()=> <#ty as ::core::str::FromStr>::from_str);
                let text = match self.types.infer.model.settings.unit {
                    Unit::Char => quote!(#text),
                    Unit::Byte => unwrapped(&quote!(::core::str::from_utf8(#text)), &failure),
                };
                unwrapped(&quote!(#parse(#text)), &failure)
            }
        };
        let (function, state) = (format_ident!("__convert{at}"), self.state());
        quote! {
            #[inline]
            #[allow(dead_code)]
            fn #function<'src>(#this: &mut __Stacks<'src, '_>, #span: __p::Span) -> __p::Result<#ty, __p::Failure> {
                let #text = &#this.input[#span];
                #state
                __p::Ok(#converted)
            }
        }
    }

    /// What an action returns. One that says `Ok` and never `Err` may fail only through `?`, which
    /// leaves rustc no way to infer the error's type.
    fn result_type(&self, action: &Action, ty: &Ty) -> TokenStream {
        let (ty, code) = (self.types.render(ty), action.code.to_token_stream());
        match action.fallible {
            false => ty,
            true if ends_in_ok(&action.code) && !mentions(code, "Err") => {
                quote!(__p::Result<#ty, __p::AnyError>)
            }
            true => quote!(__p::Result<#ty, _>),
        }
    }

    fn checked(&self, action: &Action, call: TokenStream, failure: Failure<'_>) -> TokenStream {
        if action.fallible {
            unwrapped(&call, failure)
        } else {
            call
        }
    }

    fn state(&self) -> Option<TokenStream> {
        let (this, (_, span)) = (&self.this, self.types.infer.model.settings.state.as_ref()?);
        let state = Ident::new("state", *span);
        Some(quote!(#[allow(unused_variables)] let #state = &mut *#this.state;))
    }
}

/// Calls a constructor of the runtime's `Failure` with a cause.
type Failure<'a> = &'a dyn Fn(TokenStream) -> TokenStream;

/// The value of a `Result`, or an early return.
fn unwrapped(result: &TokenStream, failure: Failure<'_>) -> TokenStream {
    let [value, error] = ["value", "error"].map(local);
    let failure = failure(quote!((&&&&__p::Probe::of(&#error)).cause(#error)));
    quote! {
        match #result {
            __p::Ok(#value) => #value,
            __p::Err(#error) => {
                #[allow(unused_imports)]
                use __p::{ViaBox as _, ViaDebug as _, ViaDisplay as _, ViaError as _};
                return __p::Err(__p::Failure::#failure);
            }
        }
    }
}

/// Adds the boxes that the field's type has and its value lacks.
fn boxed(ty: &Ty, value: TokenStream) -> TokenStream {
    let part = |at: usize| local(&format!("part{at}"));
    match ty {
        _ if !ty.any(&|ty| matches!(ty, Ty::Indirect(_))) => value,
        Ty::Option(inner) => {
            let (name, inner) = (part(0), boxed(inner, part(0).into_token_stream()));
            quote!(#value.map(|#name| #inner))
        }
        Ty::Tuple(tys) => {
            let names = (0..tys.len()).map(part);
            let parts = tys
                .iter()
                .enumerate()
                .map(|(at, ty)| boxed(ty, part(at).into_token_stream()));
            quote!({ let (#(#names,)*) = #value; (#(#parts,)*) })
        }
        _ => quote!(__p::Box::new(#value)),
    }
}

fn child(at: usize) -> Ident {
    local(&format!("child{at}"))
}

/// Makes errors in generated code point at the user's alternative.
fn respan(tokens: TokenStream, span: Span) -> TokenStream {
    let located = |mut token: proc_macro2::TokenTree| {
        token.set_span(token.span().located_at(span));
        token
    };
    tokens.into_iter().map(located).collect()
}

/// Whether every way through an action, or through a conversion's closure, ends in `Ok(…)`.
fn ends_in_ok(code: &Expr) -> bool {
    let block = |block: &syn::Block| matches!(block.stmts.last(), Some(syn::Stmt::Expr(last, None)) if ends_in_ok(last));
    match code {
        Expr::Call(call) => matches!(&*call.func, Expr::Path(path) if path.path.is_ident("Ok")),
        Expr::Closure(closure) => {
            matches!(closure.output, syn::ReturnType::Default) && ends_in_ok(&closure.body)
        }
        Expr::Group(inner) => ends_in_ok(&inner.expr),
        Expr::Block(inner) => block(&inner.block),
        Expr::If(test) => {
            block(&test.then_branch)
                && test
                    .else_branch
                    .as_ref()
                    .is_some_and(|(_, other)| ends_in_ok(other))
        }
        Expr::Match(arms) => arms.arms.iter().all(|arm| ends_in_ok(&arm.body)),
        _ => false,
    }
}
