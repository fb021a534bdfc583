//! Random operator tables against a Pratt parser.

use crate::support::*;
use derivant::__private::*;
use derivant::Options;
use fastrand::Rng;

const LITERALS: [&str; 11] = ["x", "(", ")", ":", "+", "-", "*", "^", "<", "!", "~"];
const CLOSE: &str = ":";

#[derive(Clone, Copy, Debug)]
struct Operator {
    /// Empty for juxtaposition.
    sign: &'static str,
    fixity: Fixity,
    level: u32,
    /// Whether a whole expression and a `:` follow the sign, as in `a ? b : c` and `a[i]`.
    mixfix: bool,
}

fn table(rng: &mut Rng) -> Vec<Operator> {
    use Fixity::*;
    let mut signs = LITERALS[4..].to_vec();
    rng.shuffle(&mut signs);
    let kinds: Vec<Fixity> = (0..6)
        .map(|_| [Left, Right, Nonassoc, Prefix, Postfix][rng.usize(..5)])
        .collect();
    let mut table: Vec<Operator> = Vec::new();
    for sign in signs.into_iter().take(rng.usize(2..=7)) {
        let level = rng.usize(..6);
        table.push(Operator {
            sign,
            fixity: kinds[level],
            level: level as u32,
            mixfix: rng.u8(..4) == 0,
        });
    }
    // A sign that is both infix and prefix, like minus.
    if let Some(&infix) = table
        .iter()
        .find(|o| matches!(o.fixity, Left | Right) && !o.mixfix)
    {
        table.push(Operator {
            fixity: Prefix,
            level: rng.u32(..7),
            ..infix
        });
    }
    if rng.u8(..3) == 0 {
        table.push(Operator {
            sign: "",
            fixity: Left,
            level: 7,
            mixfix: false,
        });
    }
    table
}

fn grammar(table: &[Operator]) -> Grammar {
    let literal = |text| {
        LITERALS
            .iter()
            .position(|&l| l == text)
            .map(|at| token(at + 1))
    };
    let mut grammar = with_literals(&LITERALS, 1);
    for operator in table {
        let mut symbols = Vec::from_iter(operator.fixity.opens_left().then_some(rule(0)));
        symbols.extend(literal(operator.sign));
        symbols.extend(
            [rule(0), literal(CLOSE).unwrap()]
                .into_iter()
                .filter(|_| operator.mixfix),
        );
        symbols.extend(operator.fixity.opens_right().then_some(rule(0)));
        grammar.production(
            RuleId(0),
            "P",
            &symbols,
            true,
            Some((operator.fixity, operator.level)),
            0,
        );
    }
    add(&mut grammar, 0, &[token(1)]);
    add(&mut grammar, 0, &[token(2), rule(0), token(3)]);
    grammar
}

/// Gives the tree, or the offset of the error.
struct Pratt<'a> {
    table: &'a [Operator],
    text: &'a str,
    at: usize,
}

impl Pratt<'_> {
    fn peek(&self) -> &str {
        self.text.get(self.at..=self.at).unwrap_or("$")
    }

    fn expect(&mut self, sign: &'static str) -> Result<&'static str, usize> {
        if self.peek() != sign {
            return Err(self.at);
        }
        self.at += 1;
        Ok(sign)
    }

    fn find(&self, sign: &str, prefix: bool) -> Option<usize> {
        self.table
            .iter()
            .position(|o| o.sign == sign && (o.fixity == Fixity::Prefix) == prefix)
    }

    fn operator(&mut self, number: usize, left: &str) -> Result<String, usize> {
        let Operator {
            sign,
            fixity,
            level,
            mixfix,
        } = self.table[number];
        self.at += sign.len();
        let middle = if mixfix {
            self.expression(0)? + self.expect(CLOSE)?
        } else {
            String::new()
        };
        let right = if fixity.opens_right() {
            self.expression(2 * level + 1)?
        } else {
            String::new()
        };
        let chained = self
            .find(self.peek(), false)
            .is_some_and(|next| self.table[next].level == level);
        if fixity == Fixity::Nonassoc && chained {
            return Err(self.at);
        }
        Ok(format!("({number}/0 {left}{sign}{middle}{right})"))
    }

    fn expression(&mut self, least: u32) -> Result<String, usize> {
        let atom = self.table.len();
        let mut left = match self.find(self.peek(), true) {
            Some(prefix) => self.operator(prefix, "")?,
            None if self.expect("(").is_ok() => {
                format!(
                    "({}/0 ({}{})",
                    atom + 1,
                    self.expression(0)?,
                    self.expect(")")?
                )
            }
            None => format!("({atom}/0 {})", self.expect("x")?),
        };
        loop {
            let starts = matches!(self.peek(), "x" | "(") || self.find(self.peek(), true).is_some();
            let next = self
                .find(self.peek(), false)
                .or(self.find("", false).filter(|_| starts));
            let power = |o: Operator| 2 * o.level + u32::from(o.fixity == Fixity::Right);
            match next.filter(|&number| power(self.table[number]) >= least) {
                Some(number) => left = self.operator(number, &left)?,
                None => return Ok(left),
            }
        }
    }
}

fn sentence(rng: &mut Rng, table: &[Operator], depth: u32) -> String {
    let Operator {
        sign,
        fixity,
        mixfix,
        ..
    } = table[rng.usize(..table.len())];
    let kind = if depth == 0 { 0 } else { rng.u8(..10) };
    let mut part = |there: bool| {
        if there {
            sentence(rng, table, depth - 1)
        } else {
            String::new()
        }
    };
    match kind {
        0 | 1 => "x".into(),
        2 => format!("({})", part(true)),
        _ => {
            let (left, middle, close) = (
                part(fixity.opens_left()),
                part(mixfix),
                &CLOSE[..mixfix.into()],
            );
            format!("{left}{sign}{middle}{close}{}", part(fixity.opens_right()))
        }
    }
}

#[test]
fn operator_tables_give_the_pratt_tree_without_a_fork() {
    let mut rng = Rng::with_seed(4);
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..400 {
        let table = table(&mut rng);
        let language = language(grammar(&table));
        for round in 0..30 {
            let mut text = sentence(&mut rng, &table, 4);
            if round % 5 == 0 {
                text.remove(rng.usize(..text.len()));
            }
            let mut pratt = Pratt {
                table: &table,
                text: &text,
                at: 0,
            };
            let wanted = pratt
                .expression(0)
                .and_then(|tree| pratt.expect("$").map(|_| tree));
            let found = best_tree(&language, &text).map_err(|error| error.span().start);
            assert_eq!(found, wanted, "{text} in {table:?}");
            // With no room for a forest, any fork would be an error.
            let forkless =
                entry(&language).parse(text.as_bytes().into(), &Options::new().max_forest(0), None);
            assert_eq!(forkless.is_ok(), wanted.is_ok(), "{text} in {table:?}");
            *(if wanted.is_ok() {
                &mut accepted
            } else {
                &mut refused
            }) += 1;
        }
    }
    assert!(
        accepted > 5000 && refused > 1000,
        "{accepted} and {refused}"
    );
}
