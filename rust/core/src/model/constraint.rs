//! The constraints of a model, and what the rest of the solver must know about each.
//!
//! The matches here are exhaustive, so a new constraint does not compile until it has declared its
//! fields and its properties. Validation, the step, the horizon and the symmetries follow from them.

use std::collections::{BTreeMap, BTreeSet};

use derive_more::From;
use itertools::{Itertools, iproduct};
use serde::Deserialize;

use super::{Cost, Family, JobId, MachineId, Model, Objective, Shifts, TaskId, Wide, WorkingHours};

/// An iterator over what the constraints of one kind hold.
macro_rules! of_kind {
    ($constraints:expr, $kind:pat => $held:expr) => {
        $constraints.iter().filter_map(|each| if let $kind = each { Some($held) } else { None })
    };
}

/// Something that every schedule must satisfy. As a string, it is the kind that users are told.
///
/// A saved model lists them under `constraints`, but for those that have keys of their own.
#[derive(Clone, Debug, Deserialize, From, strum::IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Constraint {
    /// A least and perhaps a greatest lag between two tasks.
    #[serde(skip)]
    Precedence(Precedence),
    /// Each task of an ordered job starts as the one before it ends.
    #[from(skip)]
    #[serde(skip)]
    NoWait(JobId),
    /// Idle times between the tasks of a machine.
    #[strum(serialize = "setup")]
    #[serde(skip)]
    Setups(Vec<Setup>),
    /// Times at which machines stand still.
    #[strum(serialize = "stop")]
    #[serde(skip)]
    Downtime(Downtime),
    /// Machines work only in their shifts. A solve unrolls those into downtimes.
    #[serde(skip)]
    Shifts(WorkingHours),
    /// One order of the jobs holds on all machines, among the tasks of some length. No task then
    /// has a choice or an operator, and no job visits a machine twice.
    #[serde(skip)]
    Permutation,
    /// An objective has at most this value.
    #[from(skip)]
    #[serde(skip)]
    CostLimit(Objective, Cost),
    /// The time that a job takes from one machine to the next.
    Transport(Transport),
}

