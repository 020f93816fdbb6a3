//! A model from JSON, in the schema of osched's saved models (`python/osched/schema-1.json`).
//!
//! Python hands its models over in this form too. Every time and weight must be a whole number, so
//! Python first converts dates and fractions, and lists the changes of the clocks as a `zone`.

use std::collections::HashMap;

use itertools::Itertools;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use super::{
    Anchor, Constraint, Cost, Downtime, Family, Job, JobId, MachineId, Mode, Model, ModelError,
    Objective, Pin, Precedence, Relation, Setup, Shifts, Task, TaskId, Variables, Wide,
    WorkingHours, Zone,
};

/// A family, which is a string or an integer of any size.
type Label<'a> = &'a RawValue;

// An unknown key may stand for a constraint, so it is refused. Names and users' data mean nothing
// to the solver.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct SavedModel<'a> {
    format: IgnoredAny,
    format_version: IgnoredAny,
    #[serde(borrow)]
    machines: Vec<SavedMachine<'a>>,
    jobs: Vec<SavedJob>,
    tasks: Vec<SavedTask<'a>>,
    precedences: Vec<SavedPrecedence>,
    variables: Vec<SavedVariable>,
    relations: Vec<Relation>,
    all_different: Vec<Vec<usize>>,
    constraints: Vec<Constraint>,
    permutation: bool,
    frozen_until: Wide,
    zone: Option<Zone>,
    objectives: Vec<Objective>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct SavedMachine<'a> {
    name: IgnoredAny,
    downtime: Vec<(Wide, Wide)>,
    shifts: Vec<Shifts>,
    #[serde(borrow)]
    setups: Vec<(Label<'a>, Label<'a>, Wide)>,
    initial_setups: Vec<(Label<'a>, Wide)>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct SavedJob {
    name: IgnoredAny,
    release: Wide,
    due: Option<Wide>,
    deadline: Option<Wide>,
    weight: Option<Cost>,
    ordered: Option<bool>,
    no_wait: bool,
}

/// A list of the first three fields will do as well.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct SavedTask<'a> {
    job: Option<JobId>,
    machine: Option<MachineId>,
    duration: Option<Wide>,
    choices: Vec<Mode>,
    operators: Vec<MachineId>,
    #[serde(borrow)]
    family: Option<Label<'a>>,
    resumable: bool,
    release: Wide,
    deadline: Option<Wide>,
    pin: Pin,
    name: IgnoredAny,
    data: IgnoredAny,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedPrecedence {
    before: TaskId,
    after: TaskId,
    min_lag: Option<Wide>,
    max_lag: Option<Wide>,
    kind: Option<Kind>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    EndToStart,
    StartToStart,
    EndToEnd,
    StartToEnd,
}

#[derive(Deserialize)]
struct SavedVariable {
    values: Vec<i64>,
}

impl Model {
    /// Reads a saved model whose times and weights are whole numbers.
    pub fn from_json(text: &str) -> Result<Self, ModelError> {
        let saved: SavedModel =
            serde_json::from_str(text).map_err(|error| ModelError::Json(error.to_string()))?;
        let mut objectives = saved.objectives.into_iter();
        let domains = saved.variables.into_iter().map(|variable| variable.values).collect();
        let SavedModel { relations, all_different, .. } = saved;
        let mut model = Self {
            machines: saved.machines.len(),
            constraints: saved.precedences.into_iter().map(precedence).collect(),
            frozen_until: saved.frozen_until,
            zone: saved.zone,
            objective: objectives.next().unwrap_or_default(),
            secondary_objectives: objectives.collect(),
            variables: Variables { domains, relations, all_different },
            ..Self::default()
        };
        for SavedJob { release, due, deadline, weight, ordered, no_wait, .. } in saved.jobs {
            let (ordered, weight) = (ordered.unwrap_or(true), weight.unwrap_or(1));
            let job = model.jobs.push(Job { ordered, release, deadline, due, weight });
            model.constraints.extend(no_wait.then_some(Constraint::NoWait(job)));
        }
        let mut families = Families::default();
        model.tasks.reserve(saved.tasks.len());
        for task in saved.tasks {
            let SavedTask { operators, release, deadline, pin, resumable: is_resumable, .. } = task;
            let job = task.job.ok_or_else(|| ModelError::Json("a task has no job".into()))?;
            let own = task.machine.zip(task.duration);
            let own = own.map(|(machine, duration)| Mode { machine, duration });
            let modes = own.into_iter().chain(task.choices).collect();
            let family = task.family.map(|label| families.number(label));
            let task = Task { job, modes, operators, family, is_resumable, release, deadline, pin };
            model.tasks.push(task);
        }
        model.add_machines(saved.machines, families);
        model.constraints.extend(saved.permutation.then_some(Constraint::Permutation));
        model.constraints.extend(saved.constraints);
        Ok(model)
    }

