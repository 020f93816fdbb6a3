//! The rules of jobs and machines, the model's constraints, and those of its integer variables.

use std::collections::BTreeMap;

use index_vec::{IndexSlice, IndexVec, index_vec};
use itertools::{Itertools, chain};

use super::tasks::Run;
use super::{Rule, Violation};
use crate::model::{
    Anchor, Comparison, Constraint, JobId, MachineId, Model, Precedence, Relation, Setup, TaskId,
    Value, Variables, Wide,
};

/// The runs of a schedule by task, by job and by machine. A task that is missing breaks no rule.
pub(super) struct Sequences<'a> {
    model: &'a Model,
    runs: &'a IndexSlice<TaskId, [Option<Run>]>,
    /// When each job ends. A job without runs ends at 0.
    pub job_ends: IndexVec<JobId, Wide>,
    /// In the order of the model.
    of_jobs: IndexVec<JobId, Vec<Option<&'a Run>>>,
    /// In order of time.
    of_machines: IndexVec<MachineId, Vec<&'a Run>>,
    /// By two machines, the longest transport between them and the index of its constraint.
    transports: BTreeMap<[Option<MachineId>; 2], (Wide, usize)>,
}

impl<'a> Sequences<'a> {
    pub fn new(model: &'a Model, runs: &'a IndexSlice<TaskId, [Option<Run>]>) -> Self {
        let job_ends = model.job_ends(runs.iter().map(|run| run.map_or(0, |run| run.end)));
        let mut of_jobs = index_vec![Vec::new(); model.jobs.len()];
        let mut of_machines = index_vec![Vec::new(); model.machines];
        model.tasks.iter().zip(runs).for_each(|(task, run)| of_jobs[task.job].push(run.as_ref()));
        for run in runs.iter().flatten() {
            run.machines().for_each(|machine| of_machines[machine].push(run));
        }
        of_machines.iter_mut().for_each(|sequence| sequence.sort_unstable());
        let mut transports = BTreeMap::new();
        for (index, constraint) in model.constraints.iter().enumerate() {
            if let Constraint::Transport(transport) = constraint {
                let longest = transports.entry(transport.machines.map(Some)).or_default();
                *longest = (transport.time, index).max(*longest);
            }
        }
        Self { model, runs, job_ends, of_jobs, of_machines, transports }
    }

    pub fn check(&self, found: &mut Vec<Violation>) {
        for (job, route) in self.model.jobs.iter().zip(&self.of_jobs) {
            let runs = route.iter().flatten().copied();
            if job.ordered {
                let early = runs.tuple_windows().filter(|(before, run)| run.start < before.end);
                found.extend(early.map(|(before, run)| handover(Rule::Order, before, run)));
                found.extend(consecutive(route).filter_map(|(before, run)| {
                    self.transport(before, run)
                        .filter(|it| (before.end..it.times[1]).contains(&run.start))
                }));
            } else {
                let lasting = runs.filter(|run| run.start < run.end).sorted_unstable();
                overlaps(lasting.as_slice(), None, found);
            }
        }
        for (machine, sequence) in self.of_machines.iter_enumerated() {
            overlaps(sequence, Some(machine), found);
        }
        for (index, constraint) in self.model.constraints.iter().enumerate() {
            let rule = Rule::Constraint(index);
            match constraint {
                Constraint::Precedence(link) => found.extend(self.precedence(rule, link)),
                Constraint::NoWait(job) => found.extend(self.waits(rule, *job)),
                Constraint::Setups(setups) => self.setups(rule, setups, found),
                // These decide when a task ends, so they are checked with each task.
                Constraint::Downtime(_) | Constraint::Shifts(_) => {}
                // These are checked with each job.
                Constraint::Transport(_) => {}
                Constraint::Permutation => found.extend(self.cycle_of_jobs(rule)),
                Constraint::CostLimit(objective, limit) => {
                    let ends = self.model.jobs.iter().zip(self.job_ends.iter().copied());
                    found.extend((objective.cost(ends) > *limit).then(|| Violation::of(rule, [])));
                }
            }
        }
    }

    /// Its times are the moments of the later and the earlier task.
    fn precedence(&self, rule: Rule, link: &Precedence) -> Option<Violation> {
        let moment = |task: TaskId, anchor| {
            self.runs[task].map(|run| if anchor == Anchor::Start { run.start } else { run.end })
        };
        let from = moment(link.before, link.anchors[0])?;
        let to = moment(link.after, link.anchors[1])?;
        let holds = to - from >= link.min_lag && link.max_lag.is_none_or(|most| to - from <= most);
        (!holds).then(|| Violation::of(rule, [link.before, link.after]).at([to, from]))
    }

    /// Their times are a task's start and the end of the one before it.
    fn waits(&self, rule: Rule, job: JobId) -> impl Iterator<Item = Violation> {
        consecutive(&self.of_jobs[job]).filter_map(move |(before, run)| {
            let fault = self.transport(before, run).unwrap_or_else(|| handover(rule, before, run));
            (run.start > fault.times[1]).then_some(fault)
        })
    }

