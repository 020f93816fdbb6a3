//! Keeps the depth-first searches of several threads out of each other's subtrees.
//!
//! All open with the same decisions, and each takes the branches that the bits of its number name.
//! Only the order of the branches changes, so every search stays complete by itself, and the nogoods
//! that they trade put their parts together.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::Brancher;
use crate::propagate::Engine;
use crate::state::Lit;

/// The opening decisions, by depth. Each stays until one of its branches is refuted.
#[derive(Debug, Default)]
pub struct Fork {
    decisions: Mutex<Vec<Lit>>,
    /// Rises whenever a decision is replaced.
    edition: AtomicU64,
}

/// One thread's branching, which begins at the fork.
#[derive(Debug)]
pub struct Forked<'a, B> {
    inner: B,
    fork: &'a Fork,
    number: usize,
    depth: usize,
    edition: u64,
}

impl<'a, B> Forked<'a, B> {
    /// Search `number` of `count`. One that is alone branches as it would without a fork.
    pub fn new(inner: B, fork: &'a Fork, number: usize, count: usize) -> Self {
        let depth = count.next_power_of_two().ilog2() as usize;
        Self { inner, fork, number, depth, edition: 0 }
    }
}

impl<B: Brancher> Brancher for Forked<'_, B> {
    fn choose(&mut self, engine: &mut Engine) -> Option<Lit> {
        let (own, state) = (self.inner.choose(engine)?, &engine.state);
        let level = state.level();
        if level >= self.depth {
            return Some(own);
        }
        let mut decisions = self.fork.decisions.lock().unwrap_or_else(PoisonError::into_inner);
        let is_settled_at_root = |&Lit { var, .. }: &Lit| {
            state.is_fixed(var) && state.latest(var) + state.latest(-var) == 0
        };
        if decisions.get(level).is_some_and(is_settled_at_root) {
            decisions.truncate(level);
            self.fork.edition.fetch_add(1, Relaxed);
        }
        if decisions.len() == level {
            decisions.push(own);
        }
        self.edition = self.fork.edition.load(Relaxed);
        Some(match decisions.get(level).filter(|shared| !state.is_fixed(shared.var)) {
            Some(&shared) if self.number >> level & 1 == 0 => shared,
            Some(&shared) => !shared,
            None => own,
        })
    }

    fn observe(&mut self, engine: &Engine, branch: Lit, has_failed: bool) {
        self.inner.observe(engine, branch, has_failed);
    }

    fn would_restart(&self, depth: usize) -> bool {
        depth <= self.depth || self.edition != self.fork.edition.load(Relaxed)
    }
}
