//! Improved limited discrepancy search, as in Prosser and Unsworth's tables on Prosser's slides.
//!
//! Probe k = 0, 1, ... visits the leaves that go against the branching rule k times. It follows the
//! rule only while more than k splits can be left, and goes against it only while k lasts. After a
//! better schedule the probes start again from 0, so the limit is fixed across each series.
//!
//! Departure: a proof rests on one probe that skipped nothing, never on several together. So it
//! holds even where a rule prefers another branch from one probe to the next.

use super::{Brancher, DepthFirst, Node, Probe, Restarts, SplitResult};
use crate::context::SearchContext;
use crate::counters::Counters;
use crate::engine::Engine;
use crate::model::{MAX_TIME, Time};
use crate::state::{Lit, SignedVar};

/// Whether a search limits its discrepancies, and where it takes them first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Discrepancy {
    /// Chronological backtracking.
    #[default]
    None,
    /// Near the root.
    Early,
    /// Near the leaves.
    Late,
}

/// Searches to a proof or to the end of the context. `start` gives a fresh root and its rule.
pub fn search_by_discrepancies<'a>(
    when: Discrepancy,
    mut start: impl FnMut() -> (Engine<'a>, Box<dyn Brancher + 'a>),
    context: &mut dyn SearchContext,
    counters: &mut Counters,
) {
    let (mut quota, mut quota_of_best) = (Some(0), 0);
    while !context.is_over() {
        let (mut engine, inner) = start();
        let taken = engine.state.add_var(0, MAX_TIME);
        let limited = Limited { inner, when, quota, taken, has_refused: false, has_skipped: false };
        let limit = context.limit();
        let mut probe = Probe::new(context, limit);
        let search = DepthFirst::new(engine, Box::new(limited), Restarts::Never, false);
        let Limited { has_refused, has_skipped, .. } = *search.finish(&mut probe, counters);
        counters.add("discrepancy_probes", 1);
        if probe.has_schedule() {
            quota_of_best = quota.replace(0).unwrap_or(0);
        } else if !probe.is_refuted() {
            break;
        } else if has_refused {
            quota = quota.map(|quota| quota + 1);
        } else if has_skipped {
            quota = None;
        } else {
            context.raise_bound(limit + 1);
        }
    }
    counters.add("discrepancies", quota_of_best as u64);
}

/// A branching rule held to a number of discrepancies.
struct Limited<'a> {
    inner: Box<dyn Brancher + 'a>,
    when: Discrepancy,
    /// `None` allows any number.
    quota: Option<Time>,
    /// Its lower bound counts the discrepancies on the path.
    taken: SignedVar,
    /// Whether a branch was left out for having too many discrepancies, or too few.
    has_refused: bool,
    has_skipped: bool,
}

impl Brancher for Limited<'_> {
    fn split(&mut self, engine: &mut Engine, context: &mut dyn SearchContext) -> SplitResult {
        let (preferred, mut other, quota) = match (self.inner.split(engine, context)?, self.quota) {
            (Node::Split(preferred, other), Some(quota)) => (preferred, other, quota),
            (node, _) => return Ok(node),
        };
        let taken = engine.state.lower(self.taken);
        other.push(self.taken.at_least(taken + 1));
        Ok(if taken == quota {
            self.has_refused = true;
            Node::Forced(preferred)
        } else if self.inner.most_splits_left() <= (quota - taken) as usize {
            self.has_skipped = true;
            Node::Forced(other)
        } else if self.when == Discrepancy::Early {
            Node::Split(other, preferred)
        } else {
            Node::Split(preferred, other)
        })
    }

    fn observe(&mut self, engine: &Engine, branch: &[Lit], has_failed: bool) {
        self.inner.observe(engine, branch, has_failed);
    }
}