    /// What it is to miss the transport between two runs. Its times are the start and the arrival.
    fn transport(&self, before: &Run, run: &Run) -> Option<Violation> {
        let &(time, index) = self.transports.get(&[before.held[0], run.held[0]])?;
        let fault = Violation::of(Rule::Constraint(index), [before.task, run.task]);
        Some(fault.at([run.start, before.end + time]))
    }

    /// Their times are a task's start and the end of its setup. An overlap is no fault of setups.
    fn setups(&self, rule: Rule, setups: &[Setup], found: &mut Vec<Violation>) {
        let table = setups.iter().map(|it| ((it.machine, it.from, it.to), -it.time));
        let table = table.sorted_unstable().collect_vec();
        for machine in table.iter().map(|((machine, ..), _)| *machine).dedup() {
            let needed = |before: Option<&Run>, run: &Run| {
                let family = |run: &Run| self.model.tasks[run.task].family;
                let from = before.map_or(Some(None), |before| family(before).map(Some))?;
                let key = (machine, from, family(run)?);
                let longest = table.get(table.partition_point(|it| it.0 < key))?;
                (longest.0 == key).then_some(-longest.1)
            };
            let runs = self.of_machines[machine].iter().copied();
            for (before, run) in chain([None], runs.clone().map(Some)).zip(runs) {
                let free = before.map_or(0, |before| before.end);
                let ready = free + needed(before, run).unwrap_or(0);
                if (free..ready).contains(&run.start) {
                    let tasks = chain(before, [run]).map(|run| run.task);
                    found.push(Violation::of(rule, tasks).on([machine]).at([run.start, ready]));
                }
            }
        }
    }

    /// Tasks, each with its machine, of which each precedes the job of the next, and the last that
    /// of the first. A depth-first search finds them.
    fn cycle_of_jobs(&self, rule: Rule) -> Option<Violation> {
        let job = |run: &Run| self.model.tasks[run.task].job;
        let mut followers = index_vec![Vec::new(); self.model.jobs.len()];
        let mut roots = Vec::new();
        let first_use = |&(machine, sequence): &(MachineId, &Vec<&'a Run>)| {
            sequence.first().map(|&run| (run, run.machines().position(|it| it == machine)))
        };
        for (_, sequence) in self.of_machines.iter_enumerated().sorted_by_key(first_use) {
            for (&before, &run) in sequence.iter().tuple_windows() {
                followers[job(before)].push((job(run), before));
                roots.extend([job(run), job(before)]);
            }
        }
        let mut unvisited = followers.iter().map(|it| it.iter()).collect::<IndexVec<JobId, _>>();
        let mut depths: IndexVec<JobId, Option<usize>> = index_vec![None; self.model.jobs.len()];
        let mut path = Vec::new();
        for root in roots {
            depths[root] = Some(0);
            path.push(root);
            while let Some(&last) = path.last() {
                let Some(&(next, _)) = unvisited[last].next() else {
                    depths[path.pop()?] = None;
                    continue;
                };
                path.push(next);
                if let Some(depth) = depths[next].replace(path.len() - 1) {
                    let witness =
                        |pair: &[JobId]| followers[pair[0]].iter().rfind(|it| it.0 == pair[1]);
                    let runs = path[depth..].windows(2).filter_map(witness).map(|it| it.1);
                    let machines = runs.clone().filter_map(|run| run.machines().next());
                    return Some(Violation::of(rule, runs.map(|run| run.task)).on(machines));
                }
            }
        }
        None
    }
}

fn consecutive<'a>(route: &[Option<&'a Run>]) -> impl Iterator<Item = (&'a Run, &'a Run)> {
    route.windows(2).filter_map(|pair| pair[0].zip(pair[1]))
}

fn handover(rule: Rule, before: &Run, run: &Run) -> Violation {
    Violation::of(rule, [before.task, run.task]).at([run.start, before.end])
}

/// Reports each of some runs in order that starts too soon, beside the earlier one that ends last.
fn overlaps(runs: &[&Run], machine: Option<MachineId>, found: &mut Vec<Violation>) {
    runs.iter().reduce(|holder, run| {
        if run.start < holder.end {
            let overlap = Violation::of(Rule::Overlap, [holder.task, run.task]).on(machine);
            found.push(overlap.at([run.start, run.end.min(holder.end)]));
        }
        if run.end > holder.end { run } else { holder }
    });
}

impl Variables {
    /// Whether these values, one per variable, satisfy everything.
    pub fn admit(&self, values: &[Value]) -> bool {
        let holds = |&Relation { left, comparison, right, offset }: &Relation| match comparison {
            Comparison::Equal => values[left] == values[right] + offset,
            Comparison::Different => values[left] != values[right] + offset,
            Comparison::AtMost => values[left] <= values[right] + offset,
        };
        let differ = |group: &Vec<usize>| group.iter().map(|&v| values[v]).all_unique();
        values.len() == self.domains.len()
            && self.domains.iter().zip(values).all(|(domain, value)| domain.contains(value))
            && self.relations.iter().all(holds)
            && self.all_different.iter().all(differ)
    }
}
