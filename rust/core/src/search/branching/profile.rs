//! Profile branching with the randomised centroid (Beck et al., as Malapert et al. 2009 use it in
//! §3.4), in O(n²) for each resource whose windows have moved.
//!
//! With its start uniform over its window, a task runs at time `t` with some probability: its
//! demand. The rule finds the resource and the time of the greatest total demand, and there the
//! open pair that demands most. The task whose window has the earlier middle goes first; a coin
//! decides ties.
//!
//! The paper gives no formulas. A peak may hold no open pair, so only times that hold one count.
//!
//! Departure: the coin is so rarely tossed that restarts can repeat one hopeless run for good. The
//! paper meets this on gp09-02, where it changes the first schedule, and asks for more randomness.
//! So after the first few runs, every other one scales each resource's demand by a random weight.

use fastrand::Rng;
use index_vec::IndexVec;

use super::{Brancher, Node, SplitResult, open_pairs};
use crate::compile::ResourceId;
use crate::context::{SearchContext, Ticks};
use crate::engine::Engine;
use crate::model::Time;
use crate::state::{Direction, State, Unary};

/// The runs that come before any weights, and the least weight.
const PLAIN_RUNS: u64 = 4;
const LEAST_WEIGHT: f32 = 0.7;

/// A task's demand over time: it rises from `est`, stays at `height` and falls until `lct`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Trapezium {
    est: Time,
    lct: Time,
    /// The most starts that cover one time, and the probability of each start.
    height: Time,
    weight: f32,
}

impl Trapezium {
    fn of(state: &State, unary: &Unary, member: usize) -> Self {
        let (task, duration) = (unary.tasks[member], unary.durations[member]);
        let (est, lst) = (state.est(task), state.lst(task));
        let starts = lst - est + 1;
        let (height, weight) = (starts.min(duration), (starts as f32).recip());
        Self { est, lct: lst + duration, height, weight }
    }

    fn demand(&self, time: Time) -> f32 {
        (time - self.est + 1).min(self.lct - time).min(self.height).max(0) as f32 * self.weight
    }

    /// The ends of the plateau. A sum of demands peaks at one of these.
    fn corners(&self) -> [Time; 2] {
        [self.est + self.height - 1, self.lct - self.height]
    }
}

/// A resource's total demand at each corner, greatest first, and the windows that gave it.
#[derive(Clone, Debug, Default)]
struct Curve {
    tasks: Vec<Trapezium>,
    peaks: Vec<(f32, Time)>,
    /// What its peaks count for in this run.
    weight: f32,
}

impl Curve {
    /// Follows the windows, and returns the effort.
    fn update(&mut self, state: &State, unary: &Unary) -> usize {
        let current = (0..unary.size()).map(|member| Trapezium::of(state, unary, member));
        if current.clone().eq(self.tasks.iter().copied()) {
            return unary.size();
        }
        self.tasks.clear();
        self.tasks.extend(current);
        let total = |time| (self.tasks.iter().map(|task| task.demand(time)).sum(), time);
        self.peaks.clear();
        self.peaks.extend(self.tasks.iter().flat_map(Trapezium::corners).map(total));
        self.peaks.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        self.peaks.dedup();
        unary.size() * (4 + unary.size() / 2)
    }
}

#[derive(Clone, Debug)]
pub struct Profile {
    curves: IndexVec<ResourceId, Curve>,
    pairs: Vec<(usize, usize)>,
    rng: Rng,
    runs: u64,
}

impl Profile {
    pub fn new(engine: &Engine, seed: u64) -> Self {
        let curves = engine.unaries.iter().map(|_| Curve::default()).collect();
        Self { curves, pairs: Vec::new(), rng: Rng::with_seed(seed), runs: 0 }
    }

    fn begin_run(&mut self) {
        self.runs += 1;
        let is_weighted = self.runs > PLAIN_RUNS && self.runs.is_multiple_of(2);
        let spread = if is_weighted { 1.0 - LEAST_WEIGHT } else { 0.0 };
        self.curves.iter_mut().for_each(|curve| curve.weight = 1.0 - spread * self.rng.f32());
    }
}

impl Brancher for Profile {
    fn split(&mut self, engine: &mut Engine, _: &mut dyn SearchContext) -> SplitResult {
        if engine.state.level() == 0 {
            self.begin_run();
        }
        let (mut greatest, mut best, mut effort) = (0.0, None, 0);
        for (unary, curve) in engine.unaries.iter().zip(&mut self.curves) {
            let Some(any_pair) = open_pairs(&engine.state, unary).next() else { continue };
            // Without the rule for pairs, an open pair's windows may lie apart.
            best = best.or(Some((unary.id, any_pair)));
            effort += curve.update(&engine.state, unary);
            if curve.weight * curve.peaks[0].0 <= greatest {
                continue;
            }
            self.pairs.clear();
            self.pairs.extend(open_pairs(&engine.state, unary));
            let peaks = curve.peaks.iter().map(|&(total, time)| (curve.weight * total, time));
            for (total, time) in peaks.take_while(|peak| peak.0 > greatest) {
                effort += self.pairs.len();
                let demands = self.pairs.iter().filter_map(|&(i, j)| {
                    let (one, other) = (curve.tasks[i].demand(time), curve.tasks[j].demand(time));
                    (one > 0.0 && other > 0.0).then_some((one + other, (i, j)))
                });
                if let Some((_, pair)) = demands.max_by(|a, b| a.0.total_cmp(&b.0)) {
                    (greatest, best) = (total, Some((unary.id, pair)));
                    break;
                }
            }
        }
        engine.charge(effort as Ticks);
        let Some((resource, (i, j))) = best else { return Ok(Node::choice_or_leaf(None, engine)) };
        let [one, other] = [i, j].map(|member| self.curves[resource].tasks[member]);
        let lead = (other.est + other.lct) - (one.est + one.lct);
        let lit = engine.unaries[resource].precedes(Direction::Forward, i, j);
        Ok(Node::either(if lead > 0 || (lead == 0 && self.rng.bool()) { lit } else { !lit }))
    }
}
