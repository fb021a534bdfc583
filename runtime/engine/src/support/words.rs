//! The names of rules and tokens as English, for messages.

use super::text::shorten;

/// The most characters of a name that a message shows.
const LONGEST: usize = 40;

/// What grammars commonly abbreviate.
const ABBREVIATIONS: [(&str, &str); 17] = [
    ("arg", "argument"),
    ("attr", "attribute"),
    ("char", "character"),
    ("decl", "declaration"),
    ("def", "definition"),
    ("exp", "expression"),
    ("expr", "expression"),
    ("ident", "identifier"),
    ("lit", "literal"),
    ("num", "number"),
    ("op", "operator"),
    ("param", "parameter"),
    ("pat", "pattern"),
    ("stat", "statement"),
    ("stmt", "statement"),
    ("str", "string"),
    ("ty", "type"),
];

/// `IfStmt` and `if_stmt` as `if statement`.
pub fn words(name: &str) -> String {
    let chars: Vec<char> = name.chars().collect();
    let mut spaced = String::new();
    for (at, &c) in chars.iter().enumerate() {
        let is_lower = |at: usize| chars.get(at).is_some_and(|c| c.is_lowercase());
        if c.is_uppercase() && at > 0 && (is_lower(at - 1) || is_lower(at + 1)) {
            spaced.push('_');
        }
        spaced.extend(c.to_lowercase());
    }
    let words = spaced.split('_').filter(|word| !word.is_empty());
    let words: Vec<String> = words.map(in_full).collect();
    shorten(words.join(" ").as_bytes(), LONGEST, String::push)
}

fn in_full(word: &str) -> String {
    let stem = word.strip_suffix('s').unwrap_or(word);
    match ABBREVIATIONS.iter().find(|(short, _)| *short == stem) {
        Some((_, full)) => format!("{full}{}", &word[stem.len()..]),
        None => word.into(),
    }
}

/// [`words`], after `a` or `an` unless they are a plural.
pub fn phrase(name: &str) -> String {
    let words = words(name);
    let ends = |endings: &[&str]| endings.iter().any(|ending| words.ends_with(ending));
    let starts = |starts: &[&str]| starts.iter().any(|start| words.starts_with(start));
    if ends(&["s"]) && !ends(&["ss", "us", "is", "as"]) {
        words
    } else if starts(&["a", "e", "i", "o", "un", "up"]) && !starts(&["unary", "uni", "one"]) {
        format!("an {words}")
    } else {
        format!("a {words}")
    }
}

/// A phrase without its article.
pub fn without_article(phrase: &str) -> &str {
    let mut articles = ["a ", "an ", "the "].into_iter();
    let rest = articles.find_map(|article| phrase.strip_prefix(article));
    rest.unwrap_or(phrase)
}

#[cfg(test)]
mod tests {
    use super::phrase;

    #[test]
    fn names_become_phrases() {
        for (name, wanted) in [
            ("Expr", "an expression"),
            ("if_stmt", "an if statement"),
            ("JSONValue", "a json value"),
            ("TypeArgs", "type arguments"),
            ("UnaryOp", "a unary operator"),
            ("Alias", "an alias"),
            ("_Class", "a class"),
            ("Größe", "a größe"),
        ] {
            assert_eq!(phrase(name), wanted);
        }
    }
}
