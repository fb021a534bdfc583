//! Edits beside tree-sitter's.

use bench::damage::Sample;
use bench::{inputs, medians, quantile, row, seconds, table};
use derivant::{Document, Parse};
use languages::{c, java, json, lua, python};
use peers::sitter::Sitter;
use std::ops::Range;

/// The lines that are typed in each text.
const TYPED_LINES: usize = 100;

/// A longer line is the expansion of a macro, which nobody types.
const LONGEST_LINE: usize = 120;

fn microseconds(seconds: f64) -> String {
    format!("{:.0} µs", seconds * 1e6)
}

/// The seconds to edit, to get the errors, and to find the node at the cursor.
fn edit<R: Parse>(document: &mut Document<R>, range: Range<usize>, new: &str) -> f64 {
    seconds(|| {
        let at = range.start;
        document
            .edit(range.clone(), new)
            .expect("it is within the text");
        (
            document.errors().len(),
            document.node_at(at).map(|node| node.span()),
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
            ours.push(edit(&mut document, range, new));
            broken += usize::from(!document.errors().is_empty());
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

/// Deletes a seeded line but for its indentation, and types it again. No bracket or quote is closed ahead.
fn typing_of<R: Parse>(language: &str) {
    let (text, mut rng) = (
        inputs::joined(language, 1_000_000),
        fastrand::Rng::with_seed(9),
    );
    let sample = Sample::new::<R>(&text);
    let (mut document, mut sitter) = (Document::<R>::new(&text), Sitter::new(language, &text));
    assert_eq!(document.errors(), []);
    let lines = std::iter::repeat_with(|| rng.choice(&sample.lines).expect("there are lines"));
    let lines = lines.map(|line| sample.bytes_of(line));
    let lines =
        lines.filter(|line| line.len() <= LONGEST_LINE && !text[line.clone()].contains('\n'));
    let (mut ours, mut theirs, mut broken) = (Vec::new(), Vec::new(), 0);
    for line in lines.take(TYPED_LINES) {
        let typed = || {
            let characters = text[line.clone()].char_indices();
            let spans = characters.map(|(at, c)| (line.start + at, c.len_utf8()));
            spans.map(|(at, len)| (at..at, &text[at..at + len]))
        };
        edit(&mut document, line.clone(), "");
        for (range, new) in typed() {
            ours.push(edit(&mut document, range, new));
            broken += usize::from(!document.errors().is_empty());
        }
        sitter.edit(line.clone(), "");
        theirs.extend(typed().map(|(range, new)| sitter.edit(range, new).as_secs_f64()));
    }
    let cells = [
        format!("{language}, {:.1} MB", text.len() as f64 / 1e6),
        ours.len().to_string(),
        format!("{}%", 100 * broken / ours.len()),
    ];
    let [[ours, our_tail], [theirs, their_tail]] =
        [ours, theirs].map(|mut own| [0.5, 0.99].map(|share| quantile(&mut own, share)));
    let times = [ours, our_tail, theirs, their_tail].map(microseconds);
    row(cells
        .into_iter()
        .chain(times)
        .chain([format!("{:.3}", our_tail / their_tail)]));
}

pub fn typing() {
    let columns = [
        "text",
        "keys",
        "keys that leave an error",
        "median",
        "99th percentile",
        "tree-sitter's median",
        "99th percentile",
        "ratio of the 99th percentiles",
    ];
    table("Typing 100 whole lines, a character at a time", &columns);
    typing_of::<lua::Chunk<'_>>("Lua");
    typing_of::<python::Module<'_>>("Python");
    typing_of::<java::CompilationUnit<'_>>("Java");
    typing_of::<c::TranslationUnit<'_>>("C");
}
