//! Patterns match what those of the `regex` crate do. The input is a pattern, a line break and a text.
#![no_main]

use derivant::Regex;

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (pattern, text) = input.split_once('\n').unwrap_or((input, ""));
    _ = [false, true].map(|bytes| derivant::__private::read::pattern(pattern, bytes));
    let Ok(ours) = Regex::new(pattern) else {
        return;
    };
    let matches = ours.is_match(text);
    assert_eq!(ours.complement().is_match(text), !matches);
    // With `(?x)`, a comment could take in the closing bracket.
    let theirs = regex::RegexBuilder::new(&format!(r"\A(?:{pattern})\z"))
        .size_limit(1 << 16)
        .build();
    if let Some(theirs) = theirs.ok().filter(|_| !pattern.contains('#')) {
        assert_eq!(matches, theirs.is_match(text));
    }
});
