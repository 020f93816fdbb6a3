//! What a schedule costs.

use serde::Deserialize;

use super::{Job, Time, Wide};

/// The value of an [`Objective`].
pub type Cost = i64;

/// No objective may pass this within the horizon, so that a sum of two costs does not overflow.
pub const MAX_COST: Cost = 1 << 61;

/// A weighted sum of criteria. All but the makespan multiply each job's term by the job's weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(default = "none", deny_unknown_fields)]
pub struct Objective {
    /// The latest end.
    pub makespan: Wide,
    /// The sum of the jobs' ends.
    pub total_completion: Wide,
    /// The sum of the times by which jobs end after they are due.
    pub total_tardiness: Wide,
    /// The greatest of those.
    pub max_tardiness: Wide,
    /// The number of jobs that end after they are due.
    pub tardy_jobs: Wide,
}

impl Objective {
    /// Every schedule is as good as any other.
    pub const NONE: Self = Self {
        makespan: 0,
        total_completion: 0,
        total_tardiness: 0,
        max_tardiness: 0,
        tardy_jobs: 0,
    };
    /// The makespan alone.
    pub const MAKESPAN: Self = Self { makespan: 1, ..Self::NONE };

    /// The five weights, in the order of the fields.
    pub fn weights(&self) -> [Wide; 5] {
        let Self { makespan, total_completion, total_tardiness, max_tardiness, tardy_jobs } = *self;
        [makespan, total_completion, total_tardiness, max_tardiness, tardy_jobs]
    }

    /// Whether all costs within the horizon stay below [`MAX_COST`].
    pub(crate) fn fits<'a>(&self, jobs: impl Iterator<Item = &'a Job>, horizon: Time) -> bool {
        let [makespan, of_jobs @ ..] = self.weights().map(|weight| weight as f64);
        let job_weights: f64 = jobs.map(|job| job.weight as f64).sum();
        let rate = makespan + of_jobs.iter().sum::<f64>() * job_weights;
        rate * f64::from(horizon + 1) < MAX_COST as f64
    }

    /// A job's cost term. The weights must have passed [`Self::fits`].
    pub(crate) fn term(&self, job: &Job) -> Term {
        let late = |weight: Wide| job.due.map_or(0, |_| weight as Cost * job.weight);
        Term {
            rate: self.total_completion as Cost * job.weight,
            due: job.due.unwrap_or(0) as Time,
            late_rate: late(self.total_tardiness),
            penalty: late(self.tardy_jobs),
            peak_rate: late(self.max_tardiness),
        }
    }

    pub(crate) fn makespan_term(&self) -> Term {
        Term { rate: self.makespan as Cost, ..Term::default() }
    }
}

fn none() -> Objective {
    Objective::NONE
}

impl Default for Objective {
    fn default() -> Self {
        Self::MAKESPAN
    }
}

/// A piecewise-linear function of one end. An objective is all summands plus the highest peak.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Term {
    /// The summand's growth per step from time 0.
    pub rate: Cost,
    /// When lateness begins.
    pub due: Time,
    /// The summand's further growth per step of lateness.
    pub late_rate: Cost,
    /// The summand's jump at the first step of lateness.
    pub penalty: Cost,
    /// The peak's growth per step of lateness.
    pub peak_rate: Cost,
}

impl Term {
    /// Whether it costs nothing at any time.
    pub fn is_free(&self) -> bool {
        *self == Self { due: self.due, ..Self::default() }
    }

    /// Its part in the sum.
    #[inline]
    pub fn summand(&self, end: Time) -> Cost {
        let late = Cost::from(end - self.due);
        self.rate * Cost::from(end)
            + if late > 0 { self.late_rate * late + self.penalty } else { 0 }
    }

    /// Its bid for the highest peak.
    #[inline]
    pub fn peak(&self, end: Time) -> Cost {
        self.peak_rate * Cost::from(end - self.due).max(0)
    }

    /// The latest end whose summand is at most `budget`, or -1 if there is none.
    pub fn latest_within(&self, budget: Cost) -> Time {
        let steps = |budget: Cost, rate: Cost| match budget {
            ..0 => -1,
            _ => budget.checked_div(rate).unwrap_or(Cost::MAX).min(Time::MAX.into()) as Time,
        };
        let punctual = steps(budget, self.rate);
        if punctual <= self.due {
            return punctual;
        }
        let left = budget - self.summand(self.due) - self.penalty;
        self.due.saturating_add(steps(left, self.rate + self.late_rate).max(0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_latest_end_within_a_budget_is_found_by_trying_all() {
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..5000 {
            let [rate, late_rate, penalty] = [(); 3].map(|()| rng.i64(0..4));
            let term = Term { rate, due: rng.i32(0..9), late_rate, penalty, peak_rate: 0 };
            let budget = rng.i64(-2..40);
            let latest = (0..=60).rev().find(|&end| term.summand(end) <= budget).unwrap_or(-1);
            assert_eq!(term.latest_within(budget).min(60), latest, "{term:?} {budget}");
        }
    }
}
