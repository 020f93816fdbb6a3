//! Forbidden intervals (Guéret and Prins, as Malapert et al. 2009 use them in §3.1).
//!
//! A resource of load L is idle for at most U - L before the limit U. So a task starts in
//! `[s, s + U - L]` for some sum `s` of other durations there. This keeps every schedule, whatever
//! the releases and precedences. The sums are found once; a bound then moves in O(log sums).
//!
//! Departure: the sums are kept as ranges, not as a table over time, and where there are too many,
//! the closest ranges are joined. So neither time nor memory depends on the unit.

use crate::context::Ticks;
use crate::engine::{Context, Propagator, Snapshot, Watches};
use crate::model::Time;
use crate::state::{Conflict, Reason, SignedVar, State, Unaries, Unary};

/// The most ranges for one task on one resource, and about the most for a whole problem.
const MOST_RANGES: usize = 1024;
const MOST_RANGES_IN_ALL: usize = 1 << 20;

/// Disjoint closed ranges, in increasing order, that cover a set of sums.
type Sums = Vec<(Time, Time)>;

/// By resource: its load, and for each member the sums of the other members.
#[derive(Clone, Debug)]
pub(crate) struct ForbiddenIntervals(Vec<(Time, Vec<Sums>)>);

impl ForbiddenIntervals {
    pub fn new(unaries: &Unaries, task_count: usize) -> Self {
        let of_resource = |unary: &Unary| {
            let most = (MOST_RANGES_IN_ALL / task_count).clamp(2, MOST_RANGES);
            let mut sums = Vec::with_capacity(unary.size());
            leave_each_out(&unary.durations, vec![(0, 0)], most, &mut sums);
            (unary.durations.iter().sum(), sums)
        };
        Self(unaries.iter().map(of_resource).collect())
    }
}

impl Propagator for ForbiddenIntervals {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        super::watch_windows(state, watches);
    }

    fn propagate(&mut self, resource: usize, context: &mut Context) -> Result<(), Conflict> {
        let (state, unary) = (&mut *context.state, &context.unaries[resource]);
        state.ticks += 2 * unary.size() as Ticks;
        let (load, sums) = &self.0[resource];
        let idle = state.limit.max(-1) as Time - load;
        if idle < 0 {
            return state.fail(Reason::Unexplained);
        }
        for (&task, sums) in unary.tasks.iter().zip(sums) {
            let start = SignedVar::start(task);
            let first = sums.partition_point(|range| range.1 + idle < state.est(task));
            let Some(&(est, _)) = sums.get(first) else { return state.fail(Reason::Unexplained) };
            state.set(start.at_least(est), Reason::Unexplained)?;
            let last = sums.partition_point(|range| range.0 <= state.lst(task)) - 1;
            state.set(start.at_most(sums[last].1 + idle), Reason::Unexplained)?;
        }
        Ok(())
    }

    fn describe(&self, state: &State, snapshot: &mut Snapshot) {
        for (unary, (load, sums)) in state.unaries.iter().zip(&self.0) {
            let idle = state.limit as Time - load;
            for (&task, sums) in unary.tasks.iter().zip(sums) {
                snapshot.holes.extend(sums.windows(2).map(|two| (task, two[0].1 + idle, two[1].0)));
            }
        }
    }
}

/// For each of the durations, appends `outside` extended by all the others. Halving makes it
/// O(n log n) extensions.
fn leave_each_out(durations: &[Time], outside: Sums, most: usize, all: &mut Vec<Sums>) {
    if durations.len() == 1 {
        return all.push(outside);
    }
    let (left, right) = durations.split_at(durations.len() / 2);
    let extend = |sums, &duration| extended(sums, duration, most);
    leave_each_out(left, right.iter().fold(outside.clone(), extend), most, all);
    leave_each_out(right, left.iter().fold(outside, extend), most, all);
}

/// The sums with and without one more duration, in at most `most` ranges.
fn extended(mut sums: Sums, duration: Time, most: usize) -> Sums {
    let count = sums.len();
    sums.extend_from_within(..);
    sums[count..].iter_mut().for_each(|range| *range = (range.0 + duration, range.1 + duration));
    sums.sort();
    join(&mut sums, 1);
    if sums.len() > most {
        let mut gaps: Vec<Time> = sums.windows(2).map(|pair| pair[1].0 - pair[0].1).collect();
        let widest_joined = *gaps.select_nth_unstable(sums.len() - 1 - most).1;
        join(&mut sums, widest_joined);
    }
    sums
}

/// Joins the ranges that lie at most `distance` apart.
fn join(sums: &mut Sums, distance: Time) {
    sums.dedup_by(|next, kept| {
        let is_close = next.0 - kept.1 <= distance;
        kept.1 = if is_close { kept.1.max(next.1) } else { kept.1 };
        is_close
    });
}
