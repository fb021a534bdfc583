//! Writes a type out: as code, for a message, or as a key.

use super::{Ty, Types};
use crate::rust::{is_punct, rewrite};
use derivant_engine::grammar::Unit;
use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use quote::quote;

impl Types<'_> {
    pub fn render(&self, ty: &Ty) -> TokenStream {
        let settings = &self.infer.model.settings;
        let parts = ty.parts().into_iter().map(|part| self.render(part));
        match ty {
            Ty::Text if settings.unit == Unit::Byte => quote!(&'src [::core::primitive::u8]),
            Ty::Text => quote!(&'src ::core::primitive::str),
            Ty::Bool => quote!(::core::primitive::bool),
            Ty::Span => {
                let krate = &settings.krate;
                quote!(#krate::Span)
            }
            Ty::Tuple(_) | Ty::Broken => quote!((#(#parts,)*)),
            Ty::Option(_) => quote!(::core::option::Option<#(#parts)*>),
            Ty::Vec(_) => quote!(::std::vec::Vec<#(#parts)*>),
            Ty::Box(_) | Ty::Indirect(_) => quote!(::std::boxed::Box<#(#parts)*>),
            Ty::Ref(_) => quote!(&'src #(#parts)*),
            Ty::Slice(_) => quote!(&'src [#(#parts)*]),
            Ty::Node(rule, _) => {
                let used = parts
                    .zip(&self.uses[*rule])
                    .filter(|(_, used)| **used)
                    .map(|(part, _)| part);
                let all: Vec<TokenStream> = self.borrows[*rule]
                    .then(|| quote!('src))
                    .into_iter()
                    .chain(used)
                    .collect();
                let name = &self.infer.model.rules[*rule].name;
                if all.is_empty() {
                    quote!(#name)
                } else {
                    quote!(#name<#(#all),*>)
                }
            }
            Ty::Param(name) => quote!(#name),
            Ty::Opaque(tokens, bindings) => self.bind(tokens.clone(), bindings),
        }
    }

    /// Puts types in the place of parameters, in the user's code.
    pub fn bind(&self, tokens: TokenStream, bindings: &[(Ident, Ty)]) -> TokenStream {
        if bindings.is_empty() {
            return tokens;
        }
        rewrite(tokens, &|before, token, after| {
            let (_, ty) = bindings
                .iter()
                .find(|(param, _)| matches!(token, TokenTree::Ident(name) if name == param))?;
            // After a dot the name is a field or a method.
            if is_punct(before, '.') {
                return None;
            }
            let is_joint =
                matches!(after, Some(TokenTree::Punct(next)) if next.spacing() == Spacing::Joint);
            let starts_path = is_punct(after, ':') && is_joint;
            let ty = self.render(ty);
            Some(if starts_path { quote!(<#ty>) } else { ty })
        })
    }

    /// A type as a message shows it.
    pub fn describe(&self, ty: &Ty) -> String {
        let text = self.render(ty).to_string().replace(' ', "");
        let roots = [
            "::core::primitive::",
            "::core::option::",
            "::std::vec::",
            "::std::boxed::",
            "::derivant::",
        ];
        let text = roots
            .into_iter()
            .fold(text, |text, root| text.replace(root, ""));
        text.replace(",)", ")")
            .replace(',', ", ")
            .replace("&'src", "&'src ")
    }

    /// Equal types have equal keys, unless an alias hides that.
    pub fn key(&self, ty: &Ty) -> String {
        match ty {
            // This is the usual case, and rendering takes calls into the compiler.
            Ty::Node(rule, arguments) if arguments.is_empty() => format!("#{rule}"),
            _ => self.render(ty).to_string(),
        }
    }
}
