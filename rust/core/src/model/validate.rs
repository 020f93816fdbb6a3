//! Checks every index of a model and the range of every number.

use std::collections::BTreeSet;

use super::{Constraint, Field, MAX_COST, MAX_PERIOD, MAX_TIME, Model, Task, TaskId, Wide, Window};

/// The most tasks.
pub const MAX_TASKS: usize = 2_000_000;
/// The most machines and operators to choose from, over all tasks.
const MAX_CHOICES: usize = 10 * MAX_TASKS;

/// Why a [`Model`] is not well formed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ModelError {
    /// The text is not a saved model in whole numbers.
    #[error("{0}")]
    Json(String),
    /// An item is not as its documentation says.
    #[error("{kind} {index}: {cause}")]
    Item {
        /// What it is.
        kind: &'static str,
        /// Its place in the model's list of those.
        index: usize,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// A time is past [`MAX_TIME`].
    #[error("the time {0} is past the limit of {MAX_TIME} steps")]
    Time(Wide),
    /// Shifts repeat after more than [`MAX_PERIOD`].
    #[error("shifts repeat after {0} steps, past the limit of {MAX_PERIOD}")]
    Period(Wide),
    /// Running the tasks one after another would end past [`MAX_TIME`].
    #[error(
        "the latest release or stop, the durations, the setups and the lags add up to {total} \
         steps, past the limit of {MAX_TIME} from task {task} on"
    )]
    Horizon {
        /// The task at which the running sum passes the limit.
        task: TaskId,
        /// The whole sum.
        total: Wide,
    },
    /// There are too many of something.
    #[error("the model has {count} {kind}, past the limit of {most}")]
    Size {
        /// What there are too many of.
        kind: &'static str,
        /// How many there are.
        count: usize,
        /// How many there may be.
        most: usize,
    },
    /// An objective could pass [`MAX_COST`].
    #[error("the weights are so large or so finely divided that the objective could pass 2^61")]
    Cost,
}

/// Fails at the first item for which `fault` names a cause.
fn each<T>(
    kind: &'static str,
    items: impl IntoIterator<Item = T>,
    mut fault: impl FnMut(T) -> Option<&'static str>,
) -> Result<(), ModelError> {
    let found = items.into_iter().enumerate().find_map(|(index, item)| Some((index, fault(item)?)));
    found.map_or(Ok(()), |(index, cause)| Err(ModelError::Item { kind, index, cause }))
}

impl Model {
    /// Whether all is as documented, and all times and weights are within the solver's limits.
    pub fn validate(&self) -> Result<(), ModelError> {
        let longest = self.validate_at_any_scale()?;
        let period = self.shifts().map(|shifts| shifts.period).max().unwrap_or(0);
        let mut weights = self.objectives().flat_map(|objective| objective.weights());
        if longest > MAX_TIME.into() {
            Err(ModelError::Time(longest))
        } else if period > MAX_PERIOD {
            Err(ModelError::Period(period))
        } else if weights.any(|weight| weight >= MAX_COST.into()) {
            Err(ModelError::Cost)
        } else {
            Ok(())
        }
    }

    /// Whether all is as documented, however large the times are. It gives the longest of them.
    pub fn validate_at_any_scale(&self) -> Result<Wide, ModelError> {
        let choices = self.tasks.iter().map(|task| task.all_machines().count()).sum();
        for (kind, count, most) in
            [("tasks", self.tasks.len(), MAX_TASKS), ("choices of machines", choices, MAX_CHOICES)]
        {
            if count > most {
                return Err(ModelError::Size { kind, count, most });
            }
        }
        let mut longest = 0;
        let mut is_time = |time: Wide| {
            longest = time.max(longest);
            time >= 0
        };
        each("job", &self.jobs, |job| {
            let is_sound = job.due.is_none_or(&mut is_time)
                && job.release.min(job.deadline.unwrap_or(0)) >= 0
                && (0..MAX_COST).contains(&job.weight);
            (!is_sound).then_some("a time or its weight is out of range")
        })?;
        let mut visits = self.is_permutation().then(BTreeSet::new);
        each("task", &self.tasks, |task| {
            let limits = [Some(task.release), task.deadline, task.pin.start].into_iter().flatten();
            let mut times = limits.chain(task.allowed_modes().map(|mode| mode.duration));
            self.fault_in(task).or_else(|| {
                let has_choice = task.modes.len() + task.operators.len() > 1;
                let visit = (task.job, task.modes[0].machine);
                if visits.as_mut().is_some_and(|visits| has_choice || !visits.insert(visit)) {
                    return Some("a permutation shop has no choices, operators or repeated visits");
                }
                (!times.all(&mut is_time)).then_some("a time is negative")
            })
        })?;
        let mut with_shifts = BTreeSet::new();
        each("constraint", &self.constraints, |constraint| {
            let mut is_in_range = match constraint {
                Constraint::NoWait(job) => self.jobs.get(*job).is_some_and(|job| job.ordered),
                Constraint::Shifts(hours) => hours.machines.iter().all(|&m| with_shifts.insert(m)),
                _ => true,
            };
            constraint.clone().visit(|field| {
                is_in_range &= match field {
                    Field::Task(task) => *task < self.tasks.len(),
                    Field::Job(job) => *job < self.jobs.len(),
                    Field::Machine(machine) => *machine < self.machines,
                    Field::Time(time) => is_time(*time),
                    Field::Lag(lag) => is_time(lag.saturating_abs()),
                    Field::ShiftTime(_) => true,
                }
            });
            if is_in_range { constraint.fault() } else { Some("an item or a time is out of range") }
        })?;
        each("model", [self], |model| {
            // A job's window and the freeze count only where they bind a task.
            let limits = |it: Window| is_time(it.release.max(it.deadline.unwrap_or(0)));
            let is_sound = model.frozen_until >= 0
                && model.windows().all(limits)
                && model.zone.as_ref().is_none_or(super::Zone::is_well_formed)
                && model.variables.is_well_formed()
                && model.objectives().flat_map(|it| it.weights()).all(|weight| weight >= 0);
            (!is_sound)
                .then_some("its freeze, its zone, an integer variable or a weight is out of range")
        })?;
        Ok(longest)
    }

    fn fault_in(&self, task: &Task) -> Option<&'static str> {
        let machines =
            task.modes.iter().map(|mode| mode.machine).chain(task.operators.iter().copied());
        let count = task.modes.len() + task.operators.len();
        if task.job >= self.jobs.len() || machines.clone().any(|machine| machine >= self.machines) {
            Some("it names a job or a machine that does not exist")
        } else if count > 1 && BTreeSet::from_iter(machines).len() < count {
            Some("it names a machine twice")
        } else if task.allowed_modes().next().is_none() {
            Some("it has no mode, or none on the machine that it is pinned to")
        } else {
            let stranger = task.pin.operator.filter(|pinned| !task.operators.contains(pinned));
            stranger.map(|_| "it is pinned to an operator that is not its own")
        }
    }
}
