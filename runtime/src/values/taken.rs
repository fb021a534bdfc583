//! Takes all the children of a reduction in one call, so that generated code stays short.
//!
//! The [`Need`] of each child is a literal in that code. In a release build all this is inlined, and
//! the tests of that literal fold into straight code. In a debug build nothing is, since a copy in
//! each reduction would be most of what the user's crate compiles.

use super::children::{Children, OpenNode};
use super::failure::Failure;
use super::stacks::{pop, pop_items};
use derivant_engine::grammar::Need;
use derivant_engine::support::span::Span;
use std::ops::Index;

/// A child that a reduction has taken. It knows only what the reduction [needs](Need).
#[derive(Clone, Copy)]
pub struct Taken {
    /// False for an optional child that is absent.
    pub is_present: bool,
    /// For text, where it is.
    pub span: Span,
    /// For a repetition, its length.
    pub count: usize,
}

impl Taken {
    const ABSENT: Self = Self {
        is_present: false,
        span: Span { start: 0, end: 0 },
        count: 0,
    };

    /// The text of a child that is always there.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn text<I: Index<Span> + ?Sized>(self, input: &I) -> &I::Output {
        &input[self.span]
    }

    /// The text of an optional child.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn optional_text<I: Index<Span> + ?Sized>(self, input: &I) -> Option<&I::Output> {
        if self.is_present {
            Some(self.text(input))
        } else {
            None
        }
    }

    /// Takes the value of an optional child off its stack.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn pop_optional<T>(self, stack: &mut Vec<T>) -> Option<T> {
        if self.is_present {
            Some(pop(stack))
        } else {
            None
        }
    }

    /// Takes the items of a repetition off their stack. An absent one has none.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn pop_items<T>(self, stack: &mut Vec<T>) -> Vec<T> {
        if self.is_present {
            pop_items(stack, self.count)
        } else {
            Vec::new()
        }
    }
}

/// A finished node, and its children from the left.
type Parts<const N: usize> = Result<(OpenNode, [Taken; N]), Failure>;

/// Each of these replaces the children of a production with one node. `needs` has a byte for each
/// child. So many of them are `optionals`, and `mask` has a bit for each of those that is there.
impl Children {
    /// For a node that has a value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn reduce<const N: usize>(
        &mut self,
        needs: &[u8; N],
        optionals: u32,
        mask: u32,
    ) -> Parts<N> {
        let mut taken = [Taken::ABSENT; N];
        let node = self.take_all(needs, optionals, mask, &mut taken);
        self.close(&node)?;
        Ok((node, taken))
    }

    /// For a repetition that has gained an item.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn reduce_item<const N: usize>(
        &mut self,
        needs: &[u8; N],
        optionals: u32,
        mask: u32,
    ) -> Parts<N> {
        let mut taken = [Taken::ABSENT; N];
        let node = self.take_all(needs, optionals, mask, &mut taken);
        self.close_item(&node)?;
        Ok((node, taken))
    }

    /// For a node whose value is its text.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn reduce_text<const N: usize>(
        &mut self,
        needs: &[u8; N],
        optionals: u32,
        mask: u32,
    ) -> Parts<N> {
        let mut taken = [Taken::ABSENT; N];
        let node = self.take_all(needs, optionals, mask, &mut taken);
        self.close_text(&node);
        Ok((node, taken))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_all<const N: usize>(
        &self,
        needs: &[u8; N],
        mut optionals: u32,
        mask: u32,
        taken: &mut [Taken; N],
    ) -> OpenNode {
        let mut node = self.open();
        let mut left = N;
        macro_rules! take_next {
            () => {
                left -= 1;
                taken[left] = self.take_one(Need(needs[left]), &mut optionals, mask, &mut node);
            };
        }
        // LLVM does not always unroll the loop, so the usual numbers of children do without.
        macro_rules! unrolled {
            ($($count:literal)*) => {
                $(if const { N >= $count } { take_next!(); })*
            };
        }
        unrolled!(1 2 3 4 5 6 7 8 9 10 11 12);
        while left > 0 {
            take_next!();
        }
        node
    }

    /// Takes the last child that is left. `optionals` counts the optional ones up to it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_one(&self, need: Need, optionals: &mut u32, mask: u32, node: &mut OpenNode) -> Taken {
        let mut taken = Taken::ABSENT;
        if need.is_optional() {
            *optionals -= 1;
            if mask >> *optionals & 1 == 0 {
                return taken;
            }
        }
        taken.is_present = true;
        match need.required() {
            Need::NOTHING => self.pass(node),
            Need::TEXT => taken.span = self.text(node),
            Need::FRONT => self.extend(node),
            value => taken.count = self.take(node, value.levels()),
        }
        taken
    }
}
