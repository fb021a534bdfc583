//! Reads the attributes that derivant owns, and leaves the others to pass through.

use super::input::expression;
use super::modifiers::is_modifier;
use super::patterns;
use crate::model::{Alternative, ArenaDef, Effect, Role, Settings, TokenDef};
use crate::report::Report;
use crate::rust::sole_argument;
use derivant_engine::grammar::{Fixity, Unit};
use derivant_engine::pattern::Pattern;
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{AttrStyle, Attribute, Error, LitInt, LitStr, Meta, Path, Result, Token, Type};

pub const FIXITIES: [(&str, Fixity); 5] = [
    ("left", Fixity::Left),
    ("right", Fixity::Right),
    ("nonassoc", Fixity::Nonassoc),
    ("prefix", Fixity::Prefix),
    ("postfix", Fixity::Postfix),
];

/// The attribute's name, if that is one word.
pub fn word(attr: &Attribute) -> String {
    attr.path()
        .get_ident()
        .map(ToString::to_string)
        .unwrap_or_default()
}

/// Removes the attributes for which `read` says that it took them.
pub fn take(
    attrs: &mut Vec<Attribute>,
    report: &mut Report,
    mut read: impl FnMut(&str, &Attribute) -> Result<bool>,
) {
    attrs.retain(|attr| report.ok(read(&word(attr), attr)) == Some(false));
}

/// Reads an attribute from the top of a grammar.
pub fn setting(settings: &mut Settings, word: &str, attr: &Attribute) -> Result<bool> {
    match word {
        "ambiguous" => settings.ambiguous = attr.meta.require_path_only().map(|_| true)?,
        // Another derive may have an attribute of the same name, with other arguments.
        "arena" if attr.parse_args::<syn::Ident>().is_ok() => arena(settings, attr)?,
        "ebnf" => settings.ebnf = attr.meta.require_path_only().map(|_| true)?,
        "print" => settings.print = Some(attr.meta.require_path_only()?.span()),
        "state" if settings.state.is_some() => {
            return Err(Error::new(
                attr.path().span(),
                "a grammar has one state; use a tuple or a struct",
            ));
        }
        "state" => settings.state = Some((attr.parse_args()?, attr.path().span())),
        "input" => {
            let ty: Type = attr.parse_args()?;
            settings.unit = match &*ty.to_token_stream().to_string().replace(['&', ' '], "") {
                "str" => Unit::Char,
                "[u8]" => Unit::Byte,
                _ => {
                    let (_, tokens) = sole_argument(&ty)
                        .filter(|(name, _)| *name == "Tokens")
                        .ok_or_else(|| {
                            Error::new_spanned(
                                &ty,
                                "the input is `str`, `[u8]` or `Tokens<YourToken>`",
                            )
                        })?;
                    settings.foreign = Some(tokens.clone());
                    Unit::Char
                }
            };
        }
        "crate" => {
            settings.krate = attr
                .parse_args_with(crate_path)
                .or_else(|error| match &attr.meta {
                    Meta::NameValue(pair) => {
                        syn::parse::Parser::parse2(crate_path, pair.value.to_token_stream())
                    }
                    _ => Err(error),
                })?
        }
        "derivant" => settings.krate = attr.parse_args_with(crate_setting)?,
        _ => return Ok(false),
    }
    Ok(true)
}

/// Reads `#![arena(Name)]`.
pub fn arena(settings: &mut Settings, attr: &Attribute) -> Result<()> {
    let span = attr.path().span();
    if settings.arena.is_some() {
        return Err(Error::new(span, "a grammar has one arena; remove this one"));
    }
    let usage = "`arena` takes a name for the type that it declares: `#![arena(Nodes)]`";
    settings.arena = Some(ArenaDef {
        name: attr.parse_args().map_err(|_| Error::new(span, usage))?,
        span,
        pointees: Vec::new(),
    });
    Ok(())
}

