//! Keeps the depth-first searches of several threads out of each other's subtrees.
//!
//! All open with the same decisions, and each takes the branches that the bits of its number name.
//! Only the order of the branches changes, so every search stays complete by itself, and the
//! nogoods that they trade put their parts together.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::{Brancher, FailureDirected, Node, SplitResult};
use crate::context::SearchContext;
use crate::engine::Engine;
use crate::state::Lit;

/// The opening decisions, by depth. Each stays until one of its branches is refuted.
#[derive(Debug, Default)]
pub struct SharedPrefix {
    decisions: Mutex<Vec<Lit>>,
    /// Rises whenever a decision is replaced.
    version: AtomicU64,
}

/// One thread's branching, which begins with the shared prefix.
#[derive(Debug)]
pub struct WithPrefix<'a> {
    inner: FailureDirected,
    prefix: &'a SharedPrefix,
    number: usize,
    depth: usize,
    version: u64,
}

impl<'a> WithPrefix<'a> {
    /// Search `number` of `count`. One that is alone branches as it would without a prefix.
    pub fn new(
        inner: FailureDirected,
        prefix: &'a SharedPrefix,
        number: usize,
        count: usize,
    ) -> Self {
        let depth = count.next_power_of_two().ilog2() as usize;
        Self { inner, prefix, number, depth, version: 0 }
    }

    fn choose(&mut self, engine: &mut Engine) -> Option<Lit> {
        let (own, state) = (self.inner.choose(engine)?, &engine.state);
        let level = state.level();
        if level >= self.depth {
            return Some(own);
        }
        let mut decisions = self.prefix.decisions.lock().unwrap_or_else(PoisonError::into_inner);
        let is_settled_at_root = |&Lit { var, .. }: &Lit| {
            state.is_fixed(var) && state.latest(var) + state.latest(-var) == 0
        };
        if decisions.get(level).is_some_and(is_settled_at_root) {
            decisions.truncate(level);
            self.prefix.version.fetch_add(1, Relaxed);
        }
        if decisions.len() == level {
            decisions.push(own);
        }
        self.version = self.prefix.version.load(Relaxed);
        Some(match decisions.get(level).filter(|shared| !state.is_fixed(shared.var)) {
            Some(&shared) if self.number >> level & 1 == 0 => shared,
            Some(&shared) => !shared,
            None => own,
        })
    }
}

impl Brancher for WithPrefix<'_> {
    fn split(&mut self, engine: &mut Engine, _: &mut dyn SearchContext) -> SplitResult {
        Ok(Node::choice_or_leaf(self.choose(engine), engine))
    }

    fn observe(&mut self, engine: &Engine, branch: &[Lit], has_failed: bool) {
        self.inner.observe(engine, branch, has_failed);
    }

    fn would_restart(&self, depth: usize) -> bool {
        depth <= self.depth || self.version != self.prefix.version.load(Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::Problem;
    use crate::disjunctive::Rules;
    use crate::state::Reason;
    use crate::testing::random_plain_shop;

    #[test]
    fn searches_take_different_branches_of_one_opening_until_it_is_settled() {
        let model = random_plain_shop(&mut fastrand::Rng::with_seed(0), (5, 5), 99, false);
        let problem = Problem::new(&model).unwrap();
        let mut root = Engine::new(&problem, Rules::default()).unwrap();
        let prefix = SharedPrefix::default();
        let mut searches = [0, 1, 2, 3].map(|number| {
            WithPrefix::new(FailureDirected::new(&root, number as u64), &prefix, number, 4)
        });
        let openings = searches.each_mut().map(|search| {
            let mut engine = root.clone();
            [(); 2].map(|()| {
                let lit = search.choose(&mut engine).unwrap();
                engine.decide(lit).unwrap();
                lit
            })
        });
        let [a, b] = openings[0];
        assert_eq!(openings, [[a, b], [!a, b], [a, !b], [!a, !b]]);
        assert!(searches[0].would_restart(2) && !searches[0].would_restart(3));

        root.state.set(a, Reason::Decision).unwrap();
        root.state.forget_root_events();
        let next = searches[1].choose(&mut root).unwrap();
        assert!(![a, !a].contains(&next) && searches[0].would_restart(3));
        assert_eq!(searches[0].choose(&mut root), Some(!next));
    }
}
