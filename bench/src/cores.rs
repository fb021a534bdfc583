//! What a second core gains, beside the most that this machine gives: two separate parses at once.

use bench::{inputs, medians, row, seconds, table, without_drop};
use derivant::__private::Editor;
use derivant::__private::parallel::Division;
use derivant::{Document, Options, Parse};
use languages::{json, lua, python};

const BYTES: usize = 10_000_000;

fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

/// The mean of several runs in a row, after one that does not count. The allocator puts off part of
/// the work of a drop, and the next run pays for it. So that run must be of the same kind.
fn in_a_row(run: impl Fn() -> f64) -> f64 {
    const RUNS: u32 = 6;
    run();
    (0..RUNS).map(|_| run()).sum::<f64>() / f64::from(RUNS)
}

/// Every time includes dropping the tree.
fn parsing<R: Parse>(language: &str)
where
    for<'s> R::State<'s>: Default,
{
    let text = inputs::joined(language, BYTES);
    let parse = || R::parse(&text).expect("it parses");
    let twice = || {
        std::thread::scope(|scope| {
            scope.spawn(|| seconds(parse));
            seconds(parse)
        })
    };
    let parse_parallel = || R::parse_parallel(&text).expect("it parses");
    let [alone, undropped, parallel, both] = medians(
        7,
        [
            &|| in_a_row(|| seconds(parse)),
            &|| in_a_row(|| without_drop(parse)),
            &|| in_a_row(|| seconds(parse_parallel)),
            &|| in_a_row(|| seconds(twice)),
        ],
    );
    let (gain, most) = (alone / parallel, 2.0 * alone / both);
    row([
        language.into(),
        format!("{:.0} ms", alone * 1e3),
        percent(1.0 - undropped / alone),
        format!("{gain:.2}"),
        format!("{most:.2}"),
        format!("{:.2}", gain / most),
    ]);
}

fn opening<R: Parse>(language: &str) {
    let text = inputs::joined(language, BYTES);
    let [open, open_parallel] = medians(
        15,
        [&|| without_drop(|| Document::<R>::new(&text)), &|| {
            without_drop(|| Document::<R>::new_parallel(&text))
        }],
    );
    let division = Division {
        pieces: 64,
        threads: 1,
    };
    let mut kept = None;
    let total = seconds(|| {
        kept = Some(Editor::in_pieces(
            R::__entry(),
            &text,
            &Options::new(),
            division,
        ))
    });
    let (_, rework) = kept.expect("it has run");
    row([
        language.into(),
        format!("{:.0} ms", open * 1e3),
        format!("{:.2}", open / open_parallel),
        percent(rework.bytes as f64 / text.len() as f64),
        percent(1.0 - rework.guessing.as_secs_f64() / total),
    ]);
}

pub fn report() {
    let columns = [
        "10 MB of",
        "`parse` and drop",
        "the drop's share",
        "`parse_parallel`, times faster",
        "two separate parses at once",
        "ratio of the two gains",
    ];
    table("Two cores: parsing, and dropping the tree", &columns);
    parsing::<json::Value<'_>>("JSON");
    parsing::<lua::Chunk<'_>>("Lua");
    parsing::<python::Module<'_>>("Python");

    let columns = [
        "10 MB of",
        "`Document::new`",
        "`new_parallel`, times faster",
        "derived again, of 64 pieces",
        "sequential share",
    ];
    table("Two cores: opening a document", &columns);
    opening::<json::Value<'_>>("JSON");
    opening::<lua::Chunk<'_>>("Lua");
    opening::<python::Module<'_>>("Python");
}
