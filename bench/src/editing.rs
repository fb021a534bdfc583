//! Edits beside tree-sitter's, and what a second core gives.

use bench::{inputs, quantile, row, seconds, table};
use derivant::__private::Editor;
use derivant::__private::parallel::Division;
use derivant::{Document, Options, Parse};
use languages::{json, lua, python};
use peers::sitter::Sitter;

fn microseconds(seconds: f64) -> String {
    format!("{:.0} µs", seconds * 1e6)
}

fn without_drop<T>(run: impl FnOnce() -> T) -> f64 {
    let mut kept = None;
    let time = seconds(|| kept = Some(run()));
    drop(std::hint::black_box(kept));
    time
}

/// The median of each, taken in turns.
fn medians<const N: usize>(rounds: usize, runs: [&dyn Fn() -> f64; N]) -> [f64; N] {
    let all: Vec<[f64; N]> = (0..rounds).map(|_| runs.map(|run| run())).collect();
    std::array::from_fn(|at| {
        quantile(
            &mut all.iter().map(|round| round[at]).collect::<Vec<_>>(),
            0.5,
        )
    })
}

/// Types a character at a seeded place, and deletes it again. Many of them make an error.
fn edits_of<R: Parse>(language: &str)
where
    for<'s> R::State<'s>: Default,
{
    for bytes in [1_000_000, 10_000_000] {
        let (text, mut rng) = (inputs::joined(language, bytes), fastrand::Rng::with_seed(8));
        let (mut document, mut sitter) = (Document::<R>::new(&text), Sitter::new(language, &text));
        let places = std::iter::repeat_with(|| {
            (
                rng.usize(..text.len()),
                ["x", "1", " ", ",", "(", "="][rng.usize(..6)],
            )
        });
        let places: Vec<_> = places
            .filter(|&(at, _)| text.is_char_boundary(at))
            .take(200)
            .collect();
        let edits = || {
            places
                .iter()
                .flat_map(|&(at, typed)| [(at..at, typed), (at..at + 1, "")])
        };
        let (mut ours, mut theirs, mut broken) = (Vec::new(), Vec::new(), 0);
        for (range, new) in edits() {
            ours.push(seconds(|| {
                document
                    .edit(range.clone(), new)
                    .expect("it is within the text");
                broken += usize::from(!document.errors().is_empty());
                document.node_at(range.start).map(|node| node.span())
            }));
        }
        theirs.extend(edits().map(|(range, new)| sitter.edit(range, new).as_secs_f64()));
        let [full] = medians(5, [&|| seconds(|| R::parse(&text))]);
        let [[ours, our_tail], [theirs, their_tail]] =
            [ours, theirs].map(|mut own| [0.5, 0.99].map(|share| quantile(&mut own, share)));
        let name = format!("{language}, {:.1} MB", text.len() as f64 / 1e6);
        let times = [ours, our_tail, theirs, their_tail].map(microseconds);
        row([name, format!("{}%", broken / 4)]
            .into_iter()
            .chain(times)
            .chain([format!("{:.0}", full / ours)]));
    }
}

pub fn edits() {
    let columns = [
        "text",
        "edits that leave an error",
        "median",
        "99th percentile",
        "tree-sitter's median",
        "99th percentile",
        "times faster than `parse`",
    ];
    table(
        "An edit of one character, then the errors and the node at the cursor",
        &columns,
    );
    edits_of::<json::Value<'_>>("JSON");
    edits_of::<lua::Chunk<'_>>("Lua");
    edits_of::<python::Module<'_>>("Python");
}

fn parallel_of<R: Parse>(language: &str)
where
    for<'s> R::State<'s>: Default,
{
    let text = inputs::joined(language, 10_000_000);
    let twice = || {
        std::thread::scope(|scope| {
            (
                scope.spawn(|| R::recognize(&text)).thread().id(),
                R::recognize(&text),
            )
        })
    };
    let [open, open_parallel, parse, parse_parallel, recognize, both] = medians(
        15,
        [
            &|| without_drop(|| Document::<R>::new(&text)),
            &|| without_drop(|| Document::<R>::new_parallel(&text)),
            &|| without_drop(|| R::parse(&text).expect("it parses")),
            &|| without_drop(|| R::parse_parallel(&text).expect("it parses")),
            &|| seconds(|| R::recognize(&text)),
            &|| seconds(twice),
        ],
    );
    let (division, mut kept) = (
        Division {
            pieces: 64,
            threads: 1,
        },
        None,
    );
    let total = seconds(|| {
        kept = Some(Editor::in_pieces(
            R::__entry(),
            &text,
            &Options::new(),
            division,
        ))
    });
    let (_, rework) = kept.expect("it has run");
    let shares = [
        rework.bytes as f64 / text.len() as f64,
        1.0 - rework.guessing.as_secs_f64() / total,
        1.0 - recognize / parse,
    ];
    let speedups = [
        open / open_parallel,
        parse / parse_parallel,
        2.0 * recognize / both,
    ]
    .map(|ratio| format!("{ratio:.2}"));
    row([language.into(), format!("{:.0} ms", open * 1e3)]
        .into_iter()
        .chain(speedups)
        .chain(shares.map(|share| format!("{:.1}%", 100.0 * share))));
}

pub fn parallel() {
    let columns = [
        "10 MB of",
        "`Document::new`",
        "`new_parallel`, times faster",
        "`parse_parallel`, times faster",
        "two separate parses at once",
        "derived again, of 64 pieces",
        "sequential share of opening",
        "of parsing",
    ];
    table("Two cores", &columns);
    parallel_of::<json::Value<'_>>("JSON");
    parallel_of::<lua::Chunk<'_>>("Lua");
    parallel_of::<python::Module<'_>>("Python");
}
