//! Writes the printer: a recipe for each production, a function that describes each type, and
//! `Print`.

use super::declare::take_apart;
use super::signature::{Generics, Implementor};
use super::uses::without_lifetimes;
use crate::lower::{Function, Lowered, Make, Reduction, Source, Value};
use crate::model::{Build, Inverse, Model, Parameters, RuleKind, describer, shown};
use crate::rust::{local, respan, with_src};
use crate::types::{Instance, Ty, Types, instances};
use derivant_engine::grammar::RuleId;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use std::collections::HashMap;
use syn::spanned::Spanned;

pub fn printer(types: &Types<'_>, lowered: Option<&Lowered>) -> TokenStream {
    let model = types.infer.model;
    if model.settings.print.is_none() {
        return TokenStream::new();
    }
    let generics = printable(types);
    let printed = (0..model.rules.len()).filter(|&def| model.rules[def].is_printed());
    let Some(lowered) = lowered.filter(|lowered| !lowered.entries.is_empty()) else {
        return printed
            .map(|def| {
                implementation(
                    types,
                    &generics,
                    def,
                    &quote!(::core::unreachable!()),
                    &TokenStream::new(),
                )
            })
            .collect();
    };
    let instances = instances(types);
    let keys = instances.iter().map(|(ty, _)| types.key(ty));
    let emitter = Emitter {
        types,
        generics: &generics,
        lowered,
        numbers: keys.zip(0..).collect(),
        first_variants: first_variants(model),
    };
    let productions = lowered.grammar.productions.iter().zip(&lowered.reductions);
    let recipes =
        productions.map(|(production, reduction)| emitter.recipe(production.rule, reduction));
    let variants = variant_names(model);
    let generated = instances.iter().map(|instance| emitter.generated(instance));
    let derived = (0..model.rules.len()).filter_map(|def| emitter.derived(def));
    let implementations = printed.map(|def| {
        let krate = &model.settings.krate;
        let ty = types.infer.rule(def, Vec::new());
        let describe = if model.rules[def].is_generated() {
            emitter.describer(&ty)
        } else {
            describer(&model.rules[def].name)
        };
        let [data, value] = ["data", "value"].map(local);
        let uses = emitter.used_printers();
        let hidden = quote! {
            #[inline]
            fn __printers() -> __p::Printers {
                __p::Printers { recipes: &__RECIPES, variants: &__VARIANTS, uses: || __p::Vec::from([#(#uses),*]) }
            }

            #[inline]
            fn __describe<'__value>(#data: &mut __p::Data<'__value>, #value: &'__value Self) -> __p::Datum {
                #data.node(#value, #describe)
            }
        };
        let entry = quote!(<Self as #krate::Parse>::__entry());
        let print = quote!(__PRINTER.print(#entry, <Self as #krate::Print>::__printers(), self, #describe));
        implementation(types, &generics, def, &print, &hidden)
    });
    let (recipe_count, variant_count) = (lowered.reductions.len(), variants.len());
    quote! {
        #[allow(dead_code)]
        static __PRINTER: __p::Printer = __p::Printer::new();
        #[allow(dead_code)]
        static __RECIPES: [__p::Recipe; #recipe_count] = [#(#recipes),*];
        #[allow(dead_code)]
        static __VARIANTS: [&::core::primitive::str; #variant_count] = [#(#variants),*];
        #(#generated)*
        #(#derived)*
        #(#implementations)*
    }
}

/// The name of every alternative, in the order of their numbers.
fn variant_names(model: &Model) -> Vec<String> {
    let mut names = Vec::new();
    for rule in &model.rules {
        for alternative in &rule.alternatives {
            names.push(match &alternative.name {
                Some(variant) => format!("{}::{}", shown(&rule.name), shown(variant)),
                None => shown(&rule.name),
            });
        }
    }
    names
}

/// For each rule, the number of its first alternative.
fn first_variants(model: &Model) -> Vec<usize> {
    let mut firsts = vec![0];
    for (at, rule) in model.rules.iter().enumerate() {
        firsts.push(firsts[at] + rule.alternatives.len());
    }
    firsts
}

/// The grammar's generics, with the bounds that printing adds.
fn printable(types: &Types<'_>) -> Generics {
    let settings = &types.infer.model.settings;
    let (krate, Parameters { rules, parsed, .. }) = (&settings.krate, &settings.parameters);
    let mut generics = Generics::of(types);
    generics
        .bounds
        .extend(quote!(#(#rules: #krate::Print,)* #(#parsed: ::core::fmt::Display,)*));
    generics
}

fn implementation(
    types: &Types<'_>,
    generics: &Generics,
    def: usize,
    body: &TokenStream,
    hidden: &TokenStream,
) -> TokenStream {
    let krate = &types.infer.model.settings.krate;
    let Implementor {
        ty,
        parameters,
        bounds,
        ..
    } = Implementor::of(types, generics, def);
    quote! {
        #[automatically_derived]
        impl<#parameters> #krate::Print for #ty where #bounds {
            fn print(&self) -> __p::Result<__p::String, #krate::PrintError> {
                #body
            }

            #hidden
        }
    }
}

struct Emitter<'a> {
    types: &'a Types<'a>,
    generics: &'a Generics,
    lowered: &'a Lowered,
    /// The number of each instance of a generated type, by its key.
    numbers: HashMap<String, usize>,
    first_variants: Vec<usize>,
}

impl Emitter<'_> {
    /// Numbers the alternatives of all the rules in turn.
    fn variant(&self, rule: usize, alternative: usize) -> u32 {
        (self.first_variants[rule] + alternative) as u32
    }

    fn recipe(&self, rule: RuleId, reduction: &Reduction) -> TokenStream {
        let printing = &self.lowered.printing;
        if let Some(function) = printing.number(Source::Rule(rule)) {
            return quote!(__p::Recipe::Shown(#function));
        }
        match &reduction.make {
            _ if !printing.reached[rule.index()] => quote!(__p::Recipe::Never),
            Make::Rejected => quote!(__p::Recipe::Never),
            Make::Used(_) => quote!(__p::Recipe::Child(0)),
            Make::Value(value) => self.value(value),
            Make::Construct {
                rule,
                alternative,
                fields,
            } => {
                let variant = self.variant(*rule, *alternative);
                let fields = fields.iter().map(|field| self.value(field));
                quote!(__p::Recipe::Node(#variant, &__p::Recipe::Tuple(&[#(#fields),*])))
            }
            Make::Action {
                rule,
                alternative,
                action,
                labels,
                ..
            } => {
                let Some(inverse) = &action.inverse else {
                    return quote!(__p::Recipe::Never);
                };
                let Inverse {
                    value,
                    layouts,
                    fields,
                } = &**inverse;
                let variant = self.variant(*rule, *alternative);
                let mut items = labels.iter().map(|(_, item)| self.value(item));
                let is_choice = self.types.infer.model.rules[*rule].alternatives.len() > 1;
                let value = match fields {
                    Some(_) => quote!(__p::Recipe::Node(#variant, &#value)),
                    None if is_choice => value.clone(),
                    // What is left converts a label's text: to a flag, or to the one field.
                    None if layouts.is_empty() => return value.clone(),
                    None => return items.next().unwrap_or_else(|| quote!(__p::Recipe::Never)),
                };
                quote!(__p::Recipe::Fields(&#value, &[#((#layouts, #items)),*]))
            }
        }
    }

    fn value(&self, value: &Value) -> TokenStream {
        match *value {
            Value::Slot(slot) | Value::Present(slot) => quote!(__p::Recipe::Child(#slot)),
            Value::OrEmpty(slot) => quote!(__p::Recipe::OrEmpty(#slot)),
            Value::Convert(slot, token) => {
                let function = self
                    .lowered
                    .printing
                    .number(Source::Token(token))
                    .unwrap_or(u32::MAX);
                quote!(__p::Recipe::Convert(#slot, #function))
            }
            Value::Span => quote!(__p::Recipe::Any),
            Value::Text => quote!(__p::Recipe::Text),
            Value::Tuple(ref parts) => {
                let parts = parts.iter().map(|part| self.value(part));
                quote!(__p::Recipe::Tuple(&[#(#parts),*]))
            }
        }
    }

    /// `<rule as Print>` for a used rule, if that grammar's own printer is to print its values.
    fn used_printer(&self, def: usize, rule: TokenStream) -> Option<TokenStream> {
        let model = self.types.infer.model;
        let helper = self.lowered.grammar.uses[model.use_number(def)];
        let is_needed =
            self.lowered.printing.reached[helper.index()] && model.rules[def].print.is_none();
        let krate = &model.settings.krate;
        is_needed.then(|| respan(quote!(<#rule as #krate::Print>), rule.span()))
    }

    /// An `Option<Printers>` for each used rule.
    fn used_printers(&self) -> impl Iterator<Item = TokenStream> {
        self.types.infer.model.uses().map(|(def, _, used)| {
            match self.used_printer(def, without_lifetimes(used)) {
                Some(printer) => quote!(__p::Some(#printer::__printers())),
                None => quote!(__p::None),
            }
        })
    }

    fn describer(&self, ty: &Ty) -> Ident {
        let number = self.numbers.get(&self.types.key(ty)).copied();
        format_ident!("__describe{}", number.unwrap_or_default())
    }

    fn generated(&self, (ty, fields): &Instance) -> TokenStream {
        let Ty::Node(def, _) = *ty else {
            unreachable!("an instance is a node")
        };
        let rule = &self.types.infer.model.rules[def];
        let built = rule
            .alternatives
            .iter()
            .zip(fields)
            .enumerate()
            .filter(|(_, (alternative, _))| matches!(alternative.build, Build::Construct));
        let arms = built.map(|(at, (alternative, tys))| {
            let (pattern, names) = take_apart(rule, alternative, &quote!(ref));
            let variant = self.variant(def, at);
            let fields = tys
                .iter()
                .zip(names)
                .enumerate()
                .map(|(field, (ty, name))| {
                    self.datum(ty, &quote!(#name), &FieldPath::new(variant, field))
                });
            (variant, pattern, fields.collect())
        });
        self.function(&self.describer(ty), &self.types.render(ty), arms)
    }

    fn derived(&self, def: usize) -> Option<TokenStream> {
        let rule = &self.types.infer.model.rules[def];
        let RuleKind::Derived(ty) = &rule.kind else {
            return None;
        };
        let arms = rule
            .alternatives
            .iter()
            .enumerate()
            .filter_map(|(at, alternative)| {
                let variant = self.variant(def, at);
                let Build::Action(action) = &alternative.build else {
                    // A rejected variant has no recipe, so to print it is an error.
                    let (ty, name) = (&rule.name, alternative.name.as_ref()?);
                    return Some((variant, quote!(#ty::#name { .. }), Vec::new()));
                };
                let (pattern, fields) = action.inverse.clone()?.fields?;
                let fields = fields.iter().enumerate().map(|(field, datum)| {
                    let name = local("path");
                    let path = FieldPath::new(variant, field);
                    quote!({ let #name = #path; #datum })
                });
                Some((variant, pattern, fields.collect()))
            });
        Some(self.function(&describer(&rule.name), &ty.to_token_stream(), arms))
    }

    /// Each arm is a variant's number, its pattern, and a datum for each field.
    fn function(
        &self,
        name: &Ident,
        ty: &TokenStream,
        arms: impl Iterator<Item = (u32, TokenStream, Vec<TokenStream>)>,
    ) -> TokenStream {
        let [data, node, fields] = ["data", "node", "fields"].map(local);
        let Generics {
            lifetimes,
            parameters,
            bounds,
            ..
        } = self.generics;
        let arms = arms.map(|(variant, pattern, data_of_fields)| {
            quote!(#pattern => {
                let #fields = [#(#data_of_fields),*];
                #data.variant(#variant, &#fields)
            })
        });
        quote! {
            #[allow(
                dead_code, non_snake_case, unused_parens, unused_variables,
                clippy::all, clippy::pedantic
            )]
            fn #name<'__value, 'src, #lifetimes #parameters>(
                #data: &mut __p::Data<'__value>,
                #node: &'__value #ty
            ) -> __p::Datum where #bounds {
                match *#node { #(#arms)* }
            }
        }
    }

    /// Describes the value behind a reference.
    fn datum(&self, ty: &Ty, value: &TokenStream, path: &FieldPath) -> TokenStream {
        let [data, inner, plain, number] = ["data", "inner", "plain", "number"].map(local);
        let structure = match ty {
            Ty::Indirect(boxed) => return self.datum(boxed, &quote!((&**#value)), path),
            Ty::Ref(target) => self.datum(target, &quote!((&**#value)), path),
            Ty::Slice(item) => {
                let each = self.datum(item, &quote!(#inner), &path.then(quote!(Item)));
                quote!(#data.list(*#value, |#data, #inner| #each))
            }
            Ty::Text => quote!(#data.text(#path, *#value)),
            Ty::Bool => quote!(#data.flag(*#value)),
            Ty::Option(item) | Ty::Vec(item) => {
                let each = self.datum(item, &quote!(#inner), &path.then(quote!(Item)));
                quote!(#data.list(#value, |#data, #inner| #each))
            }
            Ty::Tuple(parts) => {
                let parts = parts.iter().enumerate().map(|(at, part)| {
                    let index = syn::Index::from(at);
                    self.datum(
                        part,
                        &quote!((&#value.#index)),
                        &path.then(quote!(Part(#at))),
                    )
                });
                quote!({ let #inner = [#(#parts),*]; #data.tuple(&#inner) })
            }
            Ty::Node(..) => {
                let describe = self.describer(ty);
                quote!(#data.node(#value, #describe))
            }
            Ty::Used(def) => {
                let model = self.types.infer.model;
                let (number, RuleKind::Used(used)) =
                    (model.use_number(*def), &model.rules[*def].kind)
                else {
                    unreachable!("it is the type of a used rule")
                };
                let printer = self.used_printer(*def, with_src(&used.rule));
                printer.map_or(
                    quote!(__p::Datum::UNIT),
                    |printer| quote!(#data.used(#number, #value, #printer::__describe)),
                )
            }
            Ty::Span => quote!(__p::Datum::ANY),
            _ => quote!(__p::Datum::UNIT),
        };
        let key = self.types.key(ty);
        let functions = (0u32..).zip(&self.lowered.printing.functions);
        let functions = functions.filter(|(_, function)| self.types.key(&function.ty) == key);
        let arms = functions.map(|(at, function)| {
            let shown = self.shown(function);
            quote!(#at => #shown,)
        });
        match arms.collect::<TokenStream>() {
            arms if arms.is_empty() => structure,
            arms => quote!({
                let #plain = #structure;
                let #inner = #value;
                #data.shown(#path, #plain, move |#number| match #number { #arms _ => __p::None })
            }),
        }
    }

    /// Applies a function that prints to the value in the local `inner`.
    fn shown(&self, function: &Function) -> TokenStream {
        let [inner, other] = ["inner", "other"].map(local);
        let code = function
            .code
            .as_ref()
            .map_or(quote!(|#inner| #inner), |code| quote!(#code));
        let show = quote_spanned!(function.span=> show(#inner, #code));
        let conversion = match function.source {
            Source::Token(token) => self.types.infer.model.tokens[token].value.as_ref(),
            Source::Rule(_) => None,
        };
        let is_from_str = conversion.is_some_and(|conversion| conversion.function.is_none())
            && !matches!(function.ty, Ty::Text);
        if !is_from_str {
            return quote!(__p::#show);
        }
        let ty = self.types.render(&function.ty);
        quote!(__p::show_parsed(
            #inner,
            __p::Convert::<#ty>(__p::PhantomData).reader(),
            |#inner| __p::#show,
            |#inner, #other| __p::Compare(#inner, #other).equal(),
        ))
    }
}

/// The way from a variant to a part of one of its fields.
struct FieldPath {
    variant: u32,
    selectors: Vec<TokenStream>,
}

impl FieldPath {
    fn new(variant: u32, field: usize) -> Self {
        Self {
            variant,
            selectors: vec![quote!(Part(#field))],
        }
    }

    fn then(&self, selector: TokenStream) -> Self {
        let selectors = self.selectors.iter().cloned().chain([selector]).collect();
        Self {
            variant: self.variant,
            selectors,
        }
    }
}

impl ToTokens for FieldPath {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { variant, selectors } = self;
        tokens.extend(quote!(__p::FieldPath(#variant, &[#(__p::Selector::#selectors),*])));
    }
}
