//! toml-test, for TOML 1.0.

use derivant::{Error, Parse};
use languages::toml::{Document, decode, tagged_json};
use serde_json::Value;
use std::path::Path;

fn read(path: &Path) -> Result<String, Error> {
    let bytes = std::fs::read(path).unwrap();
    let text = decode(&bytes)?;
    tagged_json(&Document::parse(&text)?, &text)
}

/// Spells each float and each time in one way, as toml-test compares them by value.
fn normalise(value: &mut Value) {
    match (
        value.get("type").and_then(Value::as_str),
        value.get("value").and_then(Value::as_str),
    ) {
        (Some("float"), Some(text)) => {
            value["value"] = format!("{:?}", text.parse::<f64>().unwrap()).into()
        }
        (Some(kind), Some(text)) if kind.contains("time") => {
            let zeros = regex::Regex::new(r"(\.\d*?[1-9])0+([^\d]|$)").unwrap();
            value["value"] = zeros.replace(text, "$1$2").into();
        }
        _ => match value {
            Value::Array(items) => items.iter_mut().for_each(normalise),
            Value::Object(entries) => entries.values_mut().for_each(normalise),
            _ => {}
        },
    }
}

#[test]
#[ignore = "needs DERIVANT_CORPORA"]
fn valid_cases_give_their_values() {
    let paths = crate::files(&crate::corpora().join("toml-suite/valid"), "toml");
    assert_eq!(paths.len(), 210);
    for path in paths {
        let found = read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        let wanted = std::fs::read_to_string(path.with_extension("json")).unwrap();
        let mut both = [found, wanted].map(|json| serde_json::from_str(&json).unwrap());
        both.iter_mut().for_each(normalise);
        assert_eq!(both[0], both[1], "{}", path.display());
    }
}

#[test]
#[ignore = "needs DERIVANT_CORPORA"]
fn invalid_cases_are_refused() {
    let mut paths = crate::files(&crate::corpora().join("toml-suite/invalid"), "toml");
    assert_eq!(paths.len(), 499);
    paths.retain(|path| read(path).is_ok());
    assert!(paths.is_empty(), "accepted: {paths:#?}");
}
