//! What the targets share.

/// Calls a function that is generic over a rule, with the language that the first byte of `data`
/// chooses and the rest as text.
#[macro_export]
macro_rules! in_language {
    ($data:expr, $check:ident) => {
        if let [choice, rest @ ..] = $data {
            let text = &*String::from_utf8_lossy(rest);
            match choice % 4 {
                0 => $check::<languages::json::Value<'_>>(text),
                1 => $check::<languages::toml::Document<'_>>(text),
                2 => $check::<languages::lua::Chunk<'_>>(text),
                _ => $check::<languages::python::Module<'_>>(text),
            }
        }
    };
}

/// The start of the character that holds `at`, taken round the length of the text.
pub fn boundary(text: &str, at: usize) -> usize {
    (0..=at % (text.len() + 1))
        .rev()
        .find(|&at| text.is_char_boundary(at))
        .unwrap_or(0)
}