/// Reads `#![visit]` or `#![visit(Name)]`.
pub fn visitor(attr: &Attribute) -> Result<syn::Ident> {
    match &attr.meta {
        Meta::Path(path) => Ok(syn::Ident::new("Visit", path.span())),
        _ => attr.parse_args(),
    }
}

/// Reads `#[print(function)]`.
pub fn printer(function: &mut Option<syn::Expr>, word: &str, attr: &Attribute) -> Result<bool> {
    if word == "print" {
        let usage = |_| {
            Error::new(
                attr.path().span(),
                "`print` takes a function here: `#[print(|value| …)]`",
            )
        };
        let read = |input: ParseStream<'_>| expression(input, |input| input.parse());
        *function = Some(attr.parse_args_with(read).map_err(usage)?);
    }
    Ok(word == "print")
}

/// Reads `#[expected("…")]` or `#[reject("…")]`, whichever `name` says. With other arguments, an
/// attribute of that name is left to some other derive.
pub fn take_words(attrs: &mut Vec<Attribute>, name: &str, report: &mut Report) -> Option<String> {
    let mut found = None;
    take(attrs, report, |word, attr| {
        let Some(text) = attr.parse_args::<LitStr>().ok().filter(|_| word == name) else {
            return Ok(false);
        };
        if found.replace(text.value()).is_some() {
            let message = format!("there is one `#[{name}]`; remove this one");
            return Err(Error::new(attr.path().span(), message));
        }
        match text.value().trim() {
            "" => Err(Error::new(
                text.span(),
                "this goes into a message, so it cannot be empty",
            )),
            _ => Ok(true),
        }
    });
    found
}

/// Warns of such an attribute where it does not belong. It stays, since it may be some other derive's.
pub fn warn_of_words(attrs: &[Attribute], name: &str, advice: &str, report: &mut Report) {
    let is_ours = |attr: &&Attribute| word(attr) == name && attr.parse_args::<LitStr>().is_ok();
    for attr in attrs.iter().filter(is_ours) {
        report.warning(attr.path().span(), "IGNORED_ATTRIBUTE", advice.into());
    }
}

/// Reads `crate = path`.
pub fn crate_setting(input: ParseStream<'_>) -> Result<proc_macro2::TokenStream> {
    input.parse::<Token![crate]>()?;
    input.parse::<Token![=]>()?;
    crate_path(input)
}

fn crate_path(input: ParseStream<'_>) -> Result<proc_macro2::TokenStream> {
    let path: Path = if input.peek(LitStr) {
        input.parse::<LitStr>()?.parse()?
    } else {
        input.parse()?
    };
    Ok(path.into_token_stream())
}

pub fn derive_list(attr: &Attribute) -> Result<Vec<Path>> {
    Ok(attr
        .parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated)?
        .into_iter()
        .collect())
}

pub fn outer(mut attr: Attribute) -> Attribute {
    attr.style = AttrStyle::Outer;
    attr
}

/// Reads a precedence, a score or `#[error]`.
pub fn of_alternative(alternative: &mut Alternative, word: &str, attr: &Attribute) -> Result<bool> {
    let span = attr.path().span();
    if let Some(&(_, fixity)) = FIXITIES.iter().find(|(name, _)| *name == word) {
        let level = attr
            .parse_args::<LitInt>()
            .and_then(|level| level.base10_parse());
        let message =
            format!("`{word}` takes a level from 0 up, as in `#[{word}(1)]`; higher binds tighter");
        let level = level.map_err(|_| Error::new(span, message))?;
        if alternative
            .operator
            .replace((fixity, level, span))
            .is_some()
        {
            return Err(Error::new(
                span,
                "an alternative has one precedence; remove this one",
            ));
        }
    } else if let "prefer" | "avoid" = word {
        attr.meta.require_path_only()?;
        let had_score = alternative.score != 0;
        alternative.score = if word == "prefer" { 1 } else { -1 };
        if had_score {
            return Err(Error::new(
                span,
                "an alternative has one of `prefer` and `avoid`; remove this one",
            ));
        }
    } else if word == "error" && matches!(attr.meta, Meta::Path(_)) {
        alternative.role = Role::Error;
    } else {
        return Ok(false);
    }
    Ok(true)
}

