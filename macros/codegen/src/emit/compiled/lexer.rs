//! Writes the lexer's automaton as functions.
//!
//! A state is a function that skips its own loop, matches the next byte, and calls the next state.
//! Rust does not promise tail calls, so the states of a longer cycle share one function with a
//! `loop`. Calls then go only from one strongly connected component to a later one, and the depth of
//! the stack does not depend on the text.

use super::bytes::{pattern, run};
use super::states::{self, State, Target};
use crate::rust::local;
use derivant_engine::compile::keywords::{Names, Table};
use derivant_engine::compile::lexer::{Automaton, Edge, StateId};
use derivant_engine::grammar::analysis::Components;
use derivant_engine::grammar::compiled::Found;
use derivant_engine::lexer::keywords::Keyword;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};

struct Writer<'a> {
    automaton: &'a Automaton,
    names: Option<Names>,
    states: BTreeMap<StateId, State>,
    components: Components,
}

/// A function for each start state, and all that they call.
pub fn functions(automaton: &Automaton) -> TokenStream {
    let writer = Writer::new(automaton);
    let starts = (0..automaton.starts as u32).map(StateId);
    let mut code: TokenStream = starts.map(|id| writer.start(id)).collect();
    let mut entered = BTreeSet::new();
    for (&id, state) in &writer.states {
        entered.extend(
            state
                .successors()
                .filter(|&next| !writer.in_one_cycle(id, next)),
        );
        if state.targets.contains_key(&Target::Word) {
            code.extend(writer.word(id, &state.keywords));
        }
    }
    code.extend(entered.into_iter().map(|id| writer.state(id)));
    let cycles = writer.components.members.iter().enumerate();
    let cycles = cycles.filter(|(_, members)| members.len() > 1);
    code.extend(cycles.map(|(number, members)| writer.cycle(number, members)));
    code
}

/// The function for a start state.
pub fn start_name(id: StateId) -> Ident {
    format_ident!("__next_token{}", id.0)
}

impl<'a> Writer<'a> {
    fn new(automaton: &'a Automaton) -> Self {
        let names = Names::find(automaton, states::MAX_WRITTEN);
        let states = states::reachable(automaton, names.as_ref());
        let mut edges = vec![Vec::new(); automaton.states.len()];
        for (id, state) in &states {
            edges[id.index()].extend(state.successors().map(StateId::index));
        }
        Self {
            automaton,
            names,
            states,
            components: Components::of(&edges),
        }
    }

    fn in_one_cycle(&self, one: StateId, other: StateId) -> bool {
        self.components.component[one.index()] == self.components.component[other.index()]
    }

