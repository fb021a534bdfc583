//! The text of a document, with lines that end only at LF, CRLF and CR.
//!
//! Which characters end a rope's lines is a Cargo feature of ropey, and any crate in the build can
//! turn on the one that adds [five more](OTHER_BREAKS). If it is on and the text has had one of them,
//! lines are counted in a second rope, in which other characters stand for them. Each stand-in has
//! the same length in every encoding, so an offset means the same in both ropes.

use memchr::memmem;
use ropey::Rope;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

/// What else ropey may take for a line break, each with its stand-in.
const OTHER_BREAKS: [(&str, &str); 5] = [
    ("\u{B}", " "),
    ("\u{C}", " "),
    ("\u{85}", "\u{A0}"),
    ("\u{2028}", "\u{2003}"),
    ("\u{2029}", "\u{2003}"),
];

static ROPEY_COUNTS_OTHERS: LazyLock<bool> = LazyLock::new(|| {
    Rope::from_str(&OTHER_BREAKS.map(|(other, _)| other).concat()).len_lines() > 1
});

#[derive(Clone, Default)]
pub(super) struct Buffer {
    rope: Rope,
    /// The rope with stand-ins, if it needs any.
    masked: Option<Rope>,
}

impl Buffer {
    pub(super) fn new(text: &str) -> Self {
        let masked = match mask(text) {
            Cow::Borrowed(_) => None,
            Cow::Owned(masked) => Some(Rope::from_str(&masked)),
        };
        Self {
            rope: Rope::from_str(text),
            masked,
        }
    }

    /// The text. Its lines must not be used.
    pub(super) fn text(&self) -> &Rope {
        &self.rope
    }

    /// A rope with the lines of the text, and characters of the same lengths.
    pub(super) fn lines(&self) -> &Rope {
        self.masked.as_ref().unwrap_or(&self.rope)
    }

    /// Replaces a range of characters.
    pub(super) fn replace(&mut self, characters: Range<usize>, text: &str) {
        let masked_text = mask(text);
        if let Cow::Owned(_) = masked_text {
            // A clone shares all that is not edited.
            self.masked.get_or_insert_with(|| self.rope.clone());
        }
        let replace_in = |rope: &mut Rope, text: &str| {
            rope.remove(characters.clone());
            rope.insert(characters.start, text);
        };
        replace_in(&mut self.rope, text);
        if let Some(masked) = &mut self.masked {
            replace_in(masked, &masked_text);
        }
        debug_assert_eq!(self.lines().len_bytes(), self.rope.len_bytes());
    }
}

/// `text` with its stand-ins. It is borrowed if it needs none.
fn mask(text: &str) -> Cow<'_, str> {
    let mut masked = Cow::Borrowed(text);
    if *ROPEY_COUNTS_OTHERS {
        for (other, stand_in) in OTHER_BREAKS {
            if memmem::find(text.as_bytes(), other.as_bytes()).is_some() {
                masked = masked.replace(other, stand_in).into();
            }
        }
    }
    masked
}
