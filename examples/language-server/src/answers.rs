//! What the server knows about a document, in the protocol's JSON.

use derivant::{Document, Expected, Parse, Position, PositionEncoding, Span};
use languages::lua::Chunk;
use serde_json::{Value, json};

pub type Lua = Document<Chunk<'static>>;

/// The most selection ranges around one place. Each nests in the JSON, which is written by recursion.
const SELECTIONS: usize = 100;

fn offset(document: &Lua, position: &Value) -> Option<usize> {
    let [line, column] =
        ["line", "character"].map(|name| usize::try_from(position[name].as_u64()?).ok());
    let position = Position {
        line: line?,
        column: column?,
    };
    // Editors name the end of a text as the start of the line after its last.
    let is_past = position > document.position(document.len(), PositionEncoding::Utf16)?;
    if is_past {
        Some(document.len())
    } else {
        document.offset(position, PositionEncoding::Utf16)
    }
}

fn range(document: &Lua, span: Span) -> Value {
    let [start, end] = [span.start, span.end].map(|at| {
        let Position { line, column } = document
            .position(at, PositionEncoding::Utf16)
            .unwrap_or_default();
        json!({ "line": line, "character": column })
    });
    json!({ "start": start, "end": end })
}

pub fn apply(document: &mut Lua, change: &Value) -> Option<()> {
    let replaced = match &change["range"] {
        Value::Null => 0..document.len(),
        range => offset(document, &range["start"])?..offset(document, &range["end"])?,
    };
    document.edit(replaced, change["text"].as_str()?).ok()
}

pub fn diagnostics(document: &Lua, uri: &str) -> Vec<Value> {
    const ERROR: u8 = 1;
    let each = document.errors().iter().map(|error| {
        let related = error.related().map(|(span, message)| {
            json!({ "location": { "uri": uri, "range": range(document, span) }, "message": message })
        });
        json!({
            "range": range(document, error.focus()),
            "severity": ERROR,
            "message": error.message(),
            "relatedInformation": related.collect::<Vec<_>>(),
        })
    });
    each.collect()
}

/// The keywords that the word at the cursor can become.
pub fn completions(document: &Lua, params: &Value) -> Option<Value> {
    const KEYWORD: u8 = 14;
    let before = &document.text()[..offset(document, &params["position"])?];
    // If there is an error further up, the cursor's line is taken by itself.
    let fed = [before, before.rsplit(['\n', '\r']).next()?]
        .into_iter()
        .find_map(|text| {
            let mut derivative = Chunk::derivative();
            derivative.feed(text).ok().map(|()| derivative)
        });
    let tokens = fed
        .map(|derivative| derivative.completions().1)
        .unwrap_or_default();
    let keywords = tokens.into_iter().filter_map(|token| match token {
        Expected::Literal(word) if word.starts_with(char::is_alphabetic) => {
            Some(json!({ "label": word, "kind": KEYWORD }))
        }
        _ => None,
    });
    Some(keywords.collect())
}

pub fn selection_ranges(document: &Lua, params: &Value) -> Option<Value> {
    let around = |position| {
        let leaf = document
            .node_at(offset(document, position)?)
            .unwrap_or(document.root());
        let mut spans: Vec<Span> = [leaf]
            .into_iter()
            .chain(leaf.ancestors())
            .map(|node| node.span())
            .collect();
        spans.dedup();
        let nest = |parent: Option<Value>, &span| {
            let mut own = json!({ "range": range(document, span) });
            parent.into_iter().for_each(|parent| own["parent"] = parent);
            Some(own)
        };
        spans.iter().take(SELECTIONS).rfold(None, nest)
    };
    params["positions"].as_array()?.iter().map(around).collect()
}
