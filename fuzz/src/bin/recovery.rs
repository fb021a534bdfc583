//! Recovery ends, and starts where `parse` stops.
#![no_main]

use derivant::{Error, Parse};

fn check<R: Parse>(text: &str)
where
    for<'s> R::Output<'s>: PartialEq,
    for<'s> R::State<'s>: Default,
{
    let (value, errors) = R::parse_recovering(text);
    errors
        .iter()
        .take(3)
        .for_each(|error| _ = error.report("file", text));
    match R::parse(text) {
        Ok(whole) => assert!(errors.is_empty() && value == Some(whole)),
        Err(first) => assert_eq!(errors.first().map(Error::span), Some(first.span())),
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| fuzz::in_language!(data, check));
