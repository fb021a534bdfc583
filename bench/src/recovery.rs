//! Recovery from one damaged token, beside tree-sitter's.

use bench::{inputs, quantile, row, seconds, table};
use derivant::{Document, NodeKind, Parse};
use fastrand::Rng;
use languages::{lua, python};
use peers::sitter::Sitter;
use std::fmt::Debug;
use std::ops::Range;

const DAMAGED: usize = 1000;

#[derive(Default)]
struct Score {
    single: usize,
    statements: usize,
    survivors: usize,
    /// The time for the damaged text, as a multiple of that for the sound one.
    slowdowns: Vec<f64>,
}

/// A token deleted, or another of the same text put before it or in its place.
struct Damage {
    range: Range<usize>,
    new: String,
}

impl Damage {
    fn seeded(text: &str, tokens: &[Range<usize>], rng: &mut Rng) -> Option<Self> {
        let (token, other) = (
            rng.choice(tokens)?.clone(),
            &text[rng.choice(tokens)?.clone()],
        );
        // Spaces keep tokens apart, and must not change the indentation.
        let gap = if text[..token.start]
            .trim_end_matches([' ', '\t'])
            .ends_with('\n')
            || token.start == 0
        {
            ""
        } else {
            " "
        };
        let end = text.len() - text[token.end..].trim_start_matches(' ').len();
        Some(match rng.u8(..3) {
            0 => Self {
                range: token.start..end,
                new: gap.into(),
            },
            1 => Self {
                range: token.start..token.start,
                new: format!("{gap}{other} "),
            },
            _ => Self {
                range: token.start..end,
                new: format!("{gap}{other} "),
            },
        })
    }

    /// Whether a statement is still one, from the same token to the same token. The damaged one
    /// counts if its ends that are not damaged are right.
    fn spares(&self, old: &Range<usize>, found: &[Range<usize>]) -> bool {
        let is = |old: usize, new: usize| match old {
            _ if old < self.range.start => new == old,
            _ if old > self.range.end => new == old - self.range.len() + self.new.len(),
            _ => true,
        };
        found
            .iter()
            .any(|new| is(old.start, new.start) && is(old.end, new.end))
    }
}

impl Score {
    fn add(
        &mut self,
        damage: &Damage,
        errors: usize,
        [old, new]: [Vec<Range<usize>>; 2],
        times: [&mut dyn FnMut() -> f64; 2],
    ) {
        self.single += usize::from(errors == 1);
        self.statements += old.len();
        self.survivors += old.iter().filter(|own| damage.spares(own, &new)).count();
        let [sound, damaged] = times.map(|time| quantile(&mut [time(), time(), time()], 0.5));
        self.slowdowns.push(damaged / sound);
    }

    fn print(mut self, language: &str, parser: &str) {
        let percent = |part, all| format!("{:.1}%", 100.0 * part as f64 / all as f64);
        let times = [0.5, 0.99].map(|share| format!("{:.2}", quantile(&mut self.slowdowns, share)));
        let shares = [
            percent(self.single, DAMAGED),
            percent(self.survivors, self.statements),
        ];
        row([language.into(), parser.into()]
            .into_iter()
            .chain(shares)
            .chain(times));
    }
}

/// The spans of the statements that are not `Invalid`. Each prints its own last.
fn spans<T: Debug>(statements: &[T]) -> Vec<Range<usize>> {
    let span = |statement: &T| {
        let printed = Some(format!("{statement:?}")).filter(|own| !own.starts_with("Invalid"))?;
        let (start, end) = printed
            .trim_end_matches([' ', ')', '}'])
            .rsplit([' ', '('])
            .next()?
            .split_once("..")?;
        Some(start.parse().ok()?..end.parse().ok()?)
    };
    statements.iter().filter_map(span).collect()
}

fn compare<R: Parse>(
    language: &str,
    texts: &[String],
    statements: fn(&R::Output<'_>) -> Vec<Range<usize>>,
) where
    for<'s> R::State<'s>: Default,
{
    let (mut rng, mut ours, mut theirs) = (Rng::with_seed(7), Score::default(), Score::default());
    for text in texts.iter().cycle() {
        let document = Document::<R>::new(text);
        let tokens = document
            .root()
            .descendants()
            .filter(|node| node.kind() == NodeKind::Token && !node.span().is_empty());
        let tokens: Vec<_> = tokens.map(|node| node.span().range()).collect();
        let Some(damage) = Damage::seeded(text, &tokens, &mut rng) else {
            continue;
        };
        let mut broken = text.clone();
        broken.replace_range(damage.range.clone(), &damage.new);
        let (tree, errors) = R::parse_recovering(&broken);
        if errors.is_empty() {
            continue;
        }
        let found = [R::parse(text).ok().as_ref(), tree.as_ref()]
            .map(|tree| tree.map(statements).unwrap_or_default());
        ours.add(
            &damage,
            errors.len(),
            found,
            [&mut || seconds(|| R::parse(text)), &mut || {
                seconds(|| R::parse_recovering(&broken))
            }],
        );

        let [mut sound, mut damaged] = [text, &broken].map(|text| Sitter::new(language, text));
        let (errors, found) = (damaged.errors(), [sound.statements(), damaged.statements()]);
        theirs.add(
            &damage,
            errors,
            found,
            [&mut || sound.parse_again().as_secs_f64(), &mut || {
                damaged.parse_again().as_secs_f64()
            }],
        );
        if ours.slowdowns.len() == DAMAGED {
            break;
        }
    }
    ours.print(language, "derivant");
    theirs.print(language, "tree-sitter");
}

pub fn report() {
    let columns = [
        "language",
        "parser",
        "exactly one error",
        "statements that survive",
        "time, median",
        "99th percentile",
    ];
    table("Recovery from one damaged token, 1,000 times", &columns);
    compare::<lua::Chunk<'_>>("Lua", &inputs::lua(), |chunk| {
        [
            spans(&chunk.block.statements),
            spans(chunk.block.last.as_slice()),
        ]
        .concat()
    });
    compare::<python::Module<'_>>("Python", &inputs::python(), |module| spans(&module.body));
}
