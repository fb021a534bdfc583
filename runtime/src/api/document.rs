//! A text under edit.

use super::{Guarded, InArena, Parse};
use crate::document::{EditError, Editor, Node, Position, PositionEncoding};
use crate::link::Renumbering;
use crate::values::{Ops, Source};
use derivant_engine::error::Error;
use derivant_engine::grammar::hooks::UserContext;
use derivant_engine::parser::Target;
use derivant_engine::support::options::Options;
use derivant_engine::support::span::Span;
use derivant_engine::tape::Tape;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;

/// A text under edit, with its errors and a lossless tree.
///
/// An edit derives only the few hundred tokens around it, plus work logarithmic in the length of the
/// text. The result is always that of a new document.
///
/// ```
/// # use derivant::{Document, grammar};
/// grammar! {
///     skip r"\s+";
///     token Number: u32 = "[0-9]+";
///     enum Item { Number = Number, List = "[" Item* % "," "]" }
/// }
/// let mut document = Document::<Item>::new("[1, [2 3]]");
/// assert_eq!(document.errors()[0].to_string(), r#"1:8: missing ",""#);
///
/// document.edit(6..7, "")?;
/// assert!(document.errors().is_empty());
///
/// let number = document.node_at(6).and_then(|token| token.parent()).unwrap();
/// assert_eq!((number.alternative(), &*number.text()), (Some("Number"), "23"));
/// assert_eq!(document.value::<Item>(number), Some(Ok(Item::Number(23))));
/// # Ok::<(), derivant::EditError>(())
/// ```
pub struct Document<R> {
    editor: Editor<'static>,
    rule: PhantomData<fn() -> R>,
}

impl<R: Parse> Document<R> {
    /// Parses `text`, whatever errors it has.
    ///
    /// A text of more than 4 GiB is kept but not parsed, here and in the other constructors. Its one
    /// error is of the kind [`SizeLimit`](crate::ErrorKind::SizeLimit), and its tree is one
    /// [`Unexpected`](crate::NodeKind::Unexpected) node, until an edit brings it within the limit.
    pub fn new(text: impl AsRef<str>) -> Self {
        Self::new_with(text, &Options::new())
    }

    /// [`new`](Self::new), with other limits.
    pub fn new_with(text: impl AsRef<str>, options: &Options) -> Self {
        Self {
            editor: Editor::new(R::__entry(), text.as_ref(), options),
            rule: PhantomData,
        }
    }

    /// [`new_with`](Self::new_with), with what guards see as `context` before the first token.
    pub fn new_with_context(text: impl AsRef<str>, options: &Options, context: R::Context) -> Self
    where
        R: Guarded,
    {
        let context = Some(UserContext::new(context));
        Self {
            editor: Editor::starting_with(R::__entry(), text.as_ref(), options, context),
            rule: PhantomData,
        }
    }

    /// [`new`](Self::new), on the rayon pool. A text of less than 256 KiB stays on this thread.
    #[cfg(feature = "parallel")]
    pub fn new_parallel(text: impl AsRef<str>) -> Self {
        Self::new_parallel_with(text, &Options::new())
    }

    /// [`new_parallel`](Self::new_parallel), with other limits.
    #[cfg(feature = "parallel")]
    pub fn new_parallel_with(text: impl AsRef<str>, options: &Options) -> Self {
        let Some(division) = crate::chunks::parallel::Division::of(R::__entry(), text.as_ref())
        else {
            return Self::new_with(text, options);
        };
        Self {
            editor: Editor::in_pieces(R::__entry(), text.as_ref(), options, division).0,
            rule: PhantomData,
        }
    }

    /// Replaces a range of bytes with `text`. The result may have syntax errors.
    ///
    /// # Errors
    ///
    /// If the range is not within the text or cuts a character, or if the result would be longer than
    /// 4 GiB. The document is then as it was.
    pub fn edit(&mut self, range: Range<usize>, text: &str) -> Result<(), EditError> {
        self.editor.edit(range, text)
    }

    /// The text. The first call after an edit joins it, which takes time linear in its length.
    #[must_use]
    pub fn text(&self) -> &str {
        self.editor.text()
    }

    /// The number of bytes in the text.
    #[must_use]
    pub fn len(&self) -> usize {
        self.editor.len()
    }

    /// Whether the text is empty.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The syntax errors, as [`Parse::parse_recovering`] gives them. No action runs.
    ///
    /// With none, an ambiguity is the one error. Wording that takes a pass over the text.
    #[must_use]
    pub fn errors(&self) -> &[Error] {
        self.editor.errors()
    }

