//! Edits beside tree-sitter's.

use bench::{inputs, medians, quantile, row, seconds, table};
use derivant::{Document, Parse};
use languages::{json, lua, python};
use peers::sitter::Sitter;

fn microseconds(seconds: f64) -> String {
    format!("{:.0} µs", seconds * 1e6)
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
