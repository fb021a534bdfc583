//! The six cases of Maarse's "Parsing with derivatives in Haskell", for both kinds of derivant.

use bench::{row, table};
use derivant::combinator::{Arena, Parser};
use derivant::{Parse, grammar};
use peers::{contender, race, small};

// All three parsers of a language take it a character at a time.
grammar! {
    rule Letters -> u64 { count:Letters "x" => count + 1, () => 0 }
    rule Brackets -> u64 { "(" depth:Brackets ")" => depth + 1, () => 0 }
    rule Arithmetic -> u64 {
        #[left(1)] a:Arithmetic "+" b:Arithmetic => a + b,
        #[left(2)] a:Arithmetic "*" b:Arithmetic => a * b,
        "(" inner:Arithmetic ")" => inner,
        Binary,
    }
    rule Binary -> u64 { "0" => 0, "1" => 1, n:Binary "0" => 2 * n, n:Binary "1" => 2 * n + 1 }
}

type Evaluate = fn(&str) -> Option<u64>;

/// The time includes making the parser, since an arena is for one text.
fn combined(
    text: &str,
    make: for<'g> fn(&'g Arena<'g, char>) -> Parser<'g, char, u64>,
) -> Option<u64> {
    make(&Arena::new()).parse(text.chars()).ok()?.next()
}

fn letters<'g>(g: &'g Arena<'g, char>) -> Parser<'g, char, u64> {
    g.token('x').many().map(|all| all.len() as u64)
}

fn brackets<'g>(g: &'g Arena<'g, char>) -> Parser<'g, char, u64> {
    g.recursive(|nest| {
        g.token('(')
            .skip_then(nest)
            .then_skip(g.token(')'))
            .map(|n| n + 1)
            .or(g.epsilon(0))
    })
}

fn arithmetic<'g>(g: &'g Arena<'g, char>) -> Parser<'g, char, u64> {
    let digits = g.select(|c: &char| c.to_digit(2).map(u64::from)).many1();
    let number = digits.map(|all| all.into_iter().fold(0, |n, digit| 2 * n + digit));
    let chain = |item: Parser<'g, char, u64>, sign, apply: fn(u64, u64) -> u64| {
        item.then(g.token(sign).skip_then(item).many())
            .map(move |(first, rest)| rest.into_iter().fold(first, apply))
    };
    g.recursive(|sum| {
        let factor = number.or(g.token('(').skip_then(sum).then_skip(g.token(')')));
        chain(chain(factor, '*', |a, b| a * b), '+', |a, b| a + b)
    })
}

pub fn report() {
    let x: [Evaluate; 3] = [
        small::letters,
        |text| Letters::parse(text).ok(),
        |text| combined(text, letters),
    ];
    let nest: [Evaluate; 3] = [
        small::brackets,
        |text| Brackets::parse(text).ok(),
        |text| combined(text, brackets),
    ];
    let sum: [Evaluate; 3] = [
        small::arithmetic,
        |text| Arithmetic::parse(text).ok(),
        |text| combined(text, arithmetic),
    ];
    let mut cases: Vec<_> = [3, 100, 1000, 100_000]
        .map(|n| (format!("{n} `x`"), "x".repeat(n), x))
        .into();
    cases.extend([3, 100].map(|n| {
        (
            format!("{n} nested pairs"),
            "(".repeat(n) + &")".repeat(n),
            nest,
        )
    }));
    let text = "1010*10101+101+(101+1)+0*1+1*(1+1)";
    cases.push((format!("`{text}`"), text.into(), sum));

    table(
        "Small languages, in time for each character",
        &[
            "text",
            "winnow",
            "`grammar!`",
            "ratio",
            "combinators",
            "ratio",
        ],
    );
    for (name, text, parsers) in cases {
        let (value, copies) = (parsers[0](&text), 100_000usize.div_ceil(text.len()));
        let mut all =
            parsers.map(|parse| contender("", move |text| parse(text) == value && value.is_some()));
        let times = race(&mut all, &vec![&text; copies], 11);
        let [theirs, generated, combined] =
            [0, 1, 2].map(|at| times[at].median.as_secs_f64() * 1e9 / (copies * text.len()) as f64);
        let ours = [generated, combined]
            .map(|time| [format!("{time:.1} ns"), format!("{:.1}", time / theirs)]);
        row([name, format!("{theirs:.1} ns")]
            .into_iter()
            .chain(ours.into_iter().flatten()));
    }
}