    /// The ranges that the last edit derived again, in order.
    ///
    /// Outside them every token is as it was, and so is every node that meets none of them.
    #[must_use]
    pub fn changed(&self) -> &[Span] {
        self.editor.changed()
    }

    /// The root of the lossless tree.
    #[must_use]
    pub fn root(&self) -> Node<'_> {
        self.editor.root()
    }

    /// The token, comment or white space that holds the byte at `offset`. `None` from the end on.
    #[must_use]
    pub fn node_at(&self, offset: usize) -> Option<Node<'_>> {
        self.editor.node_at(offset)
    }

    /// The line and the column of an offset. `None` past the end, or inside a character.
    #[must_use]
    pub fn position(&self, offset: usize, encoding: PositionEncoding) -> Option<Position> {
        self.editor.position(offset, encoding)
    }

    /// The offset of a line and a column. A column past the end of its line means that end.
    ///
    /// `None` past the last line, or inside a character.
    #[must_use]
    pub fn offset(&self, position: Position, encoding: PositionEncoding) -> Option<usize> {
        self.editor.offset(position, encoding)
    }

    /// The value of the whole text.
    ///
    /// A document without [`errors`](Self::errors) builds it from what it has kept: only the actions
    /// run, and no text is lexed or derived again. One with errors is parsed afresh.
    ///
    /// # Errors
    ///
    /// As for [`Parse::parse`], and if the text is longer than 4 GiB.
    pub fn parse<'src>(&'src self) -> Result<R::Output<'src>, Error>
    where
        R::State<'src>: Default,
    {
        self.parse_with_state(&mut Default::default())
    }

    /// [`parse`](Self::parse), for a grammar that says `#![arena(…)]`.
    ///
    /// # Errors
    ///
    /// As for `parse`.
    pub fn parse_in<'src, A, S: Default>(
        &'src self,
        arena: &'src A,
    ) -> Result<R::Output<'src>, Error>
    where
        R: Parse<State<'src> = InArena<'src, A, S>>,
    {
        self.parse_with_state(&mut InArena::new(arena))
    }

    /// [`parse`](Self::parse), with the state that actions get.
    ///
    /// # Errors
    ///
    /// As for `parse`.
    pub fn parse_with_state<'src>(
        &'src self,
        state: &mut R::State<'src>,
    ) -> Result<R::Output<'src>, Error> {
        if self.editor.is_too_long() {
            return Err(self.errors()[0].clone());
        }
        let text = self.text();
        let options = &self.editor.options;
        if !self.editor.has_one_reading() {
            // The kept errors describe repairs, and `parse` words its error without one.
            let builder = R::parse_builder().erased_context(self.editor.context.clone());
            return builder.options(options).state(state).parse(text);
        }
        let mut replay = |target: &mut dyn Target| {
            self.editor.replay(target);
            Ok(())
        };
        let source = Source::new(text.into(), options, Ops::Replay(&mut replay));
        R::__build(text, state, source)
    }

    /// The value of one node, without building the rest. It borrows from [`text`](Self::text).
    ///
    /// `None` unless the node is a rule of this document with the same type of value as `N`. It is
    /// an error if recovery repaired a part of the node, or if an action fails.
    #[must_use]
    pub fn value<'src, N: Parse>(
        &'src self,
        node: Node<'_>,
    ) -> Option<Result<N::Output<'src>, Error>>
    where
        N::State<'src>: Default,
    {
        self.value_with_state::<N>(node, &mut Default::default())
    }

    /// [`value`](Self::value), with the state that actions get.
    pub fn value_with_state<'src, N: Parse>(
        &'src self,
        node: Node<'_>,
        state: &mut N::State<'src>,
    ) -> Option<Result<N::Output<'src>, Error>> {
        let wanted = N::__entry();
        let language = R::__entry().language;
        let renumbering = Renumbering::new(language, wanted.language)?;
        let grammar = language.grammar();
        let values = &grammar.building.values;
        if !node.is_in_tree_of(&self.root())
            || values[node.rule()?.index()] != values[renumbering.outer_rule(wanted.rule).index()]
        {
            return None;
        }
        if let Some(error) = node.first_error() {
            return Some(Err(self.editor.place(error)));
        }
        let mut tape = Tape::default();
        node.tape().replay(grammar, &mut tape);
        renumbering.apply(&mut tape.ops);
        let mut replay = |target: &mut dyn Target| {
            _ = target.replay(&tape.ops, &tape.tokens);
            Ok(())
        };
        let text = self.text();
        let source = Source::new(text.into(), &self.editor.options, Ops::Replay(&mut replay));
        Some(N::__build(text, state, source))
    }

    /// The lossless tree as one of rowan 0.16. [`rowan_kind`](Self::rowan_kind) explains its kinds.
    ///
    /// rowan drops a tree by recursion, so rules nest at most 4,000 deep in it. The tokens of deeper
    /// ones become children of their ancestor at that depth. A text of more than 4 GiB, which rowan
    /// cannot hold, gives a root without children.
    ///
    /// # Panics
    ///
    /// If the grammar has more tokens and alternatives than rowan has kinds.
    #[cfg(feature = "rowan")]
    #[must_use]
    pub fn to_rowan(&self) -> rowan::GreenNode {
        self.editor.to_rowan()
    }

    /// What a kind stands for in this grammar's trees. The numbers change with the grammar.
    #[cfg(feature = "rowan")]
    #[must_use]
    pub fn rowan_kind(kind: rowan::SyntaxKind) -> Option<crate::document::RowanKind> {
        crate::document::RowanKind::of(R::__entry().language.grammar(), kind)
    }
}

