//! Advice that several messages share.

use quote::ToTokens;

/// The name that `wrong` is most likely a misspelling of. About one letter in three may differ.
pub fn nearest<'a>(wrong: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let most_edits = wrong.len().div_ceil(3);
    let edits = |name: &str| strsim::osa_distance(&wrong.to_lowercase(), &name.to_lowercase());
    let (fewest_edits, name) = names.map(|name| (edits(name), name)).min()?;
    (fewest_edits <= most_edits).then_some(name)
}

/// Why the call of a macro cannot stand for a literal or a pattern.
pub fn unexpanded(name: &impl ToTokens) -> String {
    format!(
        "`{}!` is not expanded inside a grammar; write the string out, or pass it in through a \
         `macro_rules!` as `$text:literal`",
        name.to_token_stream().to_string().replace(' ', "")
    )
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn the_closest_name_wins_whatever_its_case() {
        assert_eq!(nearest("exrp", ["Term", "Expr"].into_iter()), Some("Expr"));
    }

    #[test]
    fn a_distant_name_is_not_suggested() {
        assert_eq!(nearest("Number", ["Term", "Expr"].into_iter()), None);
    }

    #[test]
    fn a_tie_does_not_depend_on_the_order() {
        assert_eq!(nearest("Ax", ["Ac", "Ab"].into_iter()), Some("Ab"));
        assert_eq!(nearest("Ax", ["Ab", "Ac"].into_iter()), Some("Ab"));
    }
}
