//! The longest unit of time that loses no optimal schedule.
//!
//! With every task as early as its order allows, all starts and ends are sums of the times that can
//! delay a task. So no better schedule lies between the multiples of their greatest common divisor,
//! and deadlines may be rounded down to those.

use std::collections::BTreeSet;

use num_integer::{Integer, div_ceil};

use crate::model::{
    Anchor, Constraint, Cost, Field, MAX_TIME, Model, ModelError, Objective, Precedence, TaskId,
    Wide,
};

/// A model in steps, and what its numbers stand for in the model as stated.
#[derive(Clone, Debug)]
pub struct InSteps {
    /// The model.
    pub model: Model,
    /// The length of a step.
    pub step: Wide,
    /// What a cost of 1 stands for, in the first objective and in each secondary one.
    pub cost_units: Vec<Wide>,
}

impl Model {
    /// The same model in the longest step that loses no optimal schedule and divides `also`.
    ///
    /// The solver's times have 30 bits, and its vectors are fastest on 15.
    pub fn in_steps(mut self, also: Wide) -> Result<InSteps, ModelError> {
        self.validate_at_any_scale()?;
        let step = self.longest_step().gcd(&also).max(1);
        let floor = |time: &mut Wide| *time = time.div_euclid(step);
        if step > 1 {
            self.visit_delays(floor);
            let deadlines = self.tasks.iter_mut().map(|task| &mut task.deadline);
            let limits = self.jobs.iter_mut().flat_map(|job| [&mut job.deadline, &mut job.due]);
            deadlines.chain(limits).flatten().for_each(floor);
        }
        if let Some(zone) = &mut self.zone {
            let readings = zone.offsets.iter_mut().map(|(reading, _)| reading);
            readings.chain([&mut zone.week]).for_each(|time| *time = div_ceil(*time, step));
            zone.known_until = (zone.known_until / step).min(MAX_TIME.into());
        }
        self.drop_what_has_no_effect();
        for constraint in &mut self.constraints {
            if let Constraint::CostLimit(objective, limit) = constraint {
                *limit = Wide::from(*limit).div_euclid(objective.rescale(step)) as Cost;
            }
        }
        let objectives = [&mut self.objective].into_iter().chain(&mut self.secondary_objectives);
        let cost_units = objectives.map(|objective| objective.rescale(step)).collect();
        Ok(InSteps { model: self, step, cost_units })
    }

    /// Whether a lag can force a task that pauses to end later. It may then have to end just after
    /// a stop, and how soon that is depends on the step.
    pub fn has_forced_pause(&self) -> bool {
        let has_stops = self.downtimes().any(|downtime| !downtime.stops.is_empty())
            || self.working_hours().next().is_some();
        has_stops && self.precedences().iter().any(|link| self.forced_to_pause(link) != [None; 2])
    }

    /// The resumable tasks that the least and the greatest lag can force to end later.
    pub(crate) fn forced_to_pause(&self, link: &Precedence) -> [Option<TaskId>; 2] {
        let paused = |task: TaskId, anchor| {
            (anchor == Anchor::End && self.tasks[task].is_resumable).then_some(task)
        };
        let [from, to] = link.anchors;
        [paused(link.after, to), link.max_lag.and(paused(link.before, from))]
    }

    /// 0 if any step will do.
    fn longest_step(&mut self) -> Wide {
        if self.has_forced_pause() {
            return 1;
        }
        let counts_tardiness =
            self.objectives().any(|it| it.total_tardiness + it.max_tardiness > 0);
        let dues = self.jobs.iter().filter_map(|job| job.due).filter(|_| counts_tardiness);
        let mut step = dues.fold(0, |step, due| due.gcd(&step));
        self.visit_delays(|time| step = if step == 1 { 1 } else { time.gcd(&step) });
        step
    }

    /// Visits each time that can delay a task.
    fn visit_delays(&mut self, mut visit: impl FnMut(&mut Wide)) {
        for task in &mut self.tasks {
            let durations = task.modes.iter_mut().map(|mode| &mut mode.duration);
            durations.chain([&mut task.release]).chain(&mut task.pin.start).for_each(&mut visit);
        }
        let offsets =
            self.zone.iter_mut().flat_map(|zone| &mut zone.offsets).map(|each| &mut each.1);
        let releases = self.jobs.iter_mut().map(|job| &mut job.release);
        releases.chain(offsets).chain([&mut self.frozen_until]).for_each(&mut visit);
        for constraint in &mut self.constraints {
            constraint.visit(|field| match field {
                Field::Time(time) | Field::Lag(time) | Field::ShiftTime(time) => visit(time),
                Field::Task(_) | Field::Job(_) | Field::Machine(_) => {}
            });
        }
    }

    /// Drops due dates that no objective counts, and setups of families that no task has.
    fn drop_what_has_no_effect(&mut self) {
        let has_dues = self.objectives().any(|it| it.weights()[2..] != [0; 3]);
        for job in &mut self.jobs {
            // No task ends after the limit, so a later due date means the same as that.
            job.due = job.due.filter(|_| has_dues).map(|due| due.min(MAX_TIME.into()));
        }
        let families: BTreeSet<_> = self.tasks.iter().filter_map(|task| task.family).collect();
        for constraint in &mut self.constraints {
            if let Constraint::Setups(setups) = constraint {
                setups.retain(|it| it.from.iter().chain([&it.to]).all(|f| families.contains(f)));
            }
        }
    }
}

impl Objective {
    /// Changes to the least weights for times in steps, and returns what a cost of 1 then stands for.
    fn rescale(&mut self, step: Wide) -> Wide {
        let Self { makespan, total_completion, total_tardiness, max_tardiness, tardy_jobs } = self;
        let mut weights = [makespan, total_completion, total_tardiness, max_tardiness, tardy_jobs];
        weights[..4].iter_mut().for_each(|weight| **weight = weight.saturating_mul(step));
        // A weight that has overflowed stays too large for validation.
        let has_overflowed = weights.iter().any(|weight| **weight == Wide::MAX);
        let unit =
            weights.iter().fold(has_overflowed.into(), |unit, weight| weight.gcd(&unit)).max(1);
        weights.into_iter().for_each(|weight| *weight /= unit);
        unit
    }
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use super::*;
    use crate::solve::{Options, solve};
    use crate::testing::{random_workshop, stretch};

    fn optimum(model: &Model) -> Option<Wide> {
        let outcome = solve(model, &Options::default(), &mut |_| ControlFlow::Continue(()));
        outcome.unwrap().schedule.map(|best| best.cost.into())
    }

    #[test]
    fn a_model_in_steps_has_the_optimum_of_the_model_as_stated() {
        let mut coarser = 0;
        for seed in 0..1500 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut model = random_workshop(rng, 6);
            stretch(&mut model, 6);
            let dues = model.jobs.iter_mut().filter_map(|job| job.due.as_mut());
            let deadlines = model.tasks.iter_mut().filter_map(|task| task.deadline.as_mut());
            dues.chain(deadlines).for_each(|time| *time += rng.i128(0..3) * rng.i128(0..3));
            let InSteps { model: scaled, step, cost_units } = model.clone().in_steps(0).unwrap();
            let found = optimum(&scaled).map(|cost| cost * cost_units[0]);
            assert_eq!(found, optimum(&model), "seed {seed}");
            coarser += usize::from(step > 1);
        }
        assert!(coarser > 1000, "{coarser}");
    }
}
