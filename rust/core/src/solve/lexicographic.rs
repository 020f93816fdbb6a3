//! Objectives in order of priority. Each is minimised in a stage of its own, under limits that keep
//! the earlier ones at their best values.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Event, Limits, Observer, Options, Outcome, Progress, Status, StopReason};
use crate::counters::Counters;
use crate::model::{Constraint, Cost, Hint, MAX_COST, Model, Placement};

impl Model {
    /// The model that limits the first objectives to these costs, and minimises only the next.
    pub fn stage(&self, limits: &[Cost]) -> Self {
        let (mut stage, mut objectives) = (self.clone(), self.objectives());
        for (&limit, objective) in limits.iter().zip(&mut objectives) {
            stage.add(Constraint::CostLimit(objective, limit));
        }
        stage.objective = objectives.next().expect("there is an objective past the limits");
        stage.secondary_objectives.clear();
        stage
    }
}

/// Minimises all objectives. `solve_stage` solves [`Model::stage`] for some limits, here or
/// elsewhere. The stages share the limits on time and work, and the target is for the first.
pub fn solve_in_stages<E>(
    model: &Model,
    options: &Options,
    observer: &mut Observer,
    mut solve_stage: impl FnMut(&[Cost], &Options, &mut Observer) -> Result<Outcome, E>,
) -> Result<Outcome, E> {
    let count = 1 + model.secondary_objectives.len();
    let (bounds, counters, total) = (vec![0; count], Counters::default(), Outcome::default());
    let mut stages = Stages { model, options, began: Instant::now(), bounds, counters, total };
    let mut run = |stages: &mut Stages, stage: usize, sharers: usize, target| {
        let (limits, options) = stages.prepare(stage, sharers, target);
        let offset = stages.began.elapsed().as_secs_f64();
        let relabel = |at: Progress| Progress { seconds: offset + at.seconds, stage, ..at };
        let outcome = solve_stage(&limits, &options, &mut |mut event| {
            let (Event::Schedule(at, _) | Event::Bound(at) | Event::Heartbeat(at)) = &mut event;
            *at = relabel(*at);
            observer(event)
        })?;
        stages.total.history.extend(outcome.history.iter().copied().map(relabel));
        Ok(stages.record(stage, outcome))
    };
    let target = options.limits.target;
    let mut reason = run(&mut stages, 0, count, target)?;
    let is_out_of_budget = matches!(reason, StopReason::TimeLimit | StopReason::WorkLimit);
    if count > 1 && stages.total.schedule.is_none() && is_out_of_budget {
        // Without a schedule, the later objectives have no use for their shares.
        reason = run(&mut stages, 0, 1, Some(MAX_COST))?;
        if reason == StopReason::Target {
            reason = run(&mut stages, 0, count, target)?;
        }
    }
    for stage in 1..count {
        if stages.total.schedule.is_none() || reason == StopReason::Observer {
            break;
        }
        // The reason is the observer's, or else the first that is not a proof.
        let latest = run(&mut stages, stage, count - stage, None)?;
        if reason == StopReason::Proof || latest == StopReason::Observer {
            reason = latest;
        }
    }
    Ok(stages.finish(reason))
}

/// What the stages so far have found.
struct Stages<'a> {
    model: &'a Model,
    options: &'a Options,
    began: Instant,
    /// By objective.
    bounds: Vec<Cost>,
    counters: Counters,
    total: Outcome,
}

impl Stages<'_> {
    /// The limits on costs and the options of a stage that shares what is left with others.
    fn prepare(&self, stage: usize, sharers: usize, target: Option<Cost>) -> (Vec<Cost>, Options) {
        let (model, given) = (self.model, self.options.limits);
        let time_left = |time: Duration| time.saturating_sub(self.began.elapsed());
        let limits = Limits {
            time: given.time.map(|time| time_left(time) / sharers as u32),
            work: given.work.map(|work| work.saturating_sub(self.total.work) / sharers as u64),
            target,
            ..given
        };
        let mut options = Options { limits, ..self.options.clone() };
        let Some(best) = &self.total.schedule else { return (Vec::new(), options) };
        let hint = |task| {
            let Placement { machine, operator, .. } = best.placement(model, task);
            Some(Hint { start: best.starts[task], machine: Some(machine), operator })
        };
        options.start = model.tasks.indices().map(hint).collect();
        (model.costs(best.ends(model))[..stage].to_vec(), options)
    }

    fn record(&mut self, stage: usize, outcome: Outcome) -> StopReason {
        // Those counters speak of the user's start, and not of one from an earlier stage.
        let has_own_start = self.total.schedule.is_some();
        for (name, count) in outcome.counters {
            if !(has_own_start && name.starts_with("start.")) {
                self.counters.add(name, count);
            }
        }
        self.bounds[stage] = self.bounds[stage].max(outcome.lower_bound);
        self.total.schedule = outcome.schedule.or(self.total.schedule.take());
        self.total.work += outcome.work;
        self.total.status = outcome.status;
        outcome.stop_reason
    }

    fn finish(self, stop_reason: StopReason) -> Outcome {
        let mut outcome = Outcome {
            stop_reason,
            lower_bound: self.bounds[0],
            secondary_bounds: self.bounds[1..].to_vec(),
            seconds: self.began.elapsed().as_secs_f64(),
            counters: self.counters.into_vec(),
            ..self.total
        };
        if let Some(best) = &mut outcome.schedule {
            let costs = self.model.costs(best.ends(self.model));
            Arc::make_mut(best).cost = costs[0];
            outcome.status = if costs == self.bounds { Status::Optimal } else { Status::Feasible };
        }
        outcome
    }
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use super::*;
    use crate::model::Schedule;
    use crate::solve::solve;
    use crate::testing::{all_schedules, random_objective, tiny_workshop};

    #[test]
    fn the_costs_are_the_least_in_their_order_among_all_schedules() {
        let mut decided_later = 0;
        for seed in 0..600 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut model = tiny_workshop(rng, 12);
            model.secondary_objectives = vec![random_objective(rng), random_objective(rng)];
            let costs = |schedule: &Schedule| model.costs(schedule.ends(&model));
            let all: Vec<_> = all_schedules(&model, 12).iter().map(costs).collect();
            let observer = &mut |_| ControlFlow::Continue(());
            let outcome = solve(&model, &Options::default(), observer).unwrap();
            assert_eq!(
                outcome.schedule.as_deref().map(costs).as_ref(),
                all.iter().min(),
                "seed {seed}"
            );
            let Some(least) = all.iter().min() else { continue };
            assert_eq!(
                (outcome.status, outcome.schedule.unwrap().cost),
                (Status::Optimal, least[0])
            );
            assert_eq!(outcome.secondary_bounds, least[1..], "seed {seed}");
            decided_later +=
                usize::from(all.iter().any(|other| other[0] == least[0] && other != least));
        }
        assert!(decided_later > 100, "{decided_later}");
    }
}
