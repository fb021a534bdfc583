//! Neither the cuts nor the number of threads change a result.

use crate::document::outline;
use crate::texts;
use derivant::__private::Editor;
use derivant::__private::parallel::{Division, Parallel};
use derivant::{Document, Options, Parse};
use fastrand::Rng;
use languages::{java, json, lua, python, sql};

fn check<R: Parse>(make: fn(usize) -> String)
where
    for<'s> R::Output<'s>: PartialEq,
    for<'s> R::State<'s>: Default,
{
    let (mut rng, options) = (Rng::with_seed(9), Options::new());
    let nodes = |editor: &Editor<'_>| {
        editor
            .root()
            .descendants()
            .map(|node| format!("{node:?}"))
            .collect::<Vec<_>>()
    };
    let (mut text, mut reused) = (make(6000 / make(1).len()), 0);
    for pieces in [2, 3, 5, 7, 64] {
        let plain = Editor::new(R::__entry(), &text, &options);
        let (joined, rework) = Editor::in_pieces(
            R::__entry(),
            &text,
            &options,
            Division { pieces, threads: 1 },
        );
        assert_eq!(
            (joined.errors(), nodes(&joined), joined.is_sound()),
            (plain.errors(), nodes(&plain), true)
        );
        let parse = Parallel {
            entry: R::__entry(),
            text: &text,
            options: &options,
            division: Division { pieces, threads: 1 },
        };
        assert!(R::__build(&text, &mut Default::default(), parse.source()) == R::parse(&text));
        reused += usize::from(rework.bytes < text.len() / 3);
        let (range, new) = texts::edit(&text, &mut rng);
        text.replace_range(range, &new);
    }
    assert!(reused > 0);

    let text = make(300_000 / make(1).len());
    let broken = format!("{text}\n)");
    for threads in [1, 2, 5] {
        let pool = rayon_core::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            assert!(R::parse_parallel(&text).unwrap() == R::parse(&text).unwrap());
            assert_eq!(
                R::parse_parallel(&broken).err(),
                R::recognize(&broken).err()
            );
        });
    }
    let (parallel, plain) = (
        Document::<R>::new_parallel(&broken),
        Document::<R>::new(&broken),
    );
    assert_eq!(
        (parallel.errors(), parallel.errors().len()),
        (plain.errors(), 1)
    );
    assert_eq!(
        parallel.node_at(250_000).map(|node| node.span()),
        plain.node_at(250_000).map(|node| node.span())
    );
    assert_eq!(
        outline(&Document::<R>::new_parallel(make(1))),
        outline(&Document::<R>::new(make(1)))
    );
}

#[test]
fn java() {
    check::<java::CompilationUnit<'_>>(texts::java);
}

#[test]
fn json() {
    check::<json::Value<'_>>(texts::json);
}

#[test]
fn lua() {
    check::<lua::Chunk<'_>>(texts::lua);
}

#[test]
fn python() {
    check::<python::Module<'_>>(texts::python);
}

#[test]
fn sql() {
    check::<sql::Script<'_>>(texts::sql);
}
