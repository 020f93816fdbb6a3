//! What position shaving adds to the other rules, as in Monette, Deville and Dupont's Table 3.
//!
//! Shaving runs last. So when it first runs at a node, the state is the fixpoint without it.

use crate::counters::Counters;
use crate::engine::Halt;
use crate::state::State;

/// How many starts, open pairs and positions are left.
pub(super) type Sizes = [u64; 3];

pub(super) fn count_left(state: &State, tasks: usize, positions: &super::Positions) -> Sizes {
    let (starts, orders) = ((0..tasks).map(|task| state.count_starts(task.into())), state.orders());
    let open = (0..orders.pair_count()).filter(|&p| !state.is_fixed(orders.lit(p.into()).var));
    let positions = positions.iter().flatten().map(|own| own.numbers(state).count() as u64);
    [starts.sum(), open.count() as u64, positions.sum()]
}

const NAMES: [&str; 4] = ["starts", "orders", "positions", "failures"];

#[derive(Clone, Debug, Default)]
pub(super) struct Statistics {
    /// By level: the sizes at its fixpoint.
    fixpoints: Vec<Sizes>,
    /// The sizes when shaving first ran in this propagation.
    pub unshaved: Option<Sizes>,
    /// By name: what the other rules removed alone, and what went after that.
    without: [u64; 4],
    extra: [u64; 4],
}

impl Statistics {
    /// Counts the end of a propagation: the sizes at its fixpoint, or why there is none.
    pub fn count(&mut self, level: usize, end: Result<Sizes, Halt>) {
        let unshaved = self.unshaved.take();
        self.fixpoints.truncate(level);
        match end {
            Ok(sizes) => {
                let unshaved = unshaved.unwrap_or(sizes);
                if let Some(parent) = self.fixpoints.last() {
                    for kind in 0..sizes.len() {
                        self.without[kind] += parent[kind].saturating_sub(unshaved[kind]);
                        self.extra[kind] += unshaved[kind] - sizes[kind];
                    }
                }
                self.fixpoints.push(sizes);
            }
            Err(Halt::Conflict) if unshaved.is_some() => self.extra[3] += 1,
            Err(Halt::Conflict) => self.without[3] += 1,
            Err(Halt::Interrupted) => {}
        }
    }

    pub fn report(&self, counters: &mut Counters) {
        for (kind, name) in NAMES.iter().enumerate() {
            counters.add(format!("position_shaving.{name}_without"), self.without[kind]);
            counters.add(format!("position_shaving.{name}_extra"), self.extra[kind]);
        }
    }
}
