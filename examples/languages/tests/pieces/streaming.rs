//! Any way of cutting a text gives what `parse` gives.

use crate::texts;
use derivant::{ErrorKind, Parse};
use fastrand::Rng;
use languages::{c, java, json, lua, python, sql, toml};

fn check<R: Parse>(sound: &str)
where
    for<'s> R::Output<'s>: PartialEq,
    for<'s> R::State<'s>: Default,
{
    let (mut rng, mut refused) = (Rng::with_seed(7), 0);
    assert_eq!(R::recognize(sound), Ok(()));
    for _ in 0..300 {
        let (mut text, (range, new)) = (sound.to_owned(), texts::edit(sound, &mut rng));
        text.replace_range(range, &new);
        let (mut derivative, mut at, most) = (R::derivative(), 0, [1, 4, 60][rng.usize(..3)]);
        let error = loop {
            let end = texts::place(&text, at, most, &mut rng);
            match derivative.feed(&text[at..end]) {
                Ok(()) if end < text.len() => at = end,
                result => break result.err(),
            }
            if rng.u8(..40) == 0 {
                assert_eq!(
                    derivative.is_complete(),
                    R::recognize(&text[..at]).is_ok(),
                    "{:?}",
                    &text[..at]
                );
            }
        };
        let Some(error) = error else {
            assert!(derivative.parse() == R::parse(derivative.text()) && derivative.text() == text);
            assert_eq!(
                derivative.is_complete(),
                R::recognize(&text).is_ok(),
                "{text:?}"
            );
            continue;
        };
        let whole = R::recognize(&text).expect_err(&text);
        let place =
            |own: &derivant::Error| (own.kind(), own.span().start, own.line(), own.column());
        assert_eq!(place(&error), place(&whole), "{text:?}");
        assert!(error.kind() == ErrorKind::Syntax && error.expected().eq(whole.expected()));
        assert_eq!(derivative.text(), &text[..at]);
        refused += 1;
    }
    assert!((50..280).contains(&refused), "{refused}");
}

#[test]
fn c() {
    check::<c::TranslationUnit<'_>>(&texts::c(2));
}

#[test]
fn java() {
    check::<java::CompilationUnit<'_>>(&texts::java(2));
}

#[test]
fn json() {
    check::<json::Value<'_>>(&texts::json(2));
}

#[test]
fn lua() {
    check::<lua::Chunk<'_>>(&texts::lua(2));
}

#[test]
fn python() {
    check::<python::Module<'_>>(&texts::python(2));
}

#[test]
fn sql() {
    check::<sql::Script<'_>>(&texts::sql(2));
}

#[test]
fn toml() {
    check::<toml::Document<'_>>(include_str!("../../samples/sample.toml"));
}

#[test]
fn a_long_fork_a_byte_at_a_time() {
    let text = format!("x = ({}a)", "a, (b, c), ".repeat(2000));
    let mut derivative = python::Module::derivative();
    text.split_inclusive(|_| true)
        .for_each(|piece| derivative.feed(piece).unwrap());
    assert!(derivative.feed(" = )").is_err() && derivative.is_complete());
    derivative.feed(" = 1").unwrap();
    assert!(derivative.is_complete());
}