impl<R> Clone for Document<R> {
    fn clone(&self) -> Self {
        Self {
            editor: self.editor.clone(),
            rule: PhantomData,
        }
    }
}

impl<R> fmt::Debug for Document<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document")
            .field("bytes", &self.editor.len())
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::{Document, Editor, Options, Parse, PhantomData, Source};
    use crate::{EditError, Error, ErrorKind, NodeKind};
    use derivant_engine::grammar::{Atom, Grammar, RuleId, Symbol, TokenClass, TokenId, Unit};
    use derivant_engine::memo::Language;
    use derivant_engine::parser::Entry;
    use derivant_engine::pattern::Pattern;
    use std::sync::LazyLock;

    /// `Letters = "a" Letters | ()`, whose value is its text.
    struct Letters;

    impl Parse for Letters {
        type Output<'src> = &'src str;
        type State<'src> = ();

        fn __entry() -> Entry<'static> {
            static LANGUAGE: LazyLock<Language> = LazyLock::new(|| {
                let mut grammar = Grammar::new(Unit::Char, true);
                grammar.token("a", TokenClass::Punctuation, Pattern::text("a"), false);
                grammar.rule("Letters", false);
                let more = [Atom::Token(TokenId(1)), Atom::Rule(RuleId(0))].map(Symbol::One);
                grammar.production(RuleId(0), "More", &more, true, None, 0);
                grammar.production(RuleId(0), "End", &[], true, None, 0);
                Language::with_limit(grammar, usize::MAX)
            });
            Entry {
                language: &LANGUAGE,
                rule: RuleId(0),
            }
        }

        fn __build<'src>(input: &'src str, _: &mut (), _: Source<'_>) -> Result<&'src str, Error> {
            Ok(input)
        }
    }

    #[test]
    fn a_text_past_the_limit_is_kept_with_one_error_until_it_fits() {
        let options = Options::new().max_errors(1);
        let editor = Editor::with_limit(Letters::__entry(), "aaaaaa", &options, None, 4);
        let mut document = Document::<Letters> {
            editor,
            rule: PhantomData,
        };

        let error = document.parse().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::SizeLimit);
        assert_eq!(document.errors(), [error]);
        assert_eq!(document.text(), "aaaaaa");
        let unparsed = document.node_at(5).unwrap();
        assert_eq!(
            (unparsed.kind(), &*unparsed.text()),
            (NodeKind::Unexpected, "aaaaaa")
        );
        assert!(document.root().children().eq([unparsed]));
        assert_eq!(unparsed.parent(), Some(document.root()));
        #[cfg(feature = "rowan")]
        assert_eq!(document.to_rowan().children().len(), 0);

        assert_eq!(document.edit(0..1, ""), Err(EditError::TooLong));
        assert_eq!(document.edit(0..2, ""), Ok(()));
        assert_eq!(document.errors(), []);
        assert_eq!(document.parse(), Ok("aaaa"));
        assert_eq!(document.node_at(3).unwrap().kind(), NodeKind::Token);
        assert_eq!(document.edit(0..0, "a"), Err(EditError::TooLong));
    }
}
