//! How an arena reaches a parse: as a part of the state.

/// The [`State`](crate::Parse::State) of a grammar that says `#![arena(Nodes)]`: the arena, and
/// what actions get as `state`.
///
/// `parse_in` makes one for you. Every call that takes a state takes one of these, and then builds
/// its value in the arena.
///
/// ```
/// # use derivant::{InArena, Parse, grammar};
/// grammar! {
///     #![arena(Nodes)]
///     #![state(u32)]
///     rule Id -> u32 { "x" => { *state += 1; *state } }
///     struct List = "[" ids:Id* "]";
/// }
/// let nodes = Nodes::default();
/// let mut both = InArena { arena: &nodes, state: 10 };
/// assert_eq!(List::parse_with_state("[xx]", &mut both)?.ids, [11, 12]);
/// assert_eq!(both.state, 12);
/// # Ok::<(), derivant::Error>(())
/// ```
#[derive(Debug)]
pub struct InArena<'src, A, S = ()> {
    /// Where the nodes go.
    pub arena: &'src A,
    /// The type in `#![state(Type)]`, or `()`.
    pub state: S,
}

impl<'src, A, S: Default> InArena<'src, A, S> {
    /// The arena, with a default state.
    #[inline]
    pub fn new(arena: &'src A) -> Self {
        Self {
            arena,
            state: S::default(),
        }
    }
}

/// Never holds. It words the compiler's error for a call that has no arena, such as `parse`.
#[doc(hidden)]
impl<A: NeedsNoArena, S> Default for InArena<'_, A, S> {
    fn default() -> Self {
        unreachable!("no type implements `NeedsNoArena`")
    }
}

#[diagnostic::on_unimplemented(
    message = "this grammar builds its values in an arena, so call `parse_in(&arena, input)`",
    label = "this call has no `{Self}`",
    note = "for other calls, use `parse_builder().arena(&arena)`, \
            or pass `&mut InArena::new(&arena)` as the state"
)]
pub trait NeedsNoArena {}
