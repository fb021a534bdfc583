//! Guards and effects: the user's code that runs while a text is parsed, and the context that it works on.
//!
//! A *hook* belongs to a production, and runs when a reading writes that production's reduction. One in
//! the middle of an alternative belongs to a helper rule that matches nothing.

use super::terminals::Terminals;
use super::{Grammar, Op, OpKind, TokenId};
use crate::support::intern::id;
use crate::support::set::Set;
use crate::support::span::Span;
use std::any::Any;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

id! {
    /// An index into [`HookCode::guards`].
    pub GuardId
}
id! {
    /// An index into [`HookCode::effects`].
    pub EffectId
}

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Hook {
    /// Drops the reading unless its condition holds.
    Guard(GuardId, Extent),
    /// Changes the reading's context.
    Effect(EffectId, Extent),
    /// Notes where the text of a later hook starts.
    Mark,
}

/// The text that a hook is about.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Extent {
    /// No item stands before the hook.
    Nothing,
    /// Its code does not read the text.
    Unread,
    /// The latest token, which is of this kind.
    Token(TokenId),
    /// All from the latest mark on. The hook removes that mark.
    Marked,
}

impl Hook {
    /// Whether readings that differ in having run it can have different futures.
    #[inline]
    pub(crate) fn leaves_trace(self) -> bool {
        !matches!(self, Self::Guard(_, extent) if extent != Extent::Marked)
    }

    /// Its text after the token at `latest`, unless that starts at a mark.
    #[inline]
    pub(crate) fn unmarked_text(self, latest: Span) -> Span {
        match self {
            Self::Guard(_, Extent::Token(_)) | Self::Effect(_, Extent::Token(_)) => latest,
            _ => Span::default(),
        }
    }
}

/// The code of a grammar's hooks, with the type of their context erased.
#[derive(Clone, Debug)]
pub struct HookCode {
    /// The context before the first token, unless the caller gives one.
    pub initial: UserContext,
    pub guards: &'static [GuardCode],
    pub effects: &'static [fn(&mut UserContext, &[u8])],
}

