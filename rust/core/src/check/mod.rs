//! The schedule checker. It reads the shop as stated and shares no code with the solver.

mod cost;

use std::collections::BTreeMap;

use crate::model::{Anchor, MachineId, Model, Objective, Placement, Schedule, TaskId, Time, Wide};

/// A rule of the shop that a schedule breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Violation {
    /// There is not one start per task.
    #[error("the schedule does not have one start per task")]
    Incomplete,
    /// A task has a machine or an operator that is not among its choices, or lacks one.
    #[error("task {0} is not on one of its choices")]
    Choice(TaskId),
    /// A task does not work for its duration, or meets a stop that it may not.
    #[error("task {0} does not fit its duration and the stops")]
    Length(TaskId),
    /// A task starts too early or too late, or ends after its deadline.
    #[error("task {0} lies outside its window")]
    Window(TaskId),
    /// A task starts before its predecessor in an ordered job ends.
    #[error("task {1} starts before task {0} of its job ends")]
    JobOrder(TaskId, TaskId),
    /// The gap between two tasks is outside the lags of their precedence.
    #[error("the gap from task {0} to task {1} is outside its lags")]
    Lag(TaskId, TaskId),
    /// Two tasks of one machine or job overlap.
    #[error("tasks {0} and {1} overlap")]
    Overlap(TaskId, TaskId),
    /// There is too little time for a setup before a task.
    #[error("task {0} starts before its setup is done")]
    Setup(TaskId),
    /// No order of the jobs holds on all machines.
    #[error("the machines do not take the jobs in one order")]
    Permutation,
    /// The stated makespan is not the latest end.
    #[error("the makespan is not the latest end")]
    Makespan,
    /// The stated cost is not the objective's value, or a cap is passed.
    #[error("the cost is wrong or passes a cap")]
    Cost,
}

struct Checker<'a> {
    model: &'a Model,
    schedule: &'a Schedule,
}

/// Finds the first rule that a schedule breaks, in O(n log n).
pub fn check(model: &Model, schedule: &Schedule) -> Result<(), Violation> {
    let count = model.tasks.len();
    if schedule.starts.len() != count || ![0, count].contains(&schedule.placements.len()) {
        return Err(Violation::Incomplete);
    }
    let checker = Checker { model, schedule };
    checker.tasks()?;
    checker.precedences()?;
    checker.sequences()?;
    checker.costs()
}

