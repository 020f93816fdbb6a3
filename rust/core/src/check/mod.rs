//! The schedule checker. It reads the model as stated and shares no code with the search.

mod constraints;
mod cost;
mod stops;
mod tasks;
mod violation;

use index_vec::IndexVec;
use itertools::chain;

use crate::model::{JobId, MachineId, Model, ModelError, Placement, Schedule, TaskId, Wide};
use constraints::Sequences;
use stops::Stops;
pub use violation::{Rule, Violation};

/// The greatest time that the checker takes, so that none of its sums overflows.
pub const MAX_CHECKED_TIME: Wide = 1 << 123;

/// What a schedule from anywhere says about a task.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// When it starts.
    pub start: Wide,
    /// When it ends. By default, as soon as its work is done.
    pub end: Option<Wide>,
    /// Its machine, which need not exist. By default, its only one.
    pub machine: Option<MachineId>,
    /// The same for its operator.
    pub operator: Option<MachineId>,
}

/// All that is wrong with a schedule, which has an entry or `None` for each task, in O(n log n).
///
/// The violations of single tasks come first, then those within jobs, of precedences, on machines
/// and of the other constraints. It fails on a malformed model, and on a time past
/// [`MAX_CHECKED_TIME`].
pub fn violations(model: &Model, entries: &[Option<Entry>]) -> Result<Vec<Violation>, ModelError> {
    let periods = model.shifts().map(|shifts| shifts.period);
    let week = model.zone.as_ref().map(|zone| zone.week);
    let given = entries.iter().flatten().flat_map(|entry| chain([entry.start], entry.end));
    let mut times = chain!([model.validate_at_any_scale()?], periods, week, given);
    if let Some(time) = times.find(|time| time.saturating_abs() > MAX_CHECKED_TIME) {
        return Err(ModelError::Time(time));
    }
    let entry = |task: TaskId| entries.get(task.index()).copied().flatten();
    let (mut found, _) = examine(model, entry, Wide::MAX);
    found.sort_by_key(|violation| violation.rank(model));
    Ok(found)
}

/// Checks a whole schedule of a valid model, with its makespan, its cost and any values of the
/// integer variables.
pub fn check(model: &Model, schedule: &Schedule) -> Result<(), Violation> {
    let require = |holds: bool, rule| holds.then_some(()).ok_or_else(|| Violation::of(rule, []));
    let count = model.tasks.len();
    let is_whole = schedule.starts.len() == count
        && [0, count].contains(&schedule.placements.len())
        && model.tasks.iter_enumerated().all(|(id, task)| {
            task.operators.is_empty() || schedule.placement(model, id).operator.is_some()
        });
    require(is_whole, Rule::Missing)?;
    let entry = |task| {
        let Placement { end, machine, operator } = schedule.placement(model, task);
        let start = schedule.starts[task].into();
        Some(Entry { start, end: Some(end.into()), machine: Some(machine), operator })
    };
    let (found, job_ends) = examine(model, entry, schedule.makespan.into());
    let makespan = job_ends.iter().copied().max().unwrap_or(0);
    require(makespan == schedule.makespan.into(), Rule::Makespan)?;
    found.into_iter().next().map_or(Ok(()), Err)?;
    require(model.objective.cost(model.jobs.iter().zip(job_ends)) == schedule.cost, Rule::Cost)?;
    require(schedule.values.is_empty() || model.variables.admit(&schedule.values), Rule::Variables)
}

/// The violations, and when each job ends. Downtime that begins at `until` or later is left out.
fn examine(
    model: &Model,
    entry: impl Fn(TaskId) -> Option<Entry>,
    until: Wide,
) -> (Vec<Violation>, IndexVec<JobId, Wide>) {
    let (stops, mut found) = (Stops::new(model, until), Vec::new());
    let runs: IndexVec<TaskId, _> = (model.tasks.indices())
        .map(|task| tasks::check_task(model, &stops, task, entry(task), &mut found))
        .collect();
    let sequences = Sequences::new(model, &runs);
    sequences.check(&mut found);
    (found, sequences.job_ends)
}

#[cfg(test)]
mod tests;