    /// Machines with equal shifts share a constraint, so that those are unrolled once.
    fn add_machines(&mut self, machines: Vec<SavedMachine>, mut families: Families) {
        let (mut setups, mut downtimes) = (Vec::new(), Vec::new());
        let mut sharing: HashMap<_, Vec<MachineId>> = HashMap::new();
        for (machine, saved) in (0..).map(MachineId::new).zip(machines) {
            let between = saved.setups.into_iter().map(|(from, to, time)| (Some(from), to, time));
            let initial = saved.initial_setups.into_iter().map(|(to, time)| (None, to, time));
            for (from, to, time) in between.chain(initial) {
                let from = from.map(|label| families.number(label));
                setups.push(Setup { machine, from, to: families.number(to), time });
            }
            if !saved.downtime.is_empty() {
                downtimes.push(Downtime { machines: vec![machine], stops: saved.downtime }.into());
            }
            if !saved.shifts.is_empty() {
                sharing.entry(saved.shifts).or_default().push(machine);
            }
        }
        self.constraints.extend((!setups.is_empty()).then(|| setups.into()));
        self.constraints.extend(downtimes);
        for (shifts, machines) in sharing.into_iter().sorted_by_key(|(_, machines)| machines[0]) {
            self.add(WorkingHours { machines, shifts });
        }
    }
}

fn precedence(saved: SavedPrecedence) -> Constraint {
    let SavedPrecedence { before, after, min_lag, max_lag, kind } = saved;
    let anchors = match kind {
        None | Some(Kind::EndToStart) => [Anchor::End, Anchor::Start],
        Some(Kind::StartToStart) => [Anchor::Start, Anchor::Start],
        Some(Kind::EndToEnd) => [Anchor::End, Anchor::End],
        Some(Kind::StartToEnd) => [Anchor::Start, Anchor::End],
    };
    Precedence { before, after, anchors, min_lag: min_lag.unwrap_or(0), max_lag }.into()
}

/// Numbers the families in the order in which they occur.
#[derive(Default)]
struct Families(HashMap<Result<String, String>, Family>);

impl Families {
    fn number(&mut self, label: Label) -> Family {
        // A string has several spellings, and an integer only one.
        let key = serde_json::from_str(label.get()).map_err(|_| label.get().to_owned());
        let next = self.0.len().into();
        *self.0.entry(key).or_insert(next)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(machine: &str, task: &str) -> Result<Model, ModelError> {
        let model = Model::from_json(&format!(
            r#"{{"format": "osched-model", "format_version": 1, "machines": [{{{machine}}}],
                "jobs": [{{"name": "gear"}}], "tasks": [{{"job": 0, "machine": 0, {task}}}]}}"#
        ))?;
        model.validate().map(|()| model)
    }

    #[test]
    fn a_family_is_the_same_in_any_spelling_and_a_string_is_no_integer() {
        let setups = r#""setups": [["\u00e4", 1, 2], ["1", 1, 3]]"#;
        let model = read(setups, r#""duration": 4, "family": "ä""#).unwrap();
        let [first, second] = Vec::from_iter(model.setups())[..] else { panic!("{model:?}") };
        assert_eq!((first.from, first.to), (model.tasks[0].family, second.to));
        assert_ne!(second.from, Some(second.to));
    }

    #[test]
    fn what_the_solver_would_misread_is_refused() {
        for (machine, task, cause) in [
            (r#""capacity": 2"#, r#""duration": 4"#, "unknown field `capacity`"),
            ("", r#""duration": 4.5"#, "line 2"),
            ("", r#""release": 4"#, "task 0: it has no mode"),
            ("", r#""duration": 4, "operators": [1]"#, "task 0: it names a job or a machine"),
            ("", r#""duration": 4, "pin": {"operator": 0}"#, "task 0: it is pinned"),
            ("", r#""duration": 2000000000"#, "the time 2000000000 is past the limit"),
            (r#""downtime": [[5, 4]]"#, r#""duration": 4"#, "constraint 0: a stop ends before"),
        ] {
            let error = read(machine, task).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