    /// A start state has the most edges. It looks their numbers up, which makes one dense jump table
    /// where ranges of bytes would make a chain of comparisons.
    fn start(&self, id: StateId) -> TokenStream {
        let [bytes, at, start, byte] = ["bytes", "at", "start", "byte"].map(local);
        let targets = &self.states[&id].targets;
        let name = start_name(id);
        let mut numbers = [0; 256];
        let mut blank = None;
        let mut arms = Vec::new();
        let edge = quote!(#bytes.get(#at).map(|&#byte| __EDGES[#byte as ::core::primitive::usize]));
        for (number, (&target, own)) in (0..=u8::MAX).zip(targets) {
            own.iter()
                .for_each(|&byte| numbers[usize::from(byte)] = number);
            if target != Target::Edge(Edge::Blank) {
                let code = self.follow(id, target, &|next| self.call(next));
                arms.push(quote!(__p::Some(#number) => #code,));
                continue;
            }
            let run = run(own);
            // One blank is the usual case, and too short for vectors.
            blank = Some(quote! {
                if let __p::Some(#number) = #edge {
                    #at += 1;
                    if let __p::Some(#number) = #edge {
                        #at = #run;
                    }
                }
            });
        }
        let end = Target::Edge(self.automaton[id].end);
        let end = self.follow(id, end, &|next| self.call(next));
        quote! {
            #[inline(always)]
            #[allow(clippy::all, clippy::pedantic, unreachable_patterns, unused)]
            fn #name(
                #bytes: &[::core::primitive::u8],
                #start: &mut ::core::primitive::usize,
            ) -> (__p::Found, ::core::primitive::usize) {
                const __EDGES: &[::core::primitive::u8; 256] = &[#(#numbers),*];
                let mut #at = *#start;
                #blank
                *#start = #at;
                match #edge { #(#arms)* _ => #end }
            }
        }
    }

    /// The function for a state that is entered from outside its cycle, if it is in one.
    fn state(&self, id: StateId) -> TokenStream {
        let [bytes, at] = ["bytes", "at"].map(local);
        let go_to = |next: StateId| {
            if !self.in_one_cycle(id, next) {
                return self.call(next);
            }
            let cycle = cycle_name(self.components.component[id.index()]);
            let next = next.0;
            quote!(#cycle(#bytes, #at + 1, #next))
        };
        let has_loop = self.states[&id].successors().any(|next| next == id);
        function(&state_name(id), has_loop, &quote!(), &self.body(id, &go_to))
    }

    fn cycle(&self, number: usize, members: &[usize]) -> TokenStream {
        let [at, state] = ["at", "state"].map(local);
        let arms = members.iter().map(|&member| {
            let id = StateId(member as u32);
            let go_to = |next: StateId| {
                if !self.in_one_cycle(id, next) {
                    return self.call(next);
                }
                let next = next.0;
                quote!({ (#state, #at) = (#next, #at + 1); continue })
            };
            let (number, body) = (id.0, self.body(id, &go_to));
            quote!(#number => { #body })
        });
        let body = quote! {
            loop {
                return match #state {
                    #(#arms)*
                    _ => (__p::Found::NOTHING, #at),
                };
            }
        };
        let parameter = quote!(mut #state: ::core::primitive::u32);
        function(&cycle_name(number), true, &parameter, &body)
    }

    /// Statements that take the state's own loop, and then one other edge.
    fn body(&self, id: StateId, go_to: &dyn Fn(StateId) -> TokenStream) -> TokenStream {
        let [bytes, at] = ["bytes", "at"].map(local);
        let mut targets = self.states[&id].targets.clone();
        let own_loop = targets
            .remove(&Target::Edge(Edge::To(id)))
            .map(|own| run(&own));
        let own_loop = own_loop.iter();
        let code = |target| self.follow(id, target, go_to);
        let end = Target::Edge(self.automaton[id].end);
        let arms = targets.iter().filter(|(target, _)| **target != end);
        let arms = arms.map(|(&target, own)| {
            let (pattern, code) = (pattern(own), code(target));
            quote!(__p::Some(#pattern) => #code,)
        });
        let end = code(end);
        quote! {
            #(#at = #own_loop;)*
            match #bytes.get(#at) { #(#arms)* _ => #end }
        }
    }

    /// What is done after a byte that leads from the state `id` to `target`.
    fn follow(
        &self,
        id: StateId,
        target: Target,
        go_to: &dyn Fn(StateId) -> TokenStream,
    ) -> TokenStream {
        let [bytes, at] = ["bytes", "at"].map(local);
        match target {
            Target::Edge(Edge::To(next)) => go_to(next),
            Target::Edge(Edge::Before(Found(found))) => quote!((__p::Found(#found), #at)),
            Target::Edge(Edge::With(Found(found))) => quote!((__p::Found(#found), #at + 1)),
            Target::Edge(Edge::Blank) => unreachable!("blanks have been skipped"),
            Target::Word => {
                let word = word_name(id);
                quote!(#word(#bytes, #at))
            }
        }
    }

    fn call(&self, next: StateId) -> TokenStream {
        let [bytes, at] = ["bytes", "at"].map(local);
        let name = state_name(next);
        quote!(#name(#bytes, #at + 1))
    }

    /// The function that reads the rest of a word from the state `id`.
    fn word(&self, id: StateId, keywords: &[Keyword]) -> TokenStream {
        let [bytes, at, start] = ["bytes", "at", "start"].map(local);
        let names = self.names.as_ref().expect("a word has a loop");
        let name = names.found.0;
        let found = if keywords.is_empty() {
            quote!(__p::Found(#name))
        } else {
            let table = table(&Table::new(keywords));
            let is_short = keywords.iter().all(|keyword| keyword.len() <= 8);
            let width: usize = if is_short { 8 } else { 16 };
            quote!({
                static __KEYWORDS: __p::Keywords<'static> = #table;
                __KEYWORDS.find::<#width>(#bytes, #start, #at, __p::Found(#name))
            })
        };
        let undecided = (!names.undecided.is_empty()).then(|| pattern(&names.undecided));
        let undecided = undecided.iter();
        let run = run(&names.bytes);
        let body = quote! {
            let #start = #at;
            #at += 1;
            #at = #run;
            match #bytes.get(#at) {
                #(__p::Some(#undecided) => (__p::Found::NOTHING, #at),)*
                _ => (#found, #at),
            }
        };
        function(&word_name(id), true, &quote!(), &body)
    }
}

/// One with a loop stays out of line, so that its callers need not set up its constants.
fn function(
    name: &Ident,
    has_loop: bool,
    parameter: &TokenStream,
    body: &TokenStream,
) -> TokenStream {
    let [bytes, at] = ["bytes", "at"].map(local);
    let never = has_loop.then(|| quote!((never)));
    quote! {
        #[inline #never]
        #[allow(clippy::all, clippy::pedantic, unreachable_patterns, unused_mut)]
        fn #name(
            #bytes: &[::core::primitive::u8],
            mut #at: ::core::primitive::usize,
            #parameter
        ) -> (__p::Found, ::core::primitive::usize) {
            #body
        }
    }
}

fn state_name(id: StateId) -> Ident {
    format_ident!("__state{}", id.0)
}

fn cycle_name(number: usize) -> Ident {
    format_ident!("__cycle{number}")
}

fn word_name(id: StateId) -> Ident {
    format_ident!("__word{}", id.0)
}

fn table(table: &Table) -> TokenStream {
    let seed = table.seed;
    let slots = &table.slots;
    let keywords = table.keywords.iter().map(|keyword| {
        let Keyword {
            text,
            mask,
            found: Found(found),
        } = keyword;
        quote!(__p::Keyword { text: #text, mask: #mask, found: __p::Found(#found) })
    });
    quote!(__p::Keywords { seed: #seed, slots: &[#(#slots),*], keywords: &[#(#keywords),*] })
}
