//! The names of rules, as messages and methods show them.

use proc_macro2::Ident;
use syn::ext::IdentExt;

/// In a name that a front end made up, what follows this only makes it unique.
pub const UNIQUE: &str = "__derivant";

/// A name as messages show it.
pub fn shown(name: &Ident) -> String {
    let name = name.unraw().to_string();
    name.split(UNIQUE).next().unwrap_or_default().into()
}

/// A type's name in the methods of a visitor: `HttpHeader` and `HTTPHeader` are `http_header`.
pub fn hook_name(name: &Ident) -> String {
    let letters: Vec<char> = shown(name).chars().collect();
    let mut snake = String::new();
    for (at, letter) in letters.iter().enumerate() {
        let follows = |test: fn(char) -> bool| at > 0 && test(letters[at - 1]);
        let starts_word = follows(|c| c.is_lowercase() || c.is_numeric())
            || (follows(char::is_uppercase)
                && letters.get(at + 1).is_some_and(|next| next.is_lowercase()));
        if letter.is_uppercase() && starts_word {
            snake.push('_');
        }
        snake.extend(letter.to_lowercase());
    }
    snake
}

/// The function that describes a type of the user's to the printer.
pub fn describer(rule: &Ident) -> Ident {
    quote::format_ident!("__describe_{}", rule.unraw())
}

#[cfg(test)]
mod tests {
    use super::*;
    use quote::format_ident;

    #[test]
    fn hooks_are_in_snake_case() {
        let hook = |name| hook_name(&format_ident!("{name}"));
        assert_eq!(hook("HttpHeader"), "http_header");
        assert_eq!(hook("HTTPHeader"), "http_header");
        assert_eq!(hook("Utf8Text"), "utf8_text");
        assert_eq!(hook("URL"), "url");
    }

    #[test]
    fn a_name_is_shown_as_the_user_thinks_of_it() {
        assert_eq!(shown(&format_ident!("r#type")), "type");
        assert_eq!(shown(&format_ident!("value{UNIQUE}3")), "value");
    }
}
