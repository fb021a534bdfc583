//! After any edit, a document is a new one of the same text.

use crate::texts;
use derivant::{Document, EditError, ErrorKind, NodeKind, Parse, Position, PositionEncoding, Span};
use fastrand::Rng;
use languages::{c, java, json, lua, python, sql};

/// Every node, after checking that the leaves spell the text.
pub fn outline<R: Parse>(document: &Document<R>) -> Vec<String> {
    let nodes: Vec<_> = document.root().descendants().collect();
    let leaves = nodes
        .iter()
        .filter(|node| !matches!(node.kind(), NodeKind::Root | NodeKind::Rule));
    assert_eq!(
        leaves.map(|leaf| leaf.text()).collect::<String>(),
        document.text()
    );
    nodes.iter().map(|node| format!("{node:?}")).collect()
}

fn check<R: Parse>(sound: &str)
where
    for<'s> R::State<'s>: Default,
{
    let (mut rng, mut valid) = (Rng::with_seed(8), 0);
    let (mut document, mut text, mut undo) =
        (Document::<R>::new(sound), sound.to_owned(), Vec::new());
    for round in 0..200 {
        let (range, new) = undo.pop_if(|_| rng.u8(..5) < 3).unwrap_or_else(|| {
            let (range, new) = texts::edit(&text, &mut rng);
            undo.push((
                range.start..range.start + new.len(),
                text[range.clone()].to_owned(),
            ));
            (range, new)
        });
        document.edit(range.clone(), &new).unwrap();
        text.replace_range(range, &new);
        let mut errors = R::parse_recovering(&text).1;
        // A document runs no conversion until it is asked for a value.
        errors.retain(|error| error.kind() != ErrorKind::Conversion);
        assert_eq!((document.text(), document.errors()), (&*text, &*errors));
        assert_eq!(
            errors.first().map(|own| own.span()),
            R::recognize(&text).err().map(|own| own.span())
        );
        valid += usize::from(errors.is_empty());
        if round % 8 == 0 {
            assert_eq!(outline(&document), outline(&Document::<R>::new(&text)));
        }
        let at = rng.usize(..text.len());
        let leaf = document.node_at(at).unwrap();
        assert!(
            leaf.span().range().contains(&at)
                && leaf.parent().unwrap().children().any(|own| own == leaf)
        );
    }
    assert!((20..180).contains(&valid), "{valid}");
}

#[test]
fn c() {
    check::<c::TranslationUnit<'_>>(&texts::c(10));
}

#[test]
fn java() {
    check::<java::CompilationUnit<'_>>(&texts::java(10));
}

#[test]
fn json() {
    check::<json::Value<'_>>(&texts::json(30));
}

#[test]
fn lua() {
    check::<lua::Chunk<'_>>(&texts::lua(15));
}

#[test]
fn python() {
    check::<python::Module<'_>>(&texts::python(12));
}

#[test]
fn sql() {
    check::<sql::Script<'_>>(&texts::sql(10));
}

#[test]
fn an_edit_in_a_long_list_derives_little() {
    let mut document = Document::<json::Value<'_>>::new(format!("[{}1]", "1, ".repeat(200_000)));
    // An error elsewhere, one here, a deeper nesting of all the rest, and the way back.
    for (at, removed, new, errors) in [
        (1, 0, ",", 1),
        (300_002, 1, "", 2),
        (200_000, 0, "[", 3),
        (200_000, 1, "", 2),
    ] {
        document.edit(at..at + removed, new).unwrap();
        assert!(
            document
                .changed()
                .iter()
                .map(|span| span.len())
                .sum::<usize>()
                < 2000,
            "{:?}",
            document.changed()
        );
        assert_eq!(document.errors().len(), errors);
    }
    let item = document.node_at(400_000).unwrap();
    assert_eq!(
        item.ancestors()
            .filter(|node| node.alternative() == Some("Array"))
            .count(),
        1
    );
}

