//! The ways in which people break a text.

use derivant::{Document, NodeKind, Parse};
use fastrand::Rng;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A token is deleted, or another of the same text is put before it or in its place.
    Token,
    /// A line keeps only some of its first tokens, as while it is typed.
    CutLine,
    DeletedLine,
    /// A `)`, `]`, `}` or `end` is deleted.
    DeletedCloser,
    /// A string or a comment loses its closing quote or bracket.
    Unclosed,
    /// Three of [`Kind::CutLine`], [`Kind::DeletedCloser`] and [`Kind::Token`], each an error by itself.
    Three,
}

impl Kind {
    pub const ALL: [(Self, &str); 6] = [
        (Self::CutLine, "a cut line"),
        (Self::DeletedLine, "a deleted line"),
        (Self::DeletedCloser, "a deleted closing bracket"),
        (Self::Unclosed, "an unclosed string or comment"),
        (Self::Three, "three errors"),
        (Self::Token, "one damaged token"),
    ];

    /// How many errors a user would count.
    pub fn errors(self) -> usize {
        if self == Self::Three { 3 } else { 1 }
    }
}

#[derive(Clone)]
pub struct Edit {
    pub range: Range<usize>,
    pub new: String,
}

/// Edits that do not overlap, in the order of the text.
pub struct Damage(pub Vec<Edit>);

impl Damage {
    pub fn apply(&self, text: &str) -> String {
        let mut damaged = text.to_owned();
        for edit in self.0.iter().rev() {
            damaged.replace_range(edit.range.clone(), &edit.new);
        }
        damaged
    }

    /// Where a range of the sound text is afterwards. `None` if an edit touches one of its ends.
    pub fn moved(&self, range: &Range<usize>) -> Option<Range<usize>> {
        let moved = |at: usize| {
            self.0.iter().try_fold(at, |new, edit| match at {
                _ if at < edit.range.start => Some(new),
                _ if at > edit.range.end => Some(new + edit.new.len() - edit.range.len()),
                _ => None,
            })
        };
        Some(moved(range.start)?..moved(range.end)?)
    }
}

/// A sound text, and the places in it that can be damaged.
pub struct Sample<'t> {
    pub text: &'t str,
    tokens: Vec<Range<usize>>,
    comments: Vec<Range<usize>>,
    /// The tokens of each line that has any, as indices into `tokens`.
    pub lines: Vec<Range<usize>>,
}

impl<'t> Sample<'t> {
    pub fn new<R: Parse>(text: &'t str) -> Self {
        let document = Document::<R>::new(text);
        let (mut tokens, mut comments) = (Vec::<Range<usize>>::new(), Vec::new());
        let mut lines: Vec<Range<usize>> = Vec::new();
        // After `gcc -E`, most lines come from system headers, which nobody edits. Their markers have the flag 3.
        let mut is_foreign = false;
        for node in document.root().descendants() {
            let range = node.span().range();
            if node.kind() == NodeKind::Skipped {
                let marker = text[range.clone()]
                    .rsplit_once("\n# ")
                    .map(|(_, marker)| marker);
                is_foreign = marker.map_or(is_foreign, |marker| {
                    marker.contains("\" 3") || marker.contains(" 3 4")
                });
                comments.push(range);
            } else if node.kind() == NodeKind::Token && !range.is_empty() && !is_foreign {
                let is_same_line =
                    |last: &Range<usize>| !text[last.end..range.start].contains('\n');
                match lines
                    .last_mut()
                    .filter(|_| tokens.last().is_some_and(is_same_line))
                {
                    Some(line) => line.end += 1,
                    None => lines.push(tokens.len()..tokens.len() + 1),
                }
                tokens.push(range);
            }
        }
        Self {
            text,
            tokens,
            comments,
            lines,
        }
    }

    /// The bytes from a line's first token to its last.
    pub fn bytes_of(&self, line: &Range<usize>) -> Range<usize> {
        self.tokens[line.start].start..self.tokens[line.end - 1].end
    }

    /// Seeded damage, each edit of which `is_error` by itself. `None` if this try finds none.
    pub fn damage(
        &self,
        kind: Kind,
        rng: &mut Rng,
        is_error: impl Fn(&str) -> bool,
    ) -> Option<Damage> {
        let kinds: &[Kind] = match kind {
            Kind::Three => &[Kind::CutLine, Kind::DeletedCloser, Kind::Token],
            _ => &[kind],
        };
        let mut edits = Vec::new();
        for &kind in kinds {
            let edit = Damage(vec![self.edit(kind, rng)?]);
            edits.extend(is_error(&edit.apply(self.text)).then_some(edit)?.0);
        }
        edits.sort_by_key(|edit| edit.range.start);
        let are_apart = |pair: &[Edit]| {
            let between = self.text.get(pair[0].range.end..pair[1].range.start);
            between.is_some_and(|between| between.contains('\n'))
        };
        edits.windows(2).all(are_apart).then_some(Damage(edits))
    }

    fn edit(&self, kind: Kind, rng: &mut Rng) -> Option<Edit> {
        let text = self.text;
        let range = match kind {
            Kind::Token | Kind::Three => return self.token_edit(rng),
            Kind::CutLine => {
                let line = rng.choice(&self.lines).filter(|line| line.len() > 1)?;
                self.tokens[rng.usize(line.start..line.end - 1)].end..self.bytes_of(line).end
            }
            Kind::DeletedLine => self.bytes_of(rng.choice(&self.lines)?),
            Kind::DeletedCloser => {
                let closes = |token: &&Range<usize>| {
                    matches!(&text[(*token).clone()], ")" | "]" | "}" | "end")
                };
                rng.choice(Vec::from_iter(self.tokens.iter().filter(closes)))?
                    .clone()
            }
            Kind::Unclosed => {
                let closer = |range: &Range<usize>, closers: &[&str]| {
                    let ends = |closer: &&&str| {
                        range.len() >= 2 * closer.len() && text[range.clone()].ends_with(**closer)
                    };
                    Some(range.end - closers.iter().find(ends)?.len()..range.end)
                };
                let quotes = ["\"\"\"", "'''", "\"", "'", "]]"];
                let strings = self
                    .tokens
                    .iter()
                    .filter_map(|token| closer(token, &quotes));
                let comments = self
                    .comments
                    .iter()
                    .filter_map(|own| closer(own, &["*/", "]]"]));
                rng.choice(Vec::from_iter(strings.chain(comments)))?
            }
        };
        let new = String::new();
        Some(Edit { range, new })
    }

    fn token_edit(&self, rng: &mut Rng) -> Option<Edit> {
        let text = self.text;
        let token = rng.choice(&self.tokens)?.clone();
        let other = &text[rng.choice(&self.tokens)?.clone()];
        // Spaces keep tokens apart, and must not change the indentation.
        let before = text[..token.start].trim_end_matches([' ', '\t']);
        let gap = if before.is_empty() || before.ends_with('\n') {
            ""
        } else {
            " "
        };
        let end = text.len() - text[token.end..].trim_start_matches(' ').len();
        let (end, new) = match rng.u8(..3) {
            0 => (end, gap.into()),
            1 => (token.start, format!("{gap}{other} ")),
            _ => (end, format!("{gap}{other} ")),
        };
        let range = token.start..end;
        Some(Edit { range, new })
    }
}