impl HookCode {
    /// The code of two grammars that are linked. A link is made once, so its lists are never freed.
    pub(super) fn joined(one: Option<Self>, other: Option<Self>) -> Option<Self> {
        let (Some(one), Some(other)) = (&one, &other) else {
            return one.or(other);
        };
        Some(Self {
            initial: one.initial.with_rest_of(&other.initial),
            guards: [one.guards, other.guards].concat().leak(),
            effects: [one.effects, other.effects].concat().leak(),
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct GuardCode {
    pub holds: fn(&UserContext, &[u8]) -> bool,
    /// Words its failure.
    pub why: Option<fn(&UserContext, &[u8]) -> String>,
}

/// The text that a hook is given, in a grammar whose input is text.
#[inline]
pub fn hook_text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).expect("tokens end between characters")
}

impl Grammar {
    /// Whether any production has a hook. At compile time, they have no code.
    pub fn has_hooks(&self) -> bool {
        self.productions.iter().any(|p| !p.hooks.is_empty())
    }

    /// The hooks that an op runs, or would run if they had their code.
    #[inline]
    pub fn hooks(&self, op: Op) -> &[Hook] {
        match op.kind() {
            OpKind::Reduce(production, _) => &self.productions[production.index()].hooks,
            _ => &[],
        }
    }
}

/// What a parse must know about the hooks. It is all empty if they have no code.
#[derive(Default)]
pub(crate) struct HookFacts {
    /// The productions that have any.
    pub(crate) productions: Set,
    /// The terminals whose text a hook may read when the next token comes.
    pub(crate) read: Set,
    /// The tokens that [need context](super::Token::needs_context). They match nearly anywhere, so the lexer
    /// tries them only if the guards would let them come next.
    pub(crate) asked_first: Vec<TokenId>,
}

impl HookFacts {
    pub(super) fn new(grammar: &Grammar, terminals: &Terminals) -> Self {
        let mut facts = Self::default();
        if grammar.hook_code.is_none() {
            return facts;
        }
        for (number, production) in grammar.productions.iter().enumerate() {
            for hook in &production.hooks {
                debug_assert!(production.reduces);
                facts.productions.insert(number);
                if let Hook::Guard(_, Extent::Token(token))
                | Hook::Effect(_, Extent::Token(token)) = *hook
                {
                    terminals.add_roles(token, &mut facts.read);
                    // The one past the last stands for a token with several readings.
                    facts.read.insert(terminals.len());
                }
            }
        }
        let contextual = grammar
            .numbered_tokens()
            .filter(|(_, token)| token.needs_context());
        facts.asked_first.extend(contextual.map(|(id, _)| id));
        facts
    }
}

/// A value of a grammar's context type. Readings share it until one of them changes it.
#[derive(Clone)]
pub struct UserContext(Arc<dyn Erased>);

trait Erased: Any + Send + Sync {
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<C: PartialEq + Send + Sync + 'static> Erased for C {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

/// The context of linked grammars: one value for each type that they declare.
#[derive(Clone, PartialEq)]
struct Several(Vec<UserContext>);

const OWN_TYPE: &str = "a grammar is given only its own type of context";

impl UserContext {
    pub fn new<C: Clone + Default + PartialEq + Send + Sync + 'static>(value: C) -> Self {
        Self(Arc::new(value))
    }

    pub fn default_of<C: Clone + Default + PartialEq + Send + Sync + 'static>() -> Self {
        Self::new(C::default())
    }

    /// Itself, and the values of `other` whose types it lacks.
    pub(crate) fn with_rest_of(&self, other: &Self) -> Self {
        let is_new = |value: &&Self| {
            self.values()
                .iter()
                .all(|own| own.any().type_id() != value.any().type_id())
        };
        let added: Vec<Self> = other.values().iter().filter(is_new).cloned().collect();
        match added[..] {
            [] => self.clone(),
            _ => Self(Arc::new(Several([self.values(), &added].concat()))),
        }
    }

    #[inline]
    pub fn get<C: 'static>(&self) -> &C {
        let among_several = || {
            self.values()
                .iter()
                .find_map(|value| value.any().downcast_ref())
        };
        self.any()
            .downcast_ref()
            .or_else(among_several)
            .expect(OWN_TYPE)
    }

    /// Copies the value first, if it is shared.
    #[inline]
    pub fn make_mut<C: Clone + PartialEq + Send + Sync + 'static>(&mut self) -> &mut C {
        if self.any().is::<C>() {
            return self.unshared();
        }
        let mut values = self.unshared::<Several>().0.iter_mut();
        values
            .find(|value| value.any().is::<C>())
            .expect(OWN_TYPE)
            .unshared()
    }

    #[inline]
    fn unshared<C: Clone + PartialEq + Send + Sync + 'static>(&mut self) -> &mut C {
        if Arc::strong_count(&self.0) > 1 {
            self.0 = Arc::new(self.get::<C>().clone());
        }
        let only: &mut dyn Any = Arc::get_mut(&mut self.0).expect("it is not shared");
        only.downcast_mut().expect(OWN_TYPE)
    }

    #[inline]
    fn any(&self) -> &dyn Any {
        &*self.0
    }

    fn values(&self) -> &[Self] {
        match self.any().downcast_ref() {
            Some(Several(all)) => all,
            None => std::slice::from_ref(self),
        }
    }
}

impl PartialEq for UserContext {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.equals(&*other.0 as &dyn Any)
    }
}

/// An effect that panics has changed only a value that nothing else holds.
impl RefUnwindSafe for UserContext {}
impl std::panic::UnwindSafe for UserContext {}

impl fmt::Debug for UserContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("UserContext").finish_non_exhaustive()
    }
}