impl Checker<'_> {
    fn start(&self, task: TaskId) -> Wide {
        self.schedule.starts[task].into()
    }

    fn end(&self, task: TaskId) -> Wide {
        self.schedule.placement(self.model, task).end.into()
    }

    fn tasks(&self) -> Result<(), Violation> {
        let last_end = self.model.tasks.indices().map(|task| self.end(task)).max();
        let stops = Stops::of(self.model, last_end.unwrap_or(0));
        for (id, task) in self.model.tasks.iter_enumerated() {
            let (start, end, placement) =
                (self.start(id), self.end(id), self.schedule.placement(self.model, id));
            let (operators, window) = (task.allowed_operators(), self.model.window(id));
            let has_operator =
                placement.operator.map_or(operators.is_empty(), |it| operators.contains(&it));
            let mode =
                task.allowed_modes().find(|it| it.machine == placement.machine && has_operator);
            let duration = mode.ok_or(Violation::Choice(id))?.duration;
            let pauses = stops.within(placement, start, end);
            let paused: Wide = pauses.iter().map(|(from, to)| to - from).sum();
            let may_pause =
                |&(from, to): &(Wide, Wide)| task.is_resumable && start < from && to < end;
            if end - start != duration + paused || !pauses.iter().all(may_pause) {
                return Err(Violation::Length(id));
            }
            if !(window.release..=window.latest_start.unwrap_or(start)).contains(&start)
                || window.deadline.is_some_and(|deadline| end > deadline)
            {
                return Err(Violation::Window(id));
            }
        }
        Ok(())
    }

    fn precedences(&self) -> Result<(), Violation> {
        let mut last_of_job = vec![None; self.model.jobs.len()];
        for (id, task) in self.model.tasks.iter_enumerated() {
            if let Some(previous) = last_of_job[task.job.index()].replace(id)
                && self.model.jobs[task.job].ordered
                && self.start(id) < self.end(previous)
            {
                return Err(Violation::JobOrder(previous, id));
            }
        }
        let time =
            |task, anchor| if anchor == Anchor::Start { self.start(task) } else { self.end(task) };
        for precedence in self.model.precedences() {
            let [from, to] = precedence.anchors;
            let gap = time(precedence.after, to) - time(precedence.before, from);
            if gap < precedence.min_lag || precedence.max_lag.is_some_and(|max_lag| gap > max_lag) {
                return Err(Violation::Lag(precedence.before, precedence.after));
            }
        }
        Ok(())
    }

    fn sequences(&self) -> Result<(), Violation> {
        let model = self.model;
        let is_permutation = model.is_permutation();
        let mut setups = BTreeMap::new();
        for setup in model.setups() {
            let time = setups.entry((setup.machine, setup.from, setup.to)).or_insert(0);
            *time = setup.time.max(*time);
        }
        let mut by_start: Vec<_> =
            model.tasks.indices().filter(|&id| self.end(id) > self.start(id)).collect();
        by_start.sort_unstable_by_key(|&id| self.start(id));
        let (mut last_on_machine, mut last_of_job) =
            (vec![None; model.machines], vec![None; model.jobs.len()]);
        let mut followers = vec![Vec::new(); if is_permutation { model.jobs.len() } else { 0 }];
        for id in by_start {
            let task = &model.tasks[id];
            let idle_after = |previous: Option<TaskId>| match previous {
                Some(previous) if self.end(previous) > self.start(id) => {
                    Err(Violation::Overlap(previous, id))
                }
                _ => Ok(self.start(id) - previous.map_or(0, |previous| self.end(previous))),
            };
            idle_after(last_of_job[task.job.index()].replace(id))?;
            for machine in self.schedule.placement(model, id).machines() {
                let previous = last_on_machine[machine.index()].replace(id);
                let from =
                    previous.map_or(Some(None), |previous| model.tasks[previous].family.map(Some));
                let setup =
                    from.zip(task.family).and_then(|(from, to)| setups.get(&(machine, from, to)));
                if idle_after(previous)? < setup.copied().unwrap_or(0) {
                    return Err(Violation::Setup(id));
                }
                if let Some(previous) = previous.filter(|_| is_permutation) {
                    followers[model.tasks[previous].job.index()].push(task.job.index());
                }
            }
        }
        if is_acyclic(&followers) { Ok(()) } else { Err(Violation::Permutation) }
    }

    fn costs(&self) -> Result<(), Violation> {
        let mut job_ends = vec![0; self.model.jobs.len()];
        for (id, task) in self.model.tasks.iter_enumerated() {
            job_ends[task.job.index()] = job_ends[task.job.index()].max(self.end(id));
        }
        let makespan = job_ends.iter().copied().max().unwrap_or(0);
        if makespan != self.schedule.makespan.into() {
            return Err(Violation::Makespan);
        }
        let ends = || self.model.jobs.iter().zip(job_ends.iter().map(|&end| end as Time));
        let cost = |objective: &Objective| objective.cost(ends());
        let is_right = cost(&self.model.objective) == self.schedule.cost
            && self.model.cost_limits().all(|(objective, cap)| cost(&objective) <= cap);
        if is_right { Ok(()) } else { Err(Violation::Cost) }
    }
}

/// The stops of each downtime and of all working hours, joined and in order, and each machine's
/// places in that list.
struct Stops(Vec<Vec<(Wide, Wide)>>, BTreeMap<MachineId, Vec<usize>>);

impl Stops {
    fn of(model: &Model, last_end: Wide) -> Self {
        let listed = model.downtimes().map(|downtime| {
            let stops = downtime.stops.iter().copied().filter(|stop| stop.0 < last_end);
            (&downtime.machines, stops.collect())
        });
        let between_shifts = model
            .working_hours()
            .map(|hours| (&hours.machines, hours.stops(model.zone.as_ref(), last_end).collect()));
        let mut all = Self(Vec::new(), BTreeMap::new());
        for (machines, stops) in listed.chain(between_shifts) {
            machines
                .iter()
                .for_each(|&machine| all.1.entry(machine).or_default().push(all.0.len()));
            all.0.push(joined(stops));
        }
        all
    }