/// An index or a time within a constraint.
#[derive(Debug)]
pub(crate) enum Field<'a> {
    Task(&'a mut TaskId),
    Job(&'a mut JobId),
    Machine(&'a mut MachineId),
    /// A time that can delay a task. It is not negative.
    Time(&'a mut Wide),
    /// The same, of either sign.
    Lag(&'a mut Wide),
    /// A time of a shift or its period, which may lie far past the horizon.
    ShiftTime(&'a mut Wide),
}

/// What the solver may assume about a constraint without knowing its meaning.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Properties {
    /// In words, what a model has with it. `None` if windows and precedences say it all, so that
    /// the model stays plain, and every method and symmetry of plain shops applies.
    pub feature: Option<&'static str>,
    /// Whether the compiled windows, arcs, calendars, setups and costs hold all of it. If not, only
    /// its propagator and the checker know it: the engine repairs what heuristics build, and
    /// its machines are not interchangeable.
    pub is_compiled: bool,
    /// The longest that it can hold up a task, beyond what is compiled. The horizon allows for that.
    pub longest_delay: Wide,
    /// Whether an explanation of infeasibility may leave it out, or takes it as given.
    pub is_requirement: bool,
}

impl Constraint {
    /// Shows each of its indices and times to `visit`, which may change them.
    pub(crate) fn visit(&mut self, mut visit: impl FnMut(Field)) {
        match self {
            Self::Precedence(Precedence { before, after, min_lag, max_lag, anchors: _ }) => {
                [before, after].into_iter().map(Field::Task).for_each(&mut visit);
                [min_lag].into_iter().chain(max_lag).map(Field::Lag).for_each(visit);
            }
            Self::NoWait(job) => visit(Field::Job(job)),
            Self::Setups(setups) => {
                for Setup { machine, time, from: _, to: _ } in setups {
                    [Field::Machine(machine), Field::Time(time)].into_iter().for_each(&mut visit);
                }
            }
            Self::Downtime(Downtime { machines, stops }) => {
                machines.iter_mut().map(Field::Machine).for_each(&mut visit);
                stops.iter_mut().flat_map(|(from, to)| [from, to]).map(Field::Time).for_each(visit);
            }
            Self::Shifts(WorkingHours { machines, shifts }) => {
                machines.iter_mut().map(Field::Machine).for_each(&mut visit);
                for each in shifts {
                    let hours = each.hours.iter_mut().flat_map(|(start, end)| [start, end]);
                    hours.chain([&mut each.period]).map(Field::ShiftTime).for_each(&mut visit);
                }
            }
            Self::Transport(Transport { machines, time }) => {
                machines.iter_mut().map(Field::Machine).chain([Field::Time(time)]).for_each(visit);
            }
            Self::Permutation | Self::CostLimit(..) => {}
        }
    }

    pub(crate) fn properties(&self) -> Properties {
        let plain =
            Properties { feature: None, is_compiled: true, longest_delay: 0, is_requirement: true };
        let compiled = |feature| Properties { feature: Some(feature), ..plain };
        match self {
            Self::Precedence(_) | Self::NoWait(_) => plain,
            Self::Setups(setups) => {
                let feature = setups.iter().any(|setup| setup.time > 0).then_some("setups");
                Properties { feature, is_requirement: false, ..plain }
            }
            Self::Downtime(downtime) if downtime.stops.is_empty() => plain,
            Self::Downtime(_) | Self::Shifts(_) => compiled("downtime or shifts"),
            Self::Permutation => compiled("one order of jobs on all machines"),
            Self::CostLimit(..) => compiled("several objectives"),
            // It is no requirement, since a no-wait job is no freer without it.
            Self::Transport(transport) => Properties {
                feature: Some("transport times"),
                is_compiled: false,
                longest_delay: transport.time,
                is_requirement: false,
            },
        }
    }

    /// What is wrong with it, beyond the ranges of its fields.
    pub(super) fn fault(&self) -> Option<&'static str> {
        match self {
            Self::Precedence(link) => {
                (link.max_lag? < link.min_lag).then_some("the maximum lag is below the minimum lag")
            }
            Self::Downtime(Downtime { stops, .. }) => {
                stops.iter().any(|(from, to)| to < from).then_some("a stop ends before it starts")
            }
            Self::Shifts(hours) => (!hours.is_well_formed()).then_some("a shift is out of range"),
            Self::CostLimit(_, limit) => (*limit < 0).then_some("the limit is negative"),
            Self::NoWait(_) | Self::Setups(_) | Self::Permutation | Self::Transport(_) => None,
        }
    }
}

/// One of a task's two moments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    /// Its start.
    Start,
    /// Its end.
    End,
}

/// `min_lag <= time of after - time of before <= max_lag`. Either lag may be negative.
#[derive(Clone, Copy, Debug)]
pub struct Precedence {
    /// The task from which the lags count.
    pub before: TaskId,
    /// The task to which they count.
    pub after: TaskId,
    /// The moments of the two between which they count.
    pub anchors: [Anchor; 2],
    /// The least gap.
    pub min_lag: Wide,
    /// The greatest gap.
    pub max_lag: Option<Wide>,
}

impl Precedence {
    /// With lags from the end of `before` to the start of `after`.
    pub fn new(before: TaskId, after: TaskId, min_lag: Wide, max_lag: Option<Wide>) -> Self {
        Self { before, after, anchors: [Anchor::End, Anchor::Start], min_lag, max_lag }
    }
}

/// Stops that some machines share. A machine may be in several.
#[derive(Clone, Debug, Default)]
pub struct Downtime {
    /// The machines.
    pub machines: Vec<MachineId>,
    /// Each stop's start and end, in any order. They may overlap.
    pub stops: Vec<(Wide, Wide)>,
}

/// Idle time between two tasks that directly follow each other on a machine or an operator. It may
/// overlap a stop. If a pair of families is listed twice, the longer time holds.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    /// The machine.
    pub machine: MachineId,
    /// The family of the earlier task, or `None` for the time from 0 to the machine's first task.
    pub from: Option<Family>,
    /// The family of the later task.
    pub to: Family,
    /// The least idle time.
    pub time: Wide,
}

/// The least time between consecutive tasks of an ordered job that run on two machines. In a
/// no-wait job, the later task starts on arrival.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Transport {
    /// The machines of the earlier and of the later task.
    pub machines: [MachineId; 2],
    /// The time. If a pair of machines is listed twice, the longer one holds.
    pub time: Wide,
}

