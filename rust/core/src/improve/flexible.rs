//! A shop whose only feature is a choice of machines, as the tabu search takes it.

use fastrand::Rng;
use index_vec::IndexVec;

use super::graph::Choices;
use crate::compile::{Owner, Problem, Resource, ResourceId};
use crate::model::{Anchor, Model, Precedence, Task, TaskId, Time};

/// The plain problem with every task on its first machine, in which every machine is the resource
/// of its own number, and the choices. `None` for any other kind of shop.
pub(super) fn on_first_machines(model: &Model, horizon: Time) -> Option<(Problem, Choices)> {
    let is_movable = |task: &Task| {
        task.pin.start.is_none() && (task.least_duration() > 0 || task.allowed_modes().count() == 1)
    };
    let keeps_its_gap = |precedence: &Precedence| {
        precedence.anchors == [Anchor::End, Anchor::Start] && precedence.max_lag.is_none()
    };
    if !model.tasks.iter().all(is_movable) || !model.precedences().iter().all(keeps_its_gap) {
        return None;
    }
    let mut rigid = model.clone();
    rigid.tasks.iter_mut().for_each(|task| task.pin.machine = Some(task.first_mode().machine));
    let mut problem = Problem::reaching(&rigid, horizon).ok().filter(|p| p.workshop.is_none())?;
    let machine = |machine: usize| Resource {
        owner: Owner::Machine(machine.into()),
        tasks: Vec::new(),
        intervals: Vec::new(),
    };
    let mut resources: IndexVec<ResourceId, _> = (0..model.machines).map(machine).collect();
    let mut choices = Choices::new();
    for (id, task) in model.tasks.iter_enumerated() {
        let lasting = task.allowed_modes().filter(|mode| mode.duration > 0);
        choices.push(lasting.map(|it| (it.machine.index().into(), it.duration as Time)).collect());
        let first = task.first_mode();
        resources[first.machine.index()].tasks.extend((first.duration > 0).then_some(id));
    }
    resources.extend(problem.resources.into_iter().filter(|r| matches!(r.owner, Owner::Job(_))));
    problem.resources = resources;
    Some((problem, choices))
}

/// In random order, gives each task the machine on which its load and a share of the task are
/// least.
pub(super) fn balanced_picks<'a>(
    tasks: usize,
    machines: usize,
    choices: impl Fn(TaskId) -> &'a [(ResourceId, Time)],
    rng: &mut Rng,
) -> IndexVec<TaskId, u32> {
    let mut order: Vec<_> = (0..tasks).map(TaskId::new).collect();
    rng.shuffle(&mut order);
    order.sort_by_key(|&task| choices(task).len() > 1);
    let (mut loads, mut picks) = (vec![0; machines], IndexVec::from(vec![0; tasks]));
    let thrift = rng.i64(1..=(2 * tasks / machines.max(1)).max(1) as i64);
    for task in order {
        let cost = |&(_, &(machine, duration)): &(u32, &(ResourceId, Time))| {
            loads[machine.index()] + thrift * i64::from(duration)
        };
        if let Some((pick, &(machine, duration))) = (0..).zip(choices(task)).min_by_key(cost) {
            picks[task] = pick;
            loads[machine.index()] += i64::from(duration);
        }
    }
    picks
}
