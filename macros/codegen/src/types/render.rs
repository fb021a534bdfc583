//! Writes a type out: as code, for a message, or as a key.

use super::{Ty, Types, source};
use crate::model::{RuleKind, UsedValue};
use crate::rust::{is_punct, replace_names, respan, rewrite, with_src};
use derivant_engine::grammar::Unit;
use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use quote::quote;
use syn::Lifetime;
use syn::spanned::Spanned;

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
                let held = self.lifetimes.iter().filter(|(_, holders)| holders[*rule]);
                let all: Vec<TokenStream> = held
                    .map(|(lifetime, _)| quote!(#lifetime))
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
            Ty::Used(def) => match &self.infer.model.rules[*def].kind {
                RuleKind::Used(used) if matches!(used.value, UsedValue::Output) => {
                    let rule = self.as_parse(with_src(&used.rule));
                    quote!(#rule::Output<'static>)
                }
                RuleKind::Used(used) => self.with_outputs(with_src(&used.rule), &source()),
                _ => unreachable!("it is the type of a used rule"),
            },
            Ty::Opaque(tokens, bindings) => {
                self.with_outputs(self.bind(tokens.clone(), bindings), &source())
            }
        }
    }

    /// The type of the input, unless that is another lexer's tokens.
    pub fn text_type(&self) -> TokenStream {
        match self.infer.model.settings.unit {
            Unit::Char => quote!(::core::primitive::str),
            Unit::Byte => quote!([::core::primitive::u8]),
        }
    }

    /// `<rule as Parse<…>>`, for a rule that this grammar uses. An error in it points at the rule.
    pub fn as_parse(&self, rule: TokenStream) -> TokenStream {
        let (krate, input) = (&self.infer.model.settings.krate, self.text_type());
        // The rule keeps its own spans, so that rustc suggests a missing lifetime at its end.
        let [before, after] =
            [quote!(<), quote!(as #krate::Parse<#input>>)].map(|own| respan(own, rule.span()));
        quote!(#before #rule #after)
    }

    /// In a generic type of the user's, puts the value of each rule in the place of its parameter.
    pub fn with_outputs(&self, tokens: TokenStream, lifetime: &Lifetime) -> TokenStream {
        let rules = &self.infer.model.settings.parameters.rules;
        if rules.is_empty() {
            return tokens;
        }
        replace_names(tokens, |name| {
            let rule = rules.contains(name).then(|| self.as_parse(quote!(#name)))?;
            Some(quote!(#rule::Output<#lifetime>))
        })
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
