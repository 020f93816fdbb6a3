//! What is still to decide, as a sparse set that follows the search's levels.

use crate::engine::Engine;
use crate::state::{Lit, PairId, State};

#[derive(Clone, Debug, Default)]
pub(super) struct OpenPairs {
    /// The pairs and the presence literals. Those open at each level form a prefix.
    pairs: Vec<PairId>,
    /// By level: the length of that prefix when a decision was last taken there.
    counts: Vec<usize>,
    /// By pair, where there are presence literals: the presence of its two members.
    presences: Vec<[Option<Lit>; 2]>,
    ready: Vec<PairId>,
}

impl OpenPairs {
    pub fn new(engine: &Engine) -> Self {
        let orders = engine.state.orders();
        let pairs: Vec<_> = (0..orders.decision_count()).map(PairId::new).collect();
        let presences = |&pair: &PairId| match orders.meaning(orders.lit(pair).var) {
            Some(order) => [order.first, order.second]
                .map(|k| engine.unaries[order.resource].presence(k.into())),
            None => [None; 2],
        };
        let with_presences = if engine.problem.presence_count() > 0 { &pairs[..] } else { &[] };
        let presences = with_presences.iter().map(presences).collect();
        Self { pairs, presences, ..Self::default() }
    }

    /// The open presence literals, and the open pairs of present members. It must have been called
    /// at each node above this one that is a level's last.
    pub fn update(&mut self, engine: &mut Engine) -> &[PairId] {
        let state = &engine.state;
        self.counts.truncate(state.level().max(1));
        let candidates = self.counts.last().copied().unwrap_or(self.pairs.len());
        let pairs = &mut self.pairs[..candidates];
        let is_open = |state: &State, pair| !state.is_fixed(state.orders().lit(pair).var);
        let count = if self.presences.is_empty() {
            move_to_front(pairs, |pair| is_open(state, pair))
        } else {
            self.ready.clear();
            move_to_front(pairs, |pair| {
                let mut presences = self.presences[pair.index()].into_iter().flatten();
                let is_left =
                    is_open(state, pair) && !presences.clone().any(|lit| state.is_false(lit));
                if is_left && presences.all(|lit| state.is_true(lit)) {
                    self.ready.push(pair);
                }
                is_left
            })
        };
        self.counts.resize(state.level(), candidates);
        self.counts.push(count);
        if self.presences.is_empty() {
            return &self.pairs[..count];
        }
        engine.charge(candidates as u64 * 2 / 3);
        &self.ready
    }
}

/// Returns how many are kept.
#[inline(always)]
fn move_to_front(pairs: &mut [PairId], mut is_kept: impl FnMut(PairId) -> bool) -> usize {
    let mut count = 0;
    for index in 0..pairs.len() {
        let is_kept = is_kept(pairs[index]);
        pairs.swap(index, count);
        count += usize::from(is_kept);
    }
    count
}
