//! Depth-first search with restarts and nogoods from restarts (Lecoutre et al. 2007).
//!
//! At a restart, each refuted decision on the current path gives a nogood: the decisions above it
//! that are not refuted, and itself. They keep the next runs out of the subtrees already searched.
//!
//! A better schedule causes no restart: more of them often lie close by, and the path is cheap to
//! back out of under the new limit.

use super::nogoods::Nogoods;
use super::root::Root;
use super::{Brancher, ExactSearch, Exchange, Node, Restarts};
use crate::context::{LocalContext, SearchContext, Ticks};
use crate::counters::Counters;
use crate::engine::{Engine, Halt};
use crate::model::Cost;
use crate::state::{Lit, Reason};

#[derive(Clone, Debug)]
struct Choice {
    /// The branch that is being searched.
    branch: Vec<Lit>,
    sibling: Sibling,
    /// The limit that held at the node where it was made.
    limit: Cost,
}

#[derive(Clone, Debug)]
enum Sibling {
    None,
    Waiting(Vec<Lit>),
    Refuted(Vec<Lit>),
}

#[derive(Debug)]
pub struct DepthFirst<'a, S: ?Sized> {
    root: Root<'a>,
    pub brancher: Box<S>,
    restarts: Restarts,
    records_nogoods: bool,
    /// The nogoods, where those that others subsume are dropped.
    store: Option<Nogoods>,
    path: Vec<Choice>,
    /// How many runs have ended at their cutoff, and the count of failures at which the next does.
    cutoffs_reached: u64,
    next_cutoff: u64,
    nogoods: u64,
}

impl<'a, S: Brancher + ?Sized> DepthFirst<'a, S> {
    pub fn new(
        mut engine: Engine<'a>,
        brancher: Box<S>,
        restarts: Restarts,
        records_nogoods: bool,
    ) -> Self {
        engine.disable_explanations();
        Self {
            root: Root::new(engine),
            brancher,
            restarts,
            records_nogoods,
            store: None,
            path: Vec::new(),
            cutoffs_reached: 0,
            next_cutoff: restarts.cutoff(0),
            nogoods: 0,
        }
    }

    /// Drops the nogoods that later ones subsume. The search must take no clauses from others.
    pub fn with_subsumption(self) -> Self {
        Self { store: Some(Nogoods::default()), ..self }
    }

    /// Searches until there is a proof or the context is over, and gives the branching rule back.
    pub fn finish(mut self, context: &mut dyn SearchContext, counters: &mut Counters) -> Box<S> {
        self.advance(context, Ticks::MAX);
        self.report(counters);
        self.brancher
    }

    /// Propagates the branch at the end of the path, and tells whether it survives.
    fn try_branch(&mut self, context: &mut dyn SearchContext) -> Result<bool, Halt> {
        let Choice { branch, limit, .. } = &self.path[self.path.len() - 1];
        let engine = &mut self.root.engine;
        engine.backtrack(self.path.len() - 1);
        engine.state.push_level();
        let mut result = branch.iter().try_for_each(|&lit| engine.state.set(lit, Reason::Decision));
        if self.root.limit < *limit {
            result = result.and_then(|()| engine.restrict(self.root.limit));
        }
        let has_failed = match result.map_err(Halt::from).and_then(|()| engine.propagate(context)) {
            Err(Halt::Interrupted) => return Err(Halt::Interrupted),
            result => result.is_err(),
        };
        self.root.failures += u64::from(has_failed);
        self.brancher.observe(engine, branch, has_failed);
        Ok(!has_failed)
    }

    /// From a dead end, moves to the next node that survives propagation.
    fn recover(&mut self, context: &mut dyn SearchContext) -> Result<(), Halt> {
        loop {
            self.root.limit = context.limit();
            self.take_next_sibling()?;
            if self.root.failures >= self.next_cutoff {
                self.cutoffs_reached += 1;
                let cutoff = self.restarts.cutoff(self.cutoffs_reached);
                self.next_cutoff = self.root.failures.saturating_add(cutoff);
                return self.restart(context);
            }
            if self.records_nogoods && self.brancher.would_restart(self.path.len()) {
                return self.restart(context);
            }
            if self.try_branch(context)? {
                return Ok(());
            }
        }
    }

    /// Cuts the path back to the last choice with a branch left, and switches to that branch.
    fn take_next_sibling(&mut self) -> Result<(), Halt> {
        loop {
            let Choice { branch, sibling, limit } = self.path.pop().ok_or(Halt::Conflict)?;
            if let Sibling::Waiting(second) = sibling {
                self.path.push(Choice { branch: second, sibling: Sibling::Refuted(branch), limit });
                return Ok(());
            }
        }
    }

    fn restart(&mut self, context: &mut dyn SearchContext) -> Result<(), Halt> {
        let mut above: Vec<Lit> = Vec::new();
        for choice in self.path.drain(..).filter(|_| self.records_nogoods) {
            match choice.sibling {
                Sibling::None => {}
                Sibling::Waiting(_) => above.extend(choice.branch),
                Sibling::Refuted(refuted) => {
                    let clause: Vec<Lit> = above.iter().chain(&refuted).map(|&lit| !lit).collect();
                    self.nogoods += 1;
                    if let Some(store) = &mut self.store {
                        self.root.engine.charge(store.add(&clause));
                    }
                    self.root.exchange.publish(&clause);
                    self.root.exchange.inbox.push(clause);
                }
            }
        }
        self.root.restart(context)?;
        if let Some(survivors) = self.store.as_mut().and_then(Nogoods::survivors_if_few) {
            self.root.engine.reduce_clauses(0);
            self.root.exchange.inbox = survivors;
            self.root.restart(context)?;
        }
        Ok(())
    }
}

impl<S: Brancher + ?Sized> ExactSearch for DepthFirst<'_, S> {
    fn search(&mut self, context: &mut dyn SearchContext, ticks: Ticks) -> Result<(), Halt> {
        let until = context.spent().saturating_add(ticks);
        if self.path.is_empty() {
            self.root.restart(context)?;
        }
        while context.spent() < until && !context.is_over() {
            let (branch, sibling) = match self.brancher.split(&mut self.root.engine, context)? {
                Node::Split(first, second) => (first, Sibling::Waiting(second)),
                Node::Forced(branch) => (branch, Sibling::None),
                leaf => {
                    // The limit excludes a schedule once it is offered, so that is a dead end too.
                    match leaf {
                        Node::Solved(schedule) => context.offer(schedule),
                        _ => self.root.failures += 1,
                    }
                    self.recover(context)?;
                    continue;
                }
            };
            self.root.decisions += 1;
            self.path.push(Choice { branch, sibling, limit: self.root.limit });
            if !self.try_branch(context)? {
                self.recover(context)?;
            }
        }
        Ok(())
    }

    fn limit(&self) -> Cost {
        self.root.limit
    }

    fn export_clauses(&mut self, limit: Cost, most: usize) -> Result<Vec<Vec<Lit>>, Halt> {
        self.restart(&mut LocalContext::new(limit, Ticks::MAX))?;
        Ok(self.root.engine.export_clauses(most))
    }

    fn exchange(&mut self) -> &mut Exchange {
        &mut self.root.exchange
    }

    fn report(&self, counters: &mut Counters) {
        counters.add("nogoods", self.nogoods);
        self.store.iter().for_each(|store| counters.add("subsumed_nogoods", store.subsumed));
        self.root.report(counters);
    }
}
