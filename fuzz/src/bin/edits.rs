//! An edited document is a new one. The input is a text, then edits, each after a NUL.
#![no_main]

use derivant::{Document, NodeKind, Parse};

fn outline<R: Parse>(document: &Document<R>) -> Vec<String> {
    let mut spelled = String::new();
    let lines = document.root().descendants().map(|node| {
        if !matches!(node.kind(), NodeKind::Root | NodeKind::Rule) {
            spelled += &node.text();
        }
        format!("{node:?}")
    });
    let lines = lines.collect();
    assert_eq!(spelled, document.text());
    lines
}

fn check<R: Parse>(input: &str) {
    let mut parts = input.split('\0');
    // Copies make a short input long enough to have several stretches.
    let text = parts.next().unwrap_or_default();
    let mut document = Document::<R>::new(text.repeat(1 + 600 / (text.len() + 30)));
    for mut edit in parts.take(4).map(str::chars) {
        let [high, low, len] = [(); 3].map(|()| edit.next().map_or(0, |c| c as usize));
        let text = document.text();
        let start = fuzz::boundary(text, high * 128 + low);
        let end = start + fuzz::boundary(&text[start..], len % 16);
        document
            .edit(start..end, edit.as_str())
            .expect("it is within the text");
        document.node_at(start).inspect(|leaf| {
            assert!(
                leaf.ancestors()
                    .all(|node| node.span().range().contains(&start))
            )
        });
    }
    let fresh = Document::<R>::new(document.text());
    assert_eq!(
        (document.errors(), outline(&document)),
        (fresh.errors(), outline(&fresh))
    );
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| fuzz::in_language!(data, check));