/// The jobs that may not wait, by some constraints.
pub(crate) fn no_wait_jobs(constraints: &[Constraint]) -> BTreeSet<JobId> {
    of_kind!(constraints, &Constraint::NoWait(job) => job).collect()
}

/// The transport times by their machines.
#[derive(Clone, Debug, Default)]
pub(crate) struct TransportTimes(BTreeMap<[MachineId; 2], Wide>);

impl TransportTimes {
    /// Those among some constraints, if there are any.
    pub fn of(constraints: &[Constraint]) -> Option<Self> {
        let all = of_kind!(constraints, Constraint::Transport(it) => (it.machines, it.time));
        // The last of equal keys stays.
        Some(Self(all.sorted().collect())).filter(|times| !times.0.is_empty())
    }

    pub fn between(&self, source: MachineId, target: MachineId) -> Wide {
        self.0.get(&[source, target]).copied().unwrap_or(0)
    }
}

/// The constraints by their kinds. Each call goes through all constraints.
impl Model {
    /// The precedences, and then those that no-wait jobs and transports imply on any machines.
    pub fn precedences(&self) -> Vec<Precedence> {
        let mut links = of_kind!(self.constraints, &Constraint::Precedence(it) => it).collect_vec();
        let no_wait = no_wait_jobs(&self.constraints);
        let transports = TransportTimes::of(&self.constraints);
        let implies_any = transports.is_some() || !no_wait.is_empty();
        let machines = |task: TaskId| {
            self.tasks[task].allowed_modes().map(|it| it.machine).sorted().collect_vec()
        };
        // Many tasks have the same choices, of which there may be many.
        let mut ranges = BTreeMap::new();
        for (before, after) in self.consecutive_tasks().take_while(|_| implies_any) {
            let job = self.tasks[after].job;
            let (shortest, longest) = match transports.as_ref().filter(|_| self.jobs[job].ordered) {
                Some(times) => {
                    *ranges.entry([before, after].map(machines)).or_insert_with_key(|[a, b]| {
                        let trips = iproduct!(a, b).map(|(&a, &b)| times.between(a, b));
                        trips.minmax().into_option().unwrap_or((0, 0))
                    })
                }
                None => (0, 0),
            };
            let max_lag = no_wait.contains(&job).then_some(longest);
            if shortest > 0 || max_lag.is_some() {
                links.push(Precedence::new(before, after, shortest, max_lag));
            }
        }
        links
    }

    pub(crate) fn setups(&self) -> impl Iterator<Item = &Setup> + Clone {
        of_kind!(self.constraints, Constraint::Setups(setups) => setups).flatten()
    }

    pub(crate) fn downtimes(&self) -> impl Iterator<Item = &Downtime> + Clone {
        of_kind!(self.constraints, Constraint::Downtime(downtime) => downtime)
    }

    /// The working hours.
    pub fn working_hours(&self) -> impl Iterator<Item = &WorkingHours> + Clone {
        of_kind!(self.constraints, Constraint::Shifts(hours) => hours)
    }

    /// The shifts of all working hours.
    pub(crate) fn shifts(&self) -> impl Iterator<Item = &Shifts> {
        self.working_hours().flat_map(|hours| &hours.shifts)
    }

    /// The objectives that have a limit, each with it.
    pub fn cost_limits(&self) -> impl Iterator<Item = (Objective, Cost)> + Clone {
        of_kind!(self.constraints, &Constraint::CostLimit(objective, limit) => (objective, limit))
    }

    /// The constraints that a compiled problem does not hold in full. Beside those, no-wait jobs
    /// count too, since they may then mean more than their precedences say.
    pub(crate) fn uncompiled(&self) -> impl Iterator<Item = &Constraint> {
        let is_compiled = |each: &Constraint| each.properties().is_compiled;
        let has_any = !self.constraints.iter().all(is_compiled);
        self.constraints.iter().filter(move |each| {
            !is_compiled(each) || has_any && matches!(each, Constraint::NoWait(_))
        })
    }

    /// The longest that the constraints can hold up a task, beyond what is compiled.
    pub fn longest_delay(&self) -> Wide {
        self.constraints.iter().map(|each| each.properties().longest_delay).max().unwrap_or(0)
    }

    /// Whether all machines take the jobs in one order.
    pub fn is_permutation(&self) -> bool {
        self.constraints.iter().any(|each| matches!(each, Constraint::Permutation))
    }
}
