//! Writes the visitors: a trait over references, and one over mutable references.
//!
//! `generated` and `derived` walk the two kinds of types, and `methods` has what they share.

mod derived;
mod generated;
mod methods;

use super::declare::widest_visibility;
use crate::lower::Lowered;
use crate::model::ArenaDef;
use crate::types::Types;
use methods::Style;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// Without `lowered`, the grammar had errors, and the methods walk nothing.
pub fn traits(types: &Types<'_>, lowered: Option<&Lowered>) -> TokenStream {
    let model = types.infer.model;
    let Some(name) = &model.settings.visit else {
        return TokenStream::new();
    };
    let mut traits = declare(
        Style {
            types,
            is_mutable: false,
        },
        name,
        lowered,
    );
    // A node in an arena is changed by a copy, which the user's types may not allow.
    if model.outlines.is_empty() || model.settings.arena.is_none() {
        traits.extend(declare(
            Style {
                types,
                is_mutable: true,
            },
            &format_ident!("{}Mut", name),
            lowered,
        ));
    }
    traits
}

fn declare(style: Style<'_>, name: &Ident, lowered: Option<&Lowered>) -> TokenStream {
    let model = style.types.infer.model;
    let krate = &model.settings.krate;
    let (methods, widest) = if model.outlines.is_empty() {
        let rules = model.rules.iter().filter(|rule| rule.is_generated());
        (
            generated::methods(style, lowered),
            widest_visibility(rules.map(|rule| &rule.vis)),
        )
    } else {
        let outlines = model.outlines.iter();
        (
            derived::methods(style, lowered.is_some()),
            widest_visibility(outlines.map(|outline| &outline.vis)),
        )
    };
    let arena = model.settings.arena.as_ref().filter(|_| style.is_mutable);
    let arena = arena.map(|ArenaDef { name, .. }| {
        quote! {
            /// Where changed nodes go. Those in an arena are shared, so a walk visits copies.
            fn arena(&self) -> &'src #name<'src>;
        }
    });
    let lifetime =
        (!style.is_mutable || arena.is_some() || methods.borrows).then(|| quote!(<'src>));
    let how = if style.is_mutable {
        "mutable reference"
    } else {
        "reference"
    };
    let docs = format!(
        "Visits a tree by {how}. Each `visit_` method calls the `walk_` \
         method of its type, which visits the children in order. Override \
         the one, and call the other to go on down."
    );
    let (span, reference, methods) = (
        style.method("visit", "span"),
        style.reference(),
        methods.code,
    );
    quote! {
        #[doc = #docs]
        #[allow(
            dead_code,
            private_interfaces,
            unreachable_patterns,
            unused_variables,
            unused_lifetimes,
            clippy::all,
            clippy::pedantic
        )]
        #widest trait #name #lifetime {
            #arena
            /// Visits a span.
            fn #span(&mut self, _: #reference #krate::Span) {}
            #methods
        }
    }
}
