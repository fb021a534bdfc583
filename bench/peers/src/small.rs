//! Three small languages in winnow, each giving a number.

use winnow::Result;
use winnow::combinator::{alt, delimited, opt, preceded, repeat};
use winnow::prelude::*;
use winnow::token::one_of;

/// The number of letters.
pub fn letters(text: &str) -> Option<u64> {
    let count: Result<usize, _> =
        repeat::<_, _, usize, winnow::error::ContextError, _>(0.., 'x').parse(text);
    count.ok().map(|count| count as u64)
}

/// The depth of the brackets.
pub fn brackets(text: &str) -> Option<u64> {
    fn nest(input: &mut &str) -> Result<u64> {
        opt(delimited('(', nest, ')'))
            .map(|inner| inner.map_or(0, |depth| depth + 1))
            .parse_next(input)
    }
    nest.parse(text).ok()
}

/// The value of sums and products of binary numbers.
pub fn arithmetic(text: &str) -> Option<u64> {
    fn sum(input: &mut &str) -> Result<u64> {
        let first = product(input)?;
        repeat(0.., preceded('+', product))
            .fold(move || first, |a, b| a + b)
            .parse_next(input)
    }
    fn product(input: &mut &str) -> Result<u64> {
        let first = factor(input)?;
        repeat(0.., preceded('*', factor))
            .fold(move || first, |a, b| a * b)
            .parse_next(input)
    }
    fn factor(input: &mut &str) -> Result<u64> {
        let number =
            repeat(1.., one_of(['0', '1'])).fold(|| 0, |n, digit| 2 * n + u64::from(digit == '1'));
        alt((number, delimited('(', sum, ')'))).parse_next(input)
    }
    sum.parse(text).ok()
}
