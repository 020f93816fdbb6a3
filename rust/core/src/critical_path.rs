//! The critical path, the slacks and the utilisation of a feasible schedule.
//!
//! Every task keeps its machine, its operator and its place in each sequence.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use crate::compile::{Calendar, Previous, Setups, Work, calendars};
use crate::model::{Anchor, MachineId, Model, Precedence, Schedule, TaskId, Time, Wide};

/// What holds a schedule's tasks back, and how busy its machines are.
#[derive(Clone, Debug)]
pub struct Analysis {
    /// Tasks up to the one that ends last, of which each keeps the next from running any sooner.
    pub critical_path: Vec<TaskId>,
    /// How much later each task could start within the makespan, if later ones make room.
    pub slacks: IndexVec<TaskId, Time>,
    /// Each machine's time on tasks, over its working time up to the makespan.
    pub utilisations: IndexVec<MachineId, f64>,
    /// Each machine's downtime and the stops between its shifts, up to the makespan.
    pub calendars: IndexVec<MachineId, Calendar>,
}

/// A start and an end, which an [`Anchor`] indexes.
type Moments = [Time; 2];

/// A task as it is scheduled.
struct Run<'a> {
    moments: Moments,
    /// Its work, forward in time and mirrored.
    work: [Work<'a>; 2],
    /// The precedences that lead to it, without greatest lags.
    incoming: Vec<Precedence>,
}

impl Analysis {
    /// The schedule must be feasible for the model, and state its makespan.
    pub fn new(model: &Model, schedule: &Schedule) -> Self {
        let makespan = schedule.makespan;
        let calendars = calendars(&model.unrolled(makespan.into()), makespan);
        let (mut runs, mut busy) = (IndexVec::new(), index_vec![0; model.machines]);
        for (id, task) in model.tasks.iter_enumerated() {
            let placement = schedule.placement(model, id);
            let mode = task.modes.iter().find(|mode| mode.machine == placement.machine);
            let duration = mode.expect("a feasible task has a mode").duration as Time;
            let work = [0, 1].map(|side| {
                let of = |machine: MachineId| &calendars[machine][side];
                let operator = placement.operator.map_or(Calendar::OPEN, of);
                let calendars = [of(placement.machine), operator];
                Work { calendars, duration, is_resumable: task.is_resumable }
            });
            placement.machines().for_each(|machine| busy[machine] += duration);
            let moments = [schedule.starts[id], placement.end];
            runs.push(Run { moments, work, incoming: Vec::new() });
        }
        for link in precedences(model, schedule) {
            runs[link.after].incoming.push(link);
        }
        let utilisation = |(&busy, [calendar, _]): (&Time, &[Calendar; 2])| {
            let stopped = calendar.stops_after(0).iter().map(|(start, end)| end - start);
            f64::from(busy) / f64::from((makespan - stopped.sum::<Time>()).max(1))
        };
        Self {
            critical_path: critical_path(&runs),
            slacks: slacks(model, &runs, makespan),
            utilisations: busy.iter().zip(&calendars).map(utilisation).collect(),
            calendars: calendars.iter().map(|[forward, _]| forward.clone()).collect(),
        }
    }
}

impl Run<'_> {
    /// Its last place with a start and an end that are no later than these.
    fn latest(&self, [start, end]: Moments) -> Moments {
        let [forward, backward] = self.work;
        let end_from_start = if forward.is_resumable && !forward.meets_no_stop() {
            let (_, last_at_work) = Work { duration: 1, ..backward }.place(-start - 1);
            forward.place(-last_at_work).1
        } else {
            start + forward.duration
        };
        let (end, start) = backward.place(-end.min(end_from_start));
        [-start, -end]
    }
}

/// All that holds one task after another, as least lags.
fn precedences(model: &Model, schedule: &Schedule) -> Vec<Precedence> {
    let mut on_machine = index_vec![Vec::new(); model.machines];
    let mut in_job = index_vec![Vec::new(); model.jobs.len()];
    for (id, task) in model.tasks.iter_enumerated() {
        let placement = schedule.placement(model, id);
        let lasts = placement.end > schedule.starts[id];
        placement.machines().filter(|_| lasts).for_each(|machine| on_machine[machine].push(id));
        in_job[task.job].extend((lasts || model.jobs[task.job].ordered).then_some(id));
    }
    let unordered = in_job.iter_mut().zip(&model.jobs).filter(|(_, job)| !job.ordered);
    for sequence in unordered.map(|(tasks, _)| tasks).chain(&mut on_machine) {
        sequence.sort_unstable_by_key(|&task| schedule.starts[task]);
    }
    let pairs = |sequence: &[TaskId]| sequence.iter().copied().tuple_windows().collect_vec();
    let next = |(before, after), lag| Precedence::new(before, after, lag, None);
    let mut links = in_job.iter().flat_map(|it| pairs(it)).map(|pair| next(pair, 0)).collect_vec();
    for (tasks, setups) in on_machine.iter().zip(Setups::of_machines(model, schedule.makespan)) {
        let family = |task: TaskId| model.tasks[task].family;
        let setup = |(before, after)| setups.time(Previous::Task(family(before)), family(after));
        links.extend(pairs(tasks).into_iter().map(|pair| next(pair, setup(pair).into())));
    }
    // Lags may depend on the machines.
    let mut held = model.clone();
    for (id, task) in held.tasks.iter_mut_enumerated() {
        task.pin.machine = Some(schedule.placement(model, id).machine);
    }
    links.extend(held.precedences());
    let reversed = |&Precedence { before, after, anchors: [from, to], max_lag, .. }: &_| {
        Some(Precedence { anchors: [to, from], ..next((after, before), -max_lag?) })
    };
    links.iter().filter_map(reversed).chain(links.iter().copied()).collect()
}

