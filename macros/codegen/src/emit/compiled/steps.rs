//! Writes the steps of a small grammar: a table, and one `match` arm for each distinct step.

use crate::emit::reductions::function_name;
use crate::lower::Lowered;
use crate::rust::local;
use derivant_engine::compile::steps::{Action, Effect, Steps};
use derivant_engine::grammar::compiled::Origin;
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::grammar::{OpKind, RuleId};
use derivant_engine::memo::Memo;
use derivant_engine::parser::compiled::Cell;
use proc_macro2::TokenStream;
use quote::quote;

/// The method `run_steps`, if the steps of some rule fit the budget.
pub fn method(memo: &Memo, lowered: &Lowered) -> Option<TokenStream> {
    let steps = Steps::new(memo, &outermost_first(lowered))?;
    let [rule, bytes, entry] = ["rule", "bytes", "entry"].map(local);
    let [number, span] = ["number", "span"].map(local);
    let entries = (0_u16..)
        .zip(&steps.origins)
        .filter_map(|(frame, origin)| match *origin {
            Origin::Entry(RuleId(rule)) => Some(quote!(#rule => #frame,)),
            _ => None,
        });
    let origins = steps.origins.iter().copied().map(origin);
    let cells = steps.cells.iter().map(|cell| cell.0);
    let terminals = memo.bnf.terminals.len();
    let numbers = Cell::FIRST_ACTION..=u8::MAX;
    let actions = steps.actions.iter().map(action);
    let [this, children] = ["this", "children"].map(local);
    let next = super::lexer::inlined();
    let body = quote! {
        let #this = self;
        static __STEPS: __p::CompiledSteps = __p::CompiledSteps {
            origins: &[#(#origins),*],
            cells: &[#(#cells),*],
            terminals: #terminals,
        };
        let #entry = match #rule.0 {
            #(#entries)*
            _ => return __p::Progress::Absent,
        };
        ::core::convert::From::from(__STEPS.run(
            #entry,
            #bytes,
            #next,
            #[inline(always)]
            |#number, #span| __p::Ok::<_, __p::Failure>(match #number {
                #(#numbers => #actions)*
                _ => __p::Flow::Unknown,
            }),
        ))
    };
    Some(quote! {
        fn run_steps(
            &mut self,
            #children: &mut __p::Children,
            #rule: __p::RuleId,
            #bytes: &[::core::primitive::u8],
        ) -> __p::Progress {
            #body
        }
    })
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
    if grammar.productions.len() <= derivant_engine::compile::steps::MAX_PRODUCTIONS {
        entries.sort_by_cached_key(|&rule| std::cmp::Reverse(reach(rule)));
    }
    entries
}

fn action(action: &Action) -> TokenStream {
    let [this, children, span] = ["this", "children", "span"].map(local);
    let outputs = action.outputs.iter().map(|op| match op.kind() {
        OpKind::Reduce(production, mask) => {
            let function = function_name(production.0);
            quote!(#function(#this, #children, #mask)?;)
        }
        _ => quote!(#children.lead(#span.start);),
    });
    let effect = match action.effect {
        Effect::Pop => quote!(__p::Flow::Pop),
        Effect::Replace => quote!(#children.shift_text(#span); __p::Flow::Replace),
        Effect::Push => quote!(#children.shift_text(#span); __p::Flow::Push),
        Effect::Accept => quote!(__p::Flow::Accept),
    };
    quote!({ #(#outputs)* #effect })
}

fn origin(origin: Origin) -> TokenStream {
    match origin {
        Origin::Entry(RuleId(rule)) => quote!(__p::Origin::Entry(__p::RuleId(#rule))),
        Origin::Top(from, Terminal(by)) => quote!(__p::Origin::Top(#from, __p::Terminal(#by))),
        Origin::Under(from, Terminal(by)) => quote!(__p::Origin::Under(#from, __p::Terminal(#by))),
    }
}
