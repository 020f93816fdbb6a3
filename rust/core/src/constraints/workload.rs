//! The work of all tasks, on the machines left to them, fits the time of all machines.
//!
//! Each machine's time has a price. Whatever the prices, the tasks on their cheapest machines cost
//! no more than the machines have to sell within the makespan. The prices that make this tightest
//! are those of the linear relaxation of the assignment, and multiplicative updates come close. A
//! choice that costs more than is left is dropped, and the cheaper choices that were lost explain
//! it.

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use crate::compile::{Choice, Operation, PresenceId, Workshop};
use crate::context::Ticks;
use crate::disjunctive::Distances;
use crate::engine::{Context, Propagator, Watches};
use crate::model::{Cost, MachineId, Time};
use crate::state::{Conflict, State};

/// The search for prices takes this many rounds, or on a large shop this many looks at a choice.
const MOST_ROUNDS: usize = 200;
const MOST_LOOKS: usize = 5_000_000;
const HIGHEST_PRICE: f64 = 65_536.0;
/// The prices add up to no more, so that the price of all machines for any time fits a [`Cost`].
const HIGHEST_RATE: f64 = (1 << 30) as f64;

type ByMachine<T> = IndexVec<MachineId, T>;

#[derive(Clone, Debug)]
pub struct Workload {
    /// The price of a step on all machines together.
    rate: Cost,
    /// The price of the heads and tails that each machine leaves idle, and of each cheapest choice.
    least_cost: Cost,
    /// For each task with a choice: its choices, cheapest first, with what each costs more.
    choices: Vec<Vec<(PresenceId, Cost)>>,
}

impl Workload {
    /// `None` unless some task has a choice of machines.
    pub fn new(workshop: &Workshop, distances: &Distances) -> Option<Self> {
        workshop.operations.iter().find(|operation| operation.machines.len() > 1)?;
        let mut margins: ByMachine<Option<[Time; 2]>> = index_vec![None; workshop.setups.len()];
        for (task, operation) in workshop.operations.iter_enumerated() {
            let (head, tail) = (distances.heads[task], distances.tails[operation.end.task]);
            for choice in &operation.machines {
                let least = margins[choice.machine].get_or_insert([head, tail]);
                *least = [head.min(least[0]), tail.min(least[1])];
            }
        }
        let idle = margins.iter().map(|margins| margins.map(|[head, tail]| head + tail)).collect();
        let prices = find_prices(workshop, &idle);
        let idling =
            idle.iter().zip(&prices).map(|(idle, price)| price * Cost::from(idle.unwrap_or(0)));
        let (mut least_cost, mut choices) = (idling.sum(), Vec::new());
        let cost = |choice: &Choice| prices[choice.machine] * Cost::from(choice.duration);
        for Operation { machines, .. } in &workshop.operations {
            let least = machines.iter().map(cost).min().unwrap_or(0);
            let extras = machines.iter().filter_map(|c| Some((c.presence?, cost(c) - least)));
            let own = extras.sorted_by_key(|&(_, extra)| extra).collect_vec();
            least_cost += least;
            choices.extend((own.len() > 1).then_some(own));
        }
        Some(Self { rate: prices.iter().sum(), least_cost, choices })
    }

    /// No makespan is smaller.
    pub fn bound(&self) -> Cost {
        (self.least_cost + self.rate - 1) / self.rate
    }
}

