//! Writes the steps of a small grammar: a table, and a function for each distinct run of reductions.

use super::lexer::start_name;
use crate::emit::reductions::{function_name, function_numbers};
use crate::lower::Lowered;
use crate::rust::local;
use derivant_engine::compile::closed::openers;
use derivant_engine::compile::lexer::StateId;
use derivant_engine::compile::steps::{MAX_PRODUCTIONS, Steps};
use derivant_engine::grammar::compiled::Origin;
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::grammar::{Op, OpKind, RuleId};
use derivant_engine::memo::Memo;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// The reductions that are inlined. The steps that lie furthest from the start call theirs instead.
const MAX_INLINED: usize = 200;

/// The steps of the rules that fit the budget, if any do.
pub fn take(memo: &Memo, lowered: &Lowered) -> Option<Steps> {
    Steps::new(memo, &outermost_first(lowered))
}

/// The code for some steps.
#[derive(Default)]
pub struct Code {
    /// The tables and the functions.
    pub items: TokenStream,
    /// Those of `Compile` that use them.
    pub methods: TokenStream,
    /// An expression for each closed rule.
    pub closed: Vec<TokenStream>,
}

pub fn code(memo: &Memo, steps: &Steps, lowered: &Lowered, stacks: &TokenStream) -> Code {
    let [rule, bytes, entry, this] = ["rule", "bytes", "entry", "this"].map(local);
    let [start, progress] = ["start", "progress"].map(local);
    let [children, index] = ["children", "index"].map(local);
    let entries = (0_u16..)
        .zip(&steps.origins)
        .filter_map(|(frame, origin)| match *origin {
            Origin::Entry(RuleId(rule)) => Some(quote!(#rule => #frame,)),
            _ => None,
        });
    let origins = steps.origins.iter().copied().map(origin);
    let cells = steps.cells.iter().map(|cell| cell.0);
    let terminals = steps.cells.len() / steps.origins.len();
    // Empty tables let the compiler drop the choice of a lexer.
    let [lexers, after_skip] = [&steps.lexers, &steps.after_skip].map(|table| {
        if steps.in_context.is_empty() {
            &[][..]
        } else {
            table
        }
    });
    let count = steps.outputs.len();
    let names: Vec<Ident> = (0..count)
        .map(|at| format_ident!("__outputs{at}"))
        .collect();
    let numbers = function_numbers(lowered);
    let mut reductions = 0;
    let functions = names.iter().zip(&steps.outputs).map(|(name, ops)| {
        reductions += ops.len();
        outputs(name, stacks, ops, &numbers, reductions <= MAX_INLINED)
    });
    let next = next_token(steps);
    let items = quote! {
        #(#functions)*
        #[allow(clippy::type_complexity)]
        static __OUTPUTS: [
            fn(&mut #stacks, &mut __p::Children, ::core::primitive::usize) -> __p::Result<(), __p::Failure>;
            #count
        ] = [#(#names),*];
        static __STEPS: __p::CompiledSteps = __p::CompiledSteps {
            origins: &[#(#origins),*],
            cells: &[#(#cells),*],
            terminals: #terminals,
            lexers: &[#(#lexers),*],
            after_skip: &[#(#after_skip),*],
        };
        #[inline(always)]
        #[allow(clippy::all, clippy::pedantic)]
        fn __run_steps<const __CLOSED: ::core::primitive::bool>(
            #this: &mut #stacks,
            #children: &mut __p::Children,
            #rule: __p::RuleId,
            #bytes: &[::core::primitive::u8],
            #start: ::core::primitive::usize,
        ) -> __p::Progress {
            let #entry = match #rule.0 {
                #(#entries)*
                _ => return __p::Progress::Absent,
            };
            let #entry = (&__STEPS, #entry, #start);
            __p::run_steps::<__CLOSED, _>(#entry, #this, #children, #bytes, #next, |#index| __OUTPUTS[#index])
        }
    };
    let parameters = quote!(&mut self, #children: &mut __p::Children, #rule: __p::RuleId, #bytes: &[::core::primitive::u8]);
    let mut methods = quote! {
        fn run_steps(#parameters) -> __p::Progress {
            __run_steps::<false>(self, #children, #rule, #bytes, 0)
        }
    };
    let closed = closed(memo, steps);
    if !closed.is_empty() {
        methods.extend(quote! {
            #[inline]
            fn run_closed(#parameters, #start: ::core::primitive::usize) -> __p::Result<::core::primitive::usize, __p::Failure> {
                let #progress = __run_steps::<true>(self, #children, #rule, #bytes, #start);
                let #entry = __p::Entry { language: &__LANGUAGE, rule: #rule };
                __p::finish_closed(#progress, #entry, self, #children, (#bytes, #start))
            }
        });
    }
    Code {
        items,
        methods,
        closed,
    }
}

fn closed(memo: &Memo, steps: &Steps) -> Vec<TokenStream> {
    let describe = |origin: &Origin| {
        let Origin::Entry(rule) = *origin else {
            return None;
        };
        let openers = openers(memo, rule).ok().filter(|all| !all.is_empty())?;
        let (rule, openers) = (rule.0, openers.iter().map(|token| token.0));
        Some(quote!(__p::Closed { rule: __p::RuleId(#rule), openers: &[#(#openers),*] }))
    };
    steps.origins.iter().filter_map(describe).collect()
}

/// A closure that calls the lexer with a number.
fn next_token(steps: &Steps) -> TokenStream {
    let [lexer, bytes, start] = ["lexer", "bytes", "start"].map(local);
    let numbers = 1..=steps.in_context.len() as u8;
    let names = numbers
        .clone()
        .map(|number| start_name(StateId(number.into())));
    let first = start_name(StateId::START);
    quote! {
        #[inline(always)]
        |#lexer, #bytes, #start| match #lexer {
            #(#numbers => #names(#bytes, #start),)*
            _ => #first(#bytes, #start),
        }
    }
}

/// The entry rules. Those that reach the most others are the likeliest to be parsed.
fn outermost_first(lowered: &Lowered) -> Vec<RuleId> {
    let grammar = &lowered.grammar;
    let reach = |rule: RuleId| {
        let mut reached = vec![rule];
        let mut next = 0;
        while let Some(&from) = reached.get(next) {
            let productions = grammar.productions.iter().filter(|own| own.rule == from);
            for child in productions.flat_map(|own| own.children(u32::MAX)) {
                reached.extend(child.rule().filter(|child| !reached.contains(child)));
            }
            next += 1;
        }
        reached.len()
    };
    let mut entries = lowered.entry_rules();
    if grammar.productions.len() <= MAX_PRODUCTIONS {
        entries.sort_by_cached_key(|&rule| std::cmp::Reverse(reach(rule)));
    }
    entries
}

/// In one large function, the reductions would count as cold, and what they call would not be inlined.
fn outputs(
    name: &Ident,
    stacks: &TokenStream,
    ops: &[Op],
    numbers: &[Option<u32>],
    inlines: bool,
) -> TokenStream {
    let [this, children, next] = ["this", "children", "next"].map(local);
    let calls = ops.iter().map(|op| match op.kind() {
        OpKind::Reduce(production, mask) => {
            let number = numbers[production.index()].expect("it is on the tape");
            let function = function_name(number);
            match inlines {
                true => quote!(#function(#this, #children, #mask)?;),
                false => quote!(__p::out_of_line(#function, #this, #children, #mask)?;),
            }
        }
        _ => quote!(#children.lead(#next);),
    });
    quote! {
        #[allow(clippy::all, clippy::pedantic)]
        fn #name(
            #this: &mut #stacks,
            #children: &mut __p::Children,
            #next: ::core::primitive::usize,
        ) -> __p::Result<(), __p::Failure> {
            #(#calls)*
            __p::Ok(())
        }
    }
}

fn origin(origin: Origin) -> TokenStream {
    match origin {
        Origin::Entry(RuleId(rule)) => quote!(__p::Origin::Entry(__p::RuleId(#rule))),
        Origin::Top(from, Terminal(by)) => quote!(__p::Origin::Top(#from, __p::Terminal(#by))),
        Origin::Under(from, Terminal(by)) => quote!(__p::Origin::Under(#from, __p::Terminal(#by))),
    }
}
