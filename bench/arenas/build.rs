//! Writes each example's grammar again, with `#![arena(Nodes)]`.
//!
//! The attribute leaves alone a `Vec` or a `Box` that a `rule` names as its type. So the files in
//! `rules/` have those rules with references, and each replaces the example's rule of its name.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::error::Error;
use std::path::Path;
use std::{env, fs};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Item, Visibility};

/// Each module, the example's file, and the rules that change.
const LANGUAGES: [(&str, &str, Option<&str>); 3] = [
    ("json", "json.rs", None),
    ("lua", "lua.rs", Some("rules/lua.rs")),
    ("python", "python/mod.rs", Some("rules/python.rs")),
];

fn main() -> Result<(), Box<dyn Error>> {
    for (name, example, rules) in LANGUAGES {
        let example = items(&format!("../../examples/languages/src/{example}"))?;
        let mut replacements = TokenStream::new();
        for item in rules.map_or(Ok(Vec::new()), items)? {
            if let Item::Macro(grammar) = item {
                replacements.extend(grammar.mac.tokens);
            }
        }

        let mut code = TokenStream::new();
        for item in example {
            match item {
                Item::Macro(mut grammar) => {
                    grammar.mac.tokens = in_arena(grammar.mac.tokens, replacements.clone())?;
                    grammar.to_tokens(&mut code);
                }
                // The scanners.
                Item::Fn(function) if matches!(function.vis, Visibility::Inherited) => {
                    function.to_tokens(&mut code);
                }
                _ => {}
            }
        }
        let path = Path::new(&env::var("OUT_DIR")?).join(format!("{name}.rs"));
        fs::write(path, code.to_string())?;
    }
    Ok(())
}

fn items(path: &str) -> Result<Vec<Item>, Box<dyn Error>> {
    println!("cargo::rerun-if-changed={path}");
    Ok(syn::parse_file(&fs::read_to_string(path)?)?.items)
}

fn in_arena(grammar: TokenStream, replacements: TokenStream) -> syn::Result<TokenStream> {
    let replaced = declarations.parse2(replacements.clone())?;
    let is_replaced = |name: &Ident| replaced.iter().any(|own| own.rule.as_ref() == Some(name));
    let read =
        |input: ParseStream<'_>| Ok((input.call(Attribute::parse_inner)?, declarations(input)?));
    let (attrs, mut kept) = read.parse2(grammar)?;
    kept.retain(|declaration| !declaration.rule.as_ref().is_some_and(is_replaced));
    let kept = kept.iter().flat_map(|declaration| &declaration.tokens);
    Ok(quote!(#![arena(Nodes)] #(#attrs)* #(#kept)* #replacements))
}

struct Declaration {
    /// Its name, if it is a `rule`.
    rule: Option<Ident>,
    tokens: Vec<TokenTree>,
}

fn declarations(input: ParseStream<'_>) -> syn::Result<Vec<Declaration>> {
    let tokens: Vec<TokenTree> = input.parse::<TokenStream>()?.into_iter().collect();
    let is_last = |token: &TokenTree| match token {
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        TokenTree::Punct(punct) => punct.as_char() == ';',
        _ => false,
    };
    let declaration = |tokens: &[TokenTree]| Declaration {
        rule: tokens.windows(2).find_map(|pair| match pair {
            [TokenTree::Ident(word), TokenTree::Ident(name)] if word == "rule" => {
                Some(name.clone())
            }
            _ => None,
        }),
        tokens: tokens.to_vec(),
    };
    Ok(tokens.split_inclusive(is_last).map(declaration).collect())
}
