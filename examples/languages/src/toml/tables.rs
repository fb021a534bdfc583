//! Builds the tables of a document, and refuses a key that is defined twice.
//!
//! Nodes lie in one list, so that neither a deep value nor a long dotted key makes anything recurse.

use super::{Document, Item, Key, Pair, Segment, Value, dates};
use derivant::{Error, Span};
use std::collections::BTreeMap;

/// How a table came to be, which says what may still add to it.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// It is on the way to a `[header]`.
    Implied,
    Header,
    Dotted,
    Inline,
}

enum Node<'a> {
    Table(BTreeMap<&'a str, usize>, Origin),
    /// With whether `[[headers]]` made it.
    Array(Vec<usize>, bool),
    /// Its type and its value, as toml-test writes them.
    Scalar(&'static str, String),
}

type Mistake = (Span, String);

/// A document's values, in the tagged JSON of toml-test. `text` is what it was parsed from.
///
/// # Errors
///
/// If a key is defined twice, or a date does not exist.
pub fn tagged_json(document: &Document<'_>, text: &str) -> Result<String, Error> {
    let mut tables = Tables(vec![Node::Table(BTreeMap::new(), Origin::Header)]);
    let mut current = 0;
    for item in &document.items {
        current = match item {
            Item::Pair(pair) => tables.pair(current, pair).map(|()| current),
            Item::Table(key) => tables.header(key, false),
            Item::ArrayTable(key) => tables.header(key, true),
        }
        .map_err(|(span, message)| Error::custom(text, span, message))?;
    }
    Ok(tables.print())
}

struct Tables<'a>(Vec<Node<'a>>);

impl<'a> Tables<'a> {
    fn header(&mut self, key: &'a Key<'_>, is_array: bool) -> Result<usize, Mistake> {
        let (parent, last) = self.walk(0, key, Origin::Implied)?;
        let fresh = if is_array {
            Node::Array(Vec::new(), true)
        } else {
            Node::Table(BTreeMap::new(), Origin::Implied)
        };
        let (node, next) = (self.child(parent, last, fresh).0, self.0.len());
        match &mut self.0[node] {
            Node::Table(_, origin @ Origin::Implied) if !is_array => {
                *origin = Origin::Header;
                Ok(node)
            }
            Node::Array(items, true) if is_array => {
                items.push(next);
                self.0.push(Node::Table(BTreeMap::new(), Origin::Header));
                Ok(next)
            }
            _ => Err(defined(last)),
        }
    }

    fn pair(&mut self, table: usize, pair: &'a Pair<'_>) -> Result<(), Mistake> {
        let mut pending = vec![(self.place(table, &pair.key)?, &pair.value)];
        while let Some((node, value)) = pending.pop() {
            let from = pending.len();
            self.0[node] = match value {
                Value::String(text, _) => Node::Scalar("string", text.to_string()),
                Value::Integer(number, _) => Node::Scalar("integer", number.to_string()),
                Value::Float(number, _) => {
                    Node::Scalar("float", format!("{number:?}").to_lowercase())
                }
                Value::Boolean(truth, _) => Node::Scalar("bool", truth.to_string()),
                Value::DateTime(text, span) => {
                    let (kind, text) = dates::check(text).map_err(|message| (*span, message))?;
                    Node::Scalar(kind, text)
                }
                Value::Array { items, .. } => {
                    let first = self.0.len();
                    self.0.extend(items.iter().map(|_| inline()));
                    pending.extend((first..).zip(items));
                    Node::Array((first..self.0.len()).collect(), false)
                }
                Value::Table { pairs, .. } => {
                    for pair in pairs {
                        pending.push((self.place(node, &pair.key)?, &pair.value));
                    }
                    std::mem::replace(&mut self.0[node], inline())
                }
            };
            pending[from..].reverse();
        }
        Ok(())
    }

    /// A new node for the value of `key`.
    fn place(&mut self, table: usize, key: &'a Key<'_>) -> Result<usize, Mistake> {
        let (parent, last) = self.walk(table, key, Origin::Dotted)?;
        let (node, is_new) = self.child(parent, last, inline());
        if is_new { Ok(node) } else { Err(defined(last)) }
    }

    /// The table that holds the last segment of `key`, and that segment. New tables get `origin`.
    fn walk(
        &mut self,
        mut table: usize,
        key: &'a Key<'_>,
        origin: Origin,
    ) -> Result<(usize, &'a Segment<'a>), Mistake> {
        let (last, path) = key.0.split_last().expect("a key has a segment");
        for segment in path {
            let node = self
                .child(table, segment, Node::Table(BTreeMap::new(), origin))
                .0;
            table = match (&mut self.0[node], origin) {
                (Node::Table(_, Origin::Inline), _) => return Err(defined(segment)),
                (Node::Table(..), Origin::Implied) | (Node::Table(_, Origin::Dotted), _) => node,
                (Node::Table(_, implied @ Origin::Implied), _) => {
                    *implied = origin;
                    node
                }
                (Node::Array(items, true), Origin::Implied) => items[items.len() - 1],
                _ => return Err(defined(segment)),
            };
        }
        Ok((table, last))
    }

    /// The node under a key, which is `fresh` if there was none, and whether it is.
    fn child(&mut self, table: usize, segment: &'a Segment<'_>, fresh: Node<'a>) -> (usize, bool) {
        let next = self.0.len();
        let Node::Table(entries, _) = &mut self.0[table] else {
            unreachable!("only tables are entered")
        };
        let node = *entries.entry(&segment.name).or_insert(next);
        self.0.extend((node == next).then_some(fresh));
        (node, node == next)
    }

    fn print(&self) -> String {
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        let mut out = String::new();
        // Text to write, and the node that follows it.
        let mut pending = vec![(String::new(), Some(0))];
        while let Some((text, node)) = pending.pop() {
            out += &text;
            let (brackets, children): (_, Vec<(String, usize)>) =
                match node.map(|node| &self.0[node]) {
                    None => continue,
                    Some(Node::Scalar(kind, value)) => {
                        out += &format!(r#"{{"type":"{kind}","value":{}}}"#, quoted(value));
                        continue;
                    }
                    Some(Node::Array(items, _)) => (
                        ["[", "]"],
                        items.iter().map(|&item| (String::new(), item)).collect(),
                    ),
                    Some(Node::Table(entries, _)) => (
                        ["{", "}"],
                        entries
                            .iter()
                            .map(|(key, &node)| (quoted(key) + ":", node))
                            .collect(),
                    ),
                };
            out += brackets[0];
            pending.push((brackets[1].into(), None));
            let children = children.into_iter().enumerate().rev();
            pending.extend(children.map(|(at, (key, node))| {
                (if at == 0 { key } else { format!(",{key}") }, Some(node))
            }));
        }
        out
    }
}

fn inline<'a>() -> Node<'a> {
    Node::Table(BTreeMap::new(), Origin::Inline)
}

fn defined(segment: &Segment<'_>) -> Mistake {
    (
        segment.span,
        format!("{:?} is already defined", segment.name),
    )
}