    /// The parts of `start..end` in which the machine or the operator is stopped.
    fn within(&self, placement: Placement, start: Wide, end: Wide) -> Vec<(Wide, Wide)> {
        let lists = placement.machines().filter_map(|machine| self.1.get(&machine)).flatten();
        let stops = lists.map(|&index| &self.0[index]).flat_map(|stops| {
            stops[stops.partition_point(|stop| stop.1 <= start)..]
                .iter()
                .take_while(|stop| stop.0 < end)
        });
        joined(stops.map(|&(from, to)| (from.max(start), to.min(end))).collect())
    }
}

fn joined(mut spans: Vec<(Wide, Wide)>) -> Vec<(Wide, Wide)> {
    spans.sort();
    let mut joined: Vec<(Wide, Wide)> = Vec::new();
    for (from, to) in spans.into_iter().filter(|(from, to)| from < to) {
        match joined.last_mut() {
            Some(last) if from <= last.1 => last.1 = last.1.max(to),
            _ => joined.push((from, to)),
        }
    }
    joined
}

fn is_acyclic(followers: &[Vec<usize>]) -> bool {
    let mut leaders = vec![0; followers.len()];
    followers.iter().flatten().for_each(|&job| leaders[job] += 1);
    let mut free: Vec<_> = (0..followers.len()).filter(|&job| leaders[job] == 0).collect();
    while let Some(job) = free.pop() {
        for &next in &followers[job] {
            leaders[next] -= 1;
            free.extend((leaders[next] == 0).then_some(next));
        }
    }
    leaders.iter().all(|&count| count == 0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Precedence;
    use crate::testing::{job_shop, open_shop};

    fn verdict(model: &Model, starts: &[i32], makespan: i32) -> Result<(), Violation> {
        check(
            model,
            &Schedule {
                starts: starts.iter().copied().collect(),
                placements: Default::default(),
                makespan,
                cost: makespan.into(),
                values: Vec::new(),
            },
        )
    }

    #[test]
    fn each_broken_rule_is_named() {
        let id = TaskId::new;
        let mut model = job_shop(&[vec![(0, 2), (1, 3)], vec![(1, 1)]]);
        assert_eq!(verdict(&model, &[0, 2, 0], 5), Ok(()));
        assert_eq!(verdict(&model, &[0, 2], 5), Err(Violation::Incomplete));
        assert_eq!(verdict(&model, &[0, 2, 0], 6), Err(Violation::Makespan));
        assert_eq!(verdict(&model, &[-1, 2, 0], 5), Err(Violation::Window(id(0))));
        assert_eq!(verdict(&model, &[0, 1, 0], 4), Err(Violation::JobOrder(id(0), id(1))));
        assert_eq!(verdict(&model, &[0, 2, 4], 5), Err(Violation::Overlap(id(1), id(2))));

        model.add(Precedence::new(id(2), id(1), 2, Some(3)));
        assert_eq!(verdict(&model, &[0, 2, 0], 5), Err(Violation::Lag(id(2), id(1))));
        assert_eq!(verdict(&model, &[0, 5, 0], 8), Err(Violation::Lag(id(2), id(1))));
        assert_eq!(verdict(&model, &[0, 4, 0], 7), Ok(()));
        model.tasks[1].deadline = Some(6);
        assert_eq!(verdict(&model, &[0, 4, 0], 7), Err(Violation::Window(id(1))));
    }

    #[test]
    fn an_unordered_job_runs_one_task_at_a_time_except_those_of_no_length() {
        let model = open_shop(&[vec![2, 0, 3]]);
        assert_eq!(verdict(&model, &[3, 1, 0], 5), Ok(()));
        let overlap = Violation::Overlap(TaskId::new(2), TaskId::new(0));
        assert_eq!(verdict(&model, &[2, 1, 0], 4), Err(overlap));
    }
}