#[test]
fn a_bad_edit_changes_nothing() {
    let mut document = Document::<json::Value<'_>>::new("\"é\"");
    let backwards = std::ops::Range { start: 1, end: 0 };
    assert_eq!(document.edit(backwards, ""), Err(EditError::OutOfBounds));
    assert_eq!(document.edit(0..5, ""), Err(EditError::OutOfBounds));
    assert_eq!(document.edit(0..2, ""), Err(EditError::InsideCharacter(2)));
    assert_eq!(document.parse(), Ok(json::Value::Str("é")));
    document.edit(0..4, "").unwrap();
    assert_eq!((document.errors().len(), document.node_at(0)), (1, None));
}

#[test]
fn the_tree_has_comments_errors_and_names() {
    let document = Document::<lua::Chunk<'_>>::new("f(1 --[[a]] ? -- b\n");
    let leaves = document
        .root()
        .descendants()
        .filter(|node| node.children().len() == 0);
    let wanted = [
        r#"Token "Name" 0..1"#,
        r#"Token "(" 1..2"#,
        r#"Token "Numeral" 2..3"#,
        r#"Missing ")" 3..3"#,
        "Skipped 3..4",
        "Skipped 4..11",
        "Skipped 11..12",
        "Unexpected 12..13",
        "Skipped 13..14",
        "Skipped 14..18",
        "Skipped 18..19",
    ];
    assert_eq!(
        leaves.map(|leaf| format!("{leaf:?}")).collect::<Vec<_>>(),
        wanted
    );

    let number = document.node_at(2).unwrap().parent().unwrap();
    assert_eq!(format!("{number:?}"), "Rule Operation::Number 2..3");
    assert_eq!(
        document.value::<lua::Expr<'_>>(number),
        Some(Ok(lua::Expr::Number("1", Span::new(2, 3))))
    );
    assert_eq!(document.value::<lua::Block<'_>>(number), None);
    let call = number
        .ancestors()
        .find(|node| node.name() == Some("Call"))
        .unwrap();
    assert_eq!(
        document.value::<lua::Expr<'_>>(call).unwrap().unwrap_err(),
        document.errors()[0]
    );
}

#[test]
fn the_value_of_the_top_node_is_that_of_the_text() {
    let document = Document::<python::Module<'_>>::new(format!("\n{}", texts::python(5)));
    let top = document
        .root()
        .children()
        .find(|node| node.kind() == NodeKind::Rule)
        .unwrap();
    assert_eq!(
        document.value::<python::Module<'_>>(top),
        Some(document.parse())
    );
}

#[test]
fn lines_and_columns() {
    let document = Document::<json::Value<'_>>::new("[\r\n\"😀\",\r1\n]");
    for (encoding, column) in [
        (PositionEncoding::Utf8, 6),
        (PositionEncoding::Utf16, 4),
        (PositionEncoding::Utf32, 3),
    ] {
        assert_eq!(
            document.position(9, encoding),
            Some(Position { line: 1, column })
        );
        assert_eq!(
            document.offset(Position { line: 1, column }, encoding),
            Some(9)
        );
        assert_eq!(
            document.offset(Position { line: 0, column: 9 }, encoding),
            Some(1)
        );
        assert_eq!(
            document.offset(Position { line: 3, column: 1 }, encoding),
            Some(14)
        );
        assert_eq!(
            document.offset(Position { line: 4, column: 0 }, encoding),
            None
        );
        assert_eq!(
            (
                document.position(5, encoding),
                document.position(15, encoding)
            ),
            (None, None)
        );
    }
    assert_eq!(
        document.offset(Position { line: 1, column: 2 }, PositionEncoding::Utf16),
        None
    );
}

#[test]
fn rowan_gets_every_byte() {
    type Lua = Document<lua::Chunk<'static>>;
    let document = Lua::new(texts::lua(2) + "f(");
    let green = document.to_rowan();
    assert_eq!(green.to_string(), document.text());
    let kinds = green
        .children()
        .map(|child| Lua::rowan_kind(child.kind()).unwrap());
    let wanted = document
        .root()
        .children()
        .map(|node| (node.kind(), node.name(), node.alternative()));
    assert!(
        kinds
            .map(|own| (own.kind, own.name, own.alternative))
            .eq(wanted)
    );
    assert_eq!(Lua::rowan_kind(rowan::SyntaxKind(u16::MAX)), None);
}
