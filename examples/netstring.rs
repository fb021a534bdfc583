//! A netstring says how long it is, which no context-free grammar can check. `bind` can.
//!
//! `cargo run --example netstring -- '3:abc,'`

use derivant::combinator::{Arena, Parser};
use std::process::ExitCode;

fn netstring<'g>(arena: &'g Arena<'g, u8>) -> Parser<'g, u8, Vec<u8>> {
    let digits = arena
        .sat(|byte| matches!(byte, b'1'..=b'9'))
        .then(arena.sat(u8::is_ascii_digit).many());
    let number = digits.map(|(first, rest)| {
        let add = |sum: usize, digit: u8| sum.checked_mul(10)?.checked_add((digit - b'0').into());
        [first].into_iter().chain(rest).try_fold(0, add)
    });
    let length = number
        .or(arena.token(b'0').map(|_| Some(0)))
        .then_skip(arena.token(b':'));
    length.bind(move |length| match length {
        Some(length) => exactly(arena, length).then_skip(arena.token(b',')),
        None => arena.empty(),
    })
}

/// Any `count` bytes. Halving keeps the parser small, however large a length the text claims.
fn exactly<'g>(arena: &'g Arena<'g, u8>, count: usize) -> Parser<'g, u8, Vec<u8>> {
    if count == 0 {
        return arena.epsilon(Vec::new());
    }
    let half = exactly(arena, count / 2);
    let odd = if count % 2 == 1 {
        arena.select(|&byte| Some(vec![byte]))
    } else {
        arena.epsilon(Vec::new())
    };
    half.then(half)
        .then(odd)
        .map(|((a, b), c)| [a, b, c].concat())
}

fn main() -> ExitCode {
    let [text] = &std::env::args_os().skip(1).collect::<Vec<_>>()[..] else {
        eprintln!("usage: netstring TEXT");
        return ExitCode::from(2);
    };
    let arena = Arena::new();
    match netstring(&arena).parse(text.as_encoded_bytes()) {
        Ok(results) => {
            results.for_each(|bytes| println!("{:?}", String::from_utf8_lossy(&bytes)));
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
