//! The four languages: whole, in pieces, and from the bytes of a file.
#![no_main]

use derivant::{ErrorKind, Parse};
use languages::{lua, python, toml};

fn check<R: Parse>(text: &str)
where
    for<'s> R::State<'s>: Default,
{
    let error = R::parse(text)
        .err()
        .inspect(|error| _ = error.report("file", text));
    let syntax = error.filter(|error| error.kind() == ErrorKind::Syntax);
    let mut derivative = R::derivative();
    match text
        .split_inclusive(|c| (c as u32).is_multiple_of(3))
        .try_for_each(|piece| derivative.feed(piece))
    {
        Err(early) => assert_eq!(
            Some(early.span().start),
            syntax.map(|error| error.span().start)
        ),
        Ok(()) => assert_eq!(derivative.is_complete(), syntax.is_none()),
    }
    _ = (derivative.expected(), derivative.completions());
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    fuzz::in_language!(data, check);
    let file = data.get(1..).unwrap_or_default();
    _ = (
        derivant::decode(file),
        lua::decode(file),
        python::decode(file),
    );
    if let Ok(text) = toml::decode(file) {
        _ = toml::Document::parse(&text).map(|tree| toml::tagged_json(&tree, &text));
    }
});