/// From the last task backwards, the predecessor that is most in the way of an earlier start.
fn critical_path(runs: &IndexVec<TaskId, Run>) -> Vec<TaskId> {
    let (mut path, mut is_on_path) = (Vec::new(), index_vec![false; runs.len()]);
    let mut next = runs.indices().max_by_key(|&task| runs[task].moments[Anchor::End as usize]);
    while let Some(task) = next {
        path.push(task);
        is_on_path[task] = true;
        let [start, end] = runs[task].moments;
        let sooner = runs[task].latest([start - 1, end]);
        let holding = runs[task].incoming.iter().filter_map(|link| {
            let (before, [from, to]) = (runs[link.before].moments, link.anchors);
            let excess = link.min_lag + Wide::from(before[from as usize] - sooner[to as usize]);
            let rank = (excess, Reverse(before[Anchor::Start as usize]), link.before);
            (excess > 0 && !is_on_path[link.before]).then_some(rank)
        });
        next = holding.max().map(|(.., before)| before);
    }
    path.reverse();
    path
}

/// Each task's latest start less its start. The schedule itself bounds the fixpoint.
fn slacks(model: &Model, runs: &IndexVec<TaskId, Run>, makespan: Time) -> IndexVec<TaskId, Time> {
    let start = |task: TaskId| runs[task].moments[Anchor::Start as usize];
    let within = |limit: Option<Wide>| limit.map_or(makespan, |limit| makespan.min(limit as Time));
    let mut limits: IndexVec<TaskId, Moments> =
        model.windows().map(|window| [window.latest_start, window.deadline].map(within)).collect();
    let mut slacks = index_vec![0; runs.len()];
    // Later tasks first, so that one pass is enough unless precedences run backwards.
    let mut queue = BTreeSet::from_iter(runs.indices().map(|task| (start(task), task)));
    while let Some((_, task)) = queue.pop_last() {
        let latest = runs[task].latest(limits[task]);
        slacks[task] = latest[Anchor::Start as usize] - start(task);
        for &Precedence { before, anchors: [from, to], min_lag, .. } in &runs[task].incoming {
            let bound = latest[to as usize] - min_lag as Time;
            if bound < limits[before][from as usize] {
                limits[before][from as usize] = bound;
                queue.insert((start(before), before));
            }
        }
    }
    slacks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Placement, Shifts, WorkingHours};
    use crate::testing::{all_schedules, job_shop, tiny_workshop};

    #[test]
    fn a_critical_task_has_slack_if_the_next_waits_for_a_shift() {
        let mut model = job_shop(&[vec![(0, 3), (1, 2)], vec![(2, 1)]]);
        let shifts = vec![Shifts { hours: vec![(0, 4)], period: 6, is_local: false }];
        model.add(WorkingHours { machines: vec![1.into()], shifts });
        let (starts, placements) = (index_vec![0, 6, 0], IndexVec::new());
        let schedule = Schedule { starts, placements, makespan: 8, cost: 8, values: Vec::new() };
        let analysis = Analysis::new(&model, &schedule);
        assert_eq!(analysis.critical_path, [0, 1]);
        assert_eq!(analysis.slacks.raw, [3, 0, 7]);
        assert_eq!(analysis.utilisations.raw, [3.0 / 8.0, 2.0 / 6.0, 1.0 / 8.0]);
        assert_eq!(analysis.calendars[1].stops_after(0), [(4, 6)]);
    }

    #[test]
    fn a_slack_is_the_longest_delay_among_the_schedules_with_the_same_sequences() {
        let mut delayed = 0;
        for seed in 0..300 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut model = tiny_workshop(rng, 9);
            model
                .constraints
                .retain(|each| !matches!(each, crate::model::Constraint::CostLimit(..)));
            let all = all_schedules(&model, 9);
            let Some(schedule) = rng.choice(&all) else { continue };
            let sequences = |it: &Schedule| {
                let lasting =
                    it.starts.indices().filter(|&task| it.placements[task].end > it.starts[task]);
                let meet = |&(a, b): &(TaskId, TaskId)| {
                    let mut held =
                        it.placements[a].machines().cartesian_product(it.placements[b].machines());
                    model.tasks[a].job == model.tasks[b].job || held.any(|(a, b)| a == b)
                };
                let pairs = lasting.clone().cartesian_product(lasting).filter(meet);
                let places = it.placements.iter().map(|&place| Placement { end: 0, ..place });
                (
                    places.collect_vec(),
                    pairs.map(|(a, b)| it.starts[a] < it.starts[b]).collect_vec(),
                )
            };
            let alike = all.iter().filter(|it| it.makespan <= schedule.makespan);
            let alike = alike.filter(|it| sequences(it) == sequences(schedule)).collect_vec();
            for (task, &slack) in Analysis::new(&model, schedule).slacks.iter_enumerated() {
                let latest = alike.iter().map(|it| it.starts[task]).max();
                assert_eq!(Some(schedule.starts[task] + slack), latest, "seed {seed}");
                delayed += u32::from(slack > 0);
            }
        }
        assert!(delayed > 50, "{delayed}");
    }
}
