//! Checks every index of a shop and the range of every number.

use std::collections::BTreeSet;

use super::{MAX_CHOICES, MAX_COST, MAX_TASKS, MAX_TIME, Model, Precedence, Shifts, TaskId};

const LONGEST: i64 = MAX_TIME as i64;

/// Why a [`Model`] is not well formed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ModelError {
    /// A field of a task is out of range.
    #[error("task {task}: {field} {value} is not between 0 and {most}")]
    Task {
        /// The task.
        task: TaskId,
        /// The field's name.
        field: &'static str,
        /// Its value.
        value: i64,
        /// Its greatest allowed value.
        most: i64,
    },
    /// Some other item is not as its documentation says.
    #[error("{kind} {index}: {cause}")]
    Item {
        /// What it is.
        kind: &'static str,
        /// Its place in the shop's list of those.
        index: usize,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// The integer variables are not as [`super::Variables`] documents them.
    #[error("an integer variable or one of their constraints is not well formed")]
    Variables,
    /// Running the tasks one after another would end past [`MAX_TIME`].
    #[error(
        "the latest release or stop, the durations, the setups and the lags add up to {total} \
         steps, past the limit of {MAX_TIME} from task {task} on"
    )]
    Horizon {
        /// The task at which the running sum passes the limit.
        task: TaskId,
        /// The whole sum.
        total: i64,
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
    pub(crate) fn validate(&self) -> Result<(), ModelError> {
        let choices = self.tasks.iter().map(|task| task.all_machines().count()).sum();
        for (kind, count, most) in
            [("tasks", self.tasks.len(), MAX_TASKS), ("choices of machines", choices, MAX_CHOICES)]
        {
            if count > most {
                return Err(ModelError::Size { kind, count, most });
            }
        }
        self.validate_tasks()?;
        let is_time = |time: i64| (0..=LONGEST).contains(&time);
        let is_weight = |weight: i64| (0..MAX_COST).contains(&weight);
        each("job", &self.jobs, |job| {
            let is_sound = job.due.is_none_or(is_time) && is_weight(job.weight);
            (!is_sound).then_some("its due date or weight is out of range")
        })?;
        each(
            "precedence",
            &self.precedences,
            |&Precedence { before, after, min_lag, max_lag, .. }| {
                let in_range = |lag: i64| (-LONGEST..=LONGEST).contains(&lag);
                if before.max(after) >= self.tasks.len() {
                    Some("it names a task that does not exist")
                } else if !in_range(min_lag) || !max_lag.is_none_or(in_range) {
                    Some("a lag is past the limit on times")
                } else {
                    max_lag
                        .filter(|&lag| lag < min_lag)
                        .map(|_| "the maximum lag is below the minimum lag")
                }
            },
        )?;
        each("downtime", &self.downtimes, |downtime| {
            let is_sound = downtime.machines.iter().all(|&machine| machine < self.machines)
                && downtime.stops.iter().all(|&(start, end)| start <= end && end <= LONGEST);
            (!is_sound).then_some("a machine or a stop is out of range")
        })?;
        let mut has_hours = BTreeSet::new();
        each("working hours", &self.working_hours, |hours| {
            let is_sound = hours.machines.iter().all(|&m| m < self.machines && has_hours.insert(m))
                && !hours.shifts.is_empty()
                && hours.shifts.iter().all(Shifts::is_well_formed);
            (!is_sound).then_some("a machine or a shift is out of range")
        })?;
        each("zone", &self.zone, |zone| {
            let is_sound = zone.week > 0
                && zone.known_until >= 0
                && !zone.offsets.is_empty()
                && zone.offsets.is_sorted()
                && zone
                    .offsets
                    .iter()
                    .all(|&(_, offset)| (-zone.week..=zone.week).contains(&offset));
            (!is_sound).then_some("its week or an offset is out of range")
        })?;
        each("setup", &self.setups, |setup| {
            let is_sound = setup.machine < self.machines && is_time(setup.time);
            (!is_sound).then_some("its machine or time is out of range")
        })?;
        let caps = self.caps.iter().map(|(objective, cap)| (objective, *cap));
        each(
            "objective",
            std::iter::once((&self.objective, 0)).chain(caps),
            |(objective, cap)| {
                let is_sound = objective.weights().into_iter().chain([cap]).all(is_weight);
                (!is_sound).then_some("a weight or its cap is out of range")
            },
        )?;
        if self.variables.is_well_formed() { Ok(()) } else { Err(ModelError::Variables) }
    }

    fn validate_tasks(&self) -> Result<(), ModelError> {
        let (last_job, last_machine) = (self.jobs.len() as i64 - 1, self.machines as i64 - 1);
        for (id, task) in self.tasks.iter_enumerated() {
            let fields = [
                ("job", i64::from(task.job.raw()), last_job),
                ("release", task.release, LONGEST),
                ("latest start", task.latest_start.unwrap_or(0), LONGEST),
                ("deadline", task.deadline.unwrap_or(0), LONGEST),
            ];
            let machines = task.all_machines().map(|m| ("machine", m.raw().into(), last_machine));
            let durations = task.choices().map(|(_, duration)| ("duration", duration, LONGEST));
            for (field, value, most) in fields.into_iter().chain(machines).chain(durations) {
                if !(0..=most).contains(&value) {
                    return Err(ModelError::Task { task: id, field, value, most });
                }
            }
        }
        let mut visits = BTreeSet::new();
        each("task", &self.tasks, |task| {
            let count = 1 + task.alternatives.len() + task.operators.len();
            if self.is_permutation && (count > 1 || !visits.insert((task.job, task.machine))) {
                return Some("a permutation shop has no choices, operators or repeated visits");
            }
            let has_repeats = count > 1 && BTreeSet::from_iter(task.all_machines()).len() < count;
            has_repeats.then_some("it names a machine twice")
        })
    }
}
