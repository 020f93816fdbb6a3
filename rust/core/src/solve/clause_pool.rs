//! The clauses that the exact searches of one solve pass to each other.

use std::collections::VecDeque;
use std::sync::Mutex;

use super::shared_bounds::lock;
use crate::search::Exchange;
use crate::state::Lit;

/// Older clauses are dropped, read or not.
const CAPACITY: usize = 20_000;
/// Longer clauses are not worth their watches to a search that did not find them.
const LONGEST_SHARED: usize = 30;

/// The latest clauses that any search has published.
#[derive(Debug, Default)]
pub(super) struct ClausePool(Mutex<Shelf>);

#[derive(Debug, Default)]
struct Shelf {
    clauses: VecDeque<Vec<Lit>>,
    /// How many have ever been published.
    published: usize,
}

impl ClausePool {
    /// Gives a search the clauses published after the `seen` first, and publishes its own.
    pub fn trade(&self, seen: &mut usize, Exchange { inbox, outbox }: &mut Exchange) {
        let mut shelf = lock(&self.0);
        let room = CAPACITY.saturating_sub(inbox.len());
        let unseen = (shelf.published - *seen).min(room);
        inbox.extend(shelf.clauses.iter().rev().take(unseen).cloned());
        for clause in outbox.get_or_insert_default().drain(..) {
            if clause.len() <= LONGEST_SHARED {
                shelf.clauses.push_back(clause);
                shelf.published += 1;
            }
        }
        let excess = shelf.clauses.len().saturating_sub(CAPACITY);
        shelf.clauses.drain(..excess);
        *seen = shelf.published;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::state::SignedVar;

    #[test]
    fn each_search_gets_the_clauses_of_the_others_once() {
        let pool = ClausePool::default();
        let clause = |bound| vec![SignedVar::new(0).at_least(bound)];
        let mut searches = [1, 2]
            .map(|bound| (0, Exchange { inbox: Vec::new(), outbox: Some(vec![clause(bound)]) }));
        for _ in 0..3 {
            searches.iter_mut().for_each(|(seen, exchange)| pool.trade(seen, exchange));
        }
        assert_eq!(searches.map(|(_, exchange)| exchange.inbox), [[clause(2)], [clause(1)]]);
    }
}