/// Reads `#[unreserved]`, `#[immediate]` or `#[not_before]`.
pub fn of_token(
    token: &mut TokenDef,
    settings: &Settings,
    word: &str,
    attr: &Attribute,
) -> Result<bool> {
    match word {
        "not_before" => {
            let pattern = attr
                .parse_args_with(|input: ParseStream<'_>| patterns::choice(input, settings, 0))?;
            if !matches!(&pattern, Pattern::Class(_))
                && !matches!(&pattern, Pattern::Text(text) if text.chars().count() == 1)
            {
                return Err(Error::new(
                    attr.path().span(),
                    "`not_before` looks at one character; write a class, such as r\"[a-z_]\"",
                ));
            }
            token.not_before = Some(pattern);
            return Ok(true);
        }
        "unreserved" => token.unreserved = true,
        "immediate" => token.immediate = true,
        _ => return Ok(false),
    }
    attr.meta.require_path_only().map(|_| true)
}

/// Refuses attributes that would have no effect: all but docs and `allow`.
pub fn refuse(attrs: &[Attribute], known: &str, report: &mut Report) {
    let meaningless = attrs
        .iter()
        .filter(|attr| !matches!(&*word(attr), "doc" | "allow"));
    for attr in meaningless {
        report.error(
            attr.path().span(),
            format!("this attribute has no meaning here; {known}"),
        );
    }
}

/// Warns of attributes that are dropped: all but docs and `allow`.
pub fn warn_dropped(attrs: &[Attribute], place: &str, report: &mut Report) {
    let dropped = attrs
        .iter()
        .filter(|attr| !matches!(&*word(attr), "doc" | "allow"));
    for attr in dropped {
        ignored(attr, place, report);
    }
}

/// Warns of derivant's attributes that are left where nothing has read them.
///
/// It passes over those whose names other derives are known to use, such as `error` and `skip`.
pub fn warn_misplaced(attrs: &[Attribute], place: &str, report: &mut Report) {
    const OURS: [&str; 9] = [
        "ambiguous",
        "avoid",
        "ebnf",
        "immediate",
        "not_before",
        "parse",
        "prefer",
        "soft",
        "unreserved",
    ];
    for attr in attrs {
        let word = word(attr);
        let has_level = attr.parse_args::<LitInt>().is_ok();
        let takes_level = FIXITIES.iter().any(|(name, _)| *name == word);
        let has_text = attr.parse_args_with(|input: ParseStream<'_>| {
            Ok(input.peek(LitStr) & input.parse::<proc_macro2::TokenStream>().is_ok())
        });
        let takes_text = matches!(&*word, "token" | "skip" | "expected" | "reject")
            || Effect::named(&word).is_some();
        if OURS.contains(&&*word)
            || is_modifier(attr)
            || (takes_level && has_level)
            || (takes_text && has_text.unwrap_or(false))
        {
            ignored(attr, place, report);
        }
    }
}

fn ignored(attr: &Attribute, place: &str, report: &mut Report) {
    let message = format!("this attribute has no effect on {place}; move it or remove it");
    report.warning(attr.path().span(), "IGNORED_ATTRIBUTE", message);
}

/// Removes `#[from_str]`, and returns where it stood. With arguments, it is some other derive's.
pub fn take_from_str(attrs: &mut Vec<Attribute>) -> Option<proc_macro2::Span> {
    let is_ours =
        |attr: &Attribute| matches!(&attr.meta, Meta::Path(path) if path.is_ident("from_str"));
    let at = attrs.iter().position(is_ours)?;
    Some(attrs.remove(at).path().span())
}