impl Propagator for Workload {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        watches.limit(0);
        for &(presence, _) in self.choices.iter().flatten() {
            watches.lower_bound(-state.orders().presence(presence).var, 0);
        }
    }

    fn propagate(&mut self, _: usize, context: &mut Context) -> Result<(), Conflict> {
        let Context { state, reasons, .. } = context;
        let absent =
            |state: &State, choice: &(PresenceId, Cost)| !state.orders().presence(choice.0);
        // The place of a task's cheapest choice that is left, or else of its last.
        let cheapest = |state: &State, choices: &[(PresenceId, Cost)]| {
            let cheaper = choices[..choices.len() - 1].iter();
            cheaper.take_while(|choice| state.is_true(absent(state, choice))).count()
        };
        state.ticks += 2 * self.choices.len() as Ticks;
        let extras = self.choices.iter().map(|choices| choices[cheapest(state, choices)].1);
        let slack = self.rate * state.limit - self.least_cost - extras.sum::<Cost>();
        for (task, choices) in self.choices.iter().enumerate() {
            let budget = slack + choices[cheapest(state, choices)].1;
            for choice in choices.iter().rev().take_while(|choice| choice.1 > budget) {
                let dropped = absent(state, choice);
                if state.is_true(dropped) {
                    continue;
                }
                let mut spare = choice.1 - budget - 1;
                reasons.clear();
                for (_, others) in self.choices.iter().enumerate().filter(|other| other.0 != task) {
                    let lost = &others[..cheapest(state, others)];
                    match others[lost.len()].1 {
                        paid if paid <= spare => spare -= paid,
                        _ => reasons.extend(lost.iter().map(|choice| absent(state, choice))),
                    }
                }
                state.imply(dropped, reasons)?;
                state.ticks += self.choices.len() as Ticks;
            }
            if slack < 0 {
                // This task has lost all its choices, which is the failure.
                break;
            }
        }
        Ok(())
    }
}

/// Raises the price of each machine that the cheapest choices overload. `idle` is `None` for a
/// machine that no task can use.
fn find_prices(workshop: &Workshop, idle: &ByMachine<Option<Time>>) -> ByMachine<Cost> {
    let looks: usize = workshop.operations.iter().map(|operation| operation.machines.len()).sum();
    let rounds = (MOST_LOOKS / (looks + idle.len())).clamp(1, MOST_ROUNDS);
    let mut prices: ByMachine<f64> = idle.iter().map(|idle| idle.is_some().into()).collect();
    let mut best = (-1.0, prices.clone());
    for round in 0..rounds {
        let mut loads: ByMachine<f64> = idle.iter().map(|idle| idle.unwrap_or(0).into()).collect();
        let cost = |choice: &&Choice| prices[choice.machine] * f64::from(choice.duration);
        for operation in &workshop.operations {
            let cheapest = operation.machines.iter().min_by(|a, b| cost(a).total_cmp(&cost(b)));
            cheapest.iter().for_each(|own| loads[own.machine] += f64::from(own.duration));
        }
        let priced = prices.iter().zip(&loads).map(|(price, load)| price * load);
        let bound = priced.sum::<f64>() / prices.iter().sum::<f64>();
        if bound > best.0 {
            best = (bound, prices.clone());
        }
        let step = 0.6 * 0.01_f64.powf(round as f64 / rounds as f64);
        let excess = |load: f64| (load / bound.max(1.0) - 1.0).min(1.0);
        for (price, &load) in prices.iter_mut().zip(&loads) {
            *price *= 1.0 + step * excess(load);
        }
    }
    let highest = best.1.iter().copied().fold(0.0, f64::max);
    let scale = HIGHEST_PRICE.min(HIGHEST_RATE * highest / best.1.iter().sum::<f64>());
    best.1.iter().map(|price| (price / highest * scale) as Cost).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::Problem;
    use crate::model::{Job, Model, Task};

    #[test]
    fn the_price_of_very_many_machines_for_a_very_long_time_does_not_overflow() {
        let (tasks, release) = (140_000, 1_000_000_000);
        let mut model = Model { machines: 2 * tasks, ..Model::default() };
        for task in 0..tasks {
            let mut own = Task::new(model.jobs.push(Job::new(true)), (2 * task).into(), 1);
            own.modes.push(crate::model::Mode { machine: (2 * task + 1).into(), duration: 1 });
            model.tasks.push(Task { release: release.into(), ..own });
        }
        let problem = Problem::new(&model).unwrap();
        let (workshop, distances) = (problem.workshop.as_ref(), Distances::new(&problem));
        let workload = Workload::new(workshop.unwrap(), &distances.unwrap()).unwrap();
        assert_eq!(workload.bound(), release + 1);
    }
}
