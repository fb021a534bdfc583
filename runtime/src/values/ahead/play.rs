//! The join's side: builds on the calling thread, from ops or from a worker's script.

use super::depot::Crew;
use super::record::Workshop;
use super::{Script, Step};
use crate::values::{Builder, Children, Failure};
use derivant_engine::memo::Memo;
use derivant_engine::parser::Target;
use derivant_engine::support::options::{Limits, Options};

/// Builds one chunk after another, until a reduction fails.
pub(crate) struct Player<'a> {
    crew: Crew<'a>,
    children: Children,
    failure: Option<Failure>,
}

impl<'a> Player<'a> {
    pub(crate) fn new(crew: Crew<'a>, options: &Options) -> Self {
        Self {
            crew,
            children: Children::new(options.depth_limit(), 0),
            failure: None,
        }
    }

    /// What workers need to write scripts for it.
    pub(crate) fn workshop(&self, memo: &Memo, options: &Options) -> Workshop<'a> {
        Workshop::new(self.crew.supplier, memo, options)
    }

    /// Lets `derive` hand it ops. There is no target once a reduction has failed.
    pub(crate) fn build<T>(&mut self, derive: impl FnOnce(Option<&mut dyn Target>) -> T) -> T {
        if self.failure.is_some() {
            return derive(None);
        }
        let mut builder = Builder {
            stacks: self.crew.own.as_reduce(),
            children: &mut self.children,
            failure: None,
        };
        let result = derive(Some(&mut builder));
        self.failure = builder.failure;
        result
    }

    pub(crate) fn play(&mut self, script: &Script) {
        if self.failure.is_none() {
            self.failure = self.try_play(script).err();
        }
    }

    fn try_play(&mut self, script: &Script) -> Result<(), Failure> {
        let (stacks, children) = (&mut *self.crew.own, &mut self.children);
        stacks.collect(script.values);
        let mut infos = script.infos.iter();
        for &step in &script.steps {
            match step {
                Step::Values { stack, count } => stacks.adopt(stack, count),
                Step::Children { count, cursor } => {
                    children.infos.extend(infos.by_ref().take(count));
                    children.cursor = cursor;
                }
                Step::Reduce(production, mask) => {
                    stacks.reduce(children, mask, production)?;
                }
            }
        }
        debug_assert_eq!(infos.len(), 0);
        Ok(())
    }

    /// The first failure, if there was one.
    pub(crate) fn finish(self) -> Option<Failure> {
        self.failure
    }
}
