//! Tabu search with path relinking (Peng, Lü and Cheng 2015), made to be good at any time.
//!
//! The search runs in epochs. Each fills a pool by tabu search from dispatched schedules, then
//! starts each further run halfway between two members. The distance that members must keep falls
//! to nothing over the epoch (Constantino and Segura 2022), so the pool explores and then
//! converges. The papers fix the effort beforehand. Here every epoch has a larger pool and longer
//! runs than the last, and inherits its best schedule.

use std::borrow::Cow;

use fastrand::Rng;
use index_vec::IndexVec;

use super::elite::{Member, Pool};
use super::relaxed::Relaxation;
use super::walk::Walk;
use crate::compile::{Network, Problem};
use crate::context::{SearchContext, Ticks};
use crate::improve::dispatch::most_work_remaining;
use crate::improve::graph::{Graph, Solution};
use crate::model::{Model, Schedule, TaskId, Time};

const TICKS_PER_REPORT: Ticks = 2_000;
/// Offers lie this many ticks per task apart, so that checking them stays a small cost.
const OFFER_INTERVAL: Ticks = 100;

/// The search, which can be left and resumed between any two iterations.
#[derive(Debug)]
pub(super) struct Relinking<'a> {
    model: &'a Model,
    problem: Cow<'a, Problem>,
    network: Network,
    rng: Rng,
    tabu: Walk,
    pool: Pool,
    /// The least makespan found or adopted.
    record: Time,
    unoffered: Option<Schedule>,
    next_offer: Ticks,
}

impl<'a> Relinking<'a> {
    /// The network must hold all arcs, and the problem have no deadlines.
    pub fn new(model: &'a Model, plain: Relaxation<'a>, network: Network, seed: u64) -> Self {
        let (problem, choices) = plain;
        Self {
            model,
            tabu: Walk::new(Graph::new(&problem, choices)),
            problem,
            network,
            rng: Rng::with_seed(seed),
            pool: Pool::default(),
            record: Time::MAX,
            unoffered: None,
            next_offer: 0,
        }
    }

    /// Works for about `ticks`.
    pub fn advance(&mut self, context: &mut dyn SearchContext, ticks: Ticks) {
        let end = context.spent().saturating_add(ticks);
        self.adopt(context);
        while context.spent() < end && !context.is_over() {
            let patience = self.pool.patience(self.tasks() as f64);
            if self.tabu.stall >= patience {
                let Some(solution) = self.next_start(context) else { break };
                self.restart(&solution, context);
            }
            let mut effort = 0;
            while effort < TICKS_PER_REPORT && self.tabu.stall < patience {
                effort += self.tabu.step(&mut self.rng);
                self.note_record();
            }
            context.spend(effort);
            if context.spent() >= self.next_offer || context.lower_bound() >= self.record.into() {
                self.offer(context);
            }
        }
        if context.is_over() || OFFER_INTERVAL * self.tasks() <= ticks {
            self.offer(context);
        }
    }

    fn tasks(&self) -> Ticks {
        self.problem.task_count() as Ticks
    }

    fn restart(&mut self, solution: &Solution, context: &mut dyn SearchContext) {
        self.tabu.restart(solution);
        self.note_record();
        context.spend(100 + 5 * self.tasks());
    }

    fn note_record(&mut self) {
        if self.tabu.graph.makespan < self.record {
            self.record = self.tabu.graph.makespan;
            self.unoffered = Some(self.tabu.graph.schedule(self.model));
        }
    }

    fn offer(&mut self, context: &mut dyn SearchContext) {
        if let Some(schedule) = self.unoffered.take() {
            context.offer(schedule);
            self.next_offer = context.spent() + OFFER_INTERVAL * self.tasks();
        }
    }

    /// Continues from the shared best schedule if it beats all that this search has seen.
    fn adopt(&mut self, context: &mut dyn SearchContext) {
        let Some(best) = context.best().filter(|best| best.makespan < self.record) else { return };
        (self.record, self.unoffered) = (best.makespan, None);
        let mode = |task: TaskId| {
            let machine = best.placement(self.model, task).machine;
            let mut choices = self.tabu.graph.choices(task).iter();
            choices.position(|choice| choice.0 == machine.index()).unwrap_or(0) as u32
        };
        let modes = self.tabu.graph.modes.indices().map(mode).collect();
        let order = self.network.order_by(best.starts.clone());
        self.restart(&Solution { order, modes }, context);
    }

    /// Ends a run, and finds where the next begins. `None` if the solve ends first.
    fn next_start(&mut self, context: &mut dyn SearchContext) -> Option<Solution> {
        let Walk { graph, best, best_makespan, .. } = &self.tabu;
        if *best_makespan < Time::MAX {
            self.pool.finish_run(Member::new(graph, best.clone(), *best_makespan));
        }
        if let Some([from, guide]) = self.pool.draw_pair(&mut self.rng) {
            return Some(from.towards(guide, graph, &mut self.rng, context));
        }
        let rng = (self.record < Time::MAX).then_some(&mut self.rng);
        let schedule = most_work_remaining(&self.problem, &self.network, rng, context)?;
        let modes = balanced_modes(graph, self.model.machines, &mut self.rng);
        Some(Solution { order: self.network.order_by(schedule.starts), modes })
    }
}

/// In random order, gives each task the machine on which the load plus a multiple of the task's
/// duration is least.
fn balanced_modes(graph: &Graph, machines: usize, rng: &mut Rng) -> IndexVec<TaskId, u32> {
    let (mut modes, mut loads) = (graph.modes.clone(), vec![0; machines]);
    let mut order: Vec<_> = modes.indices().collect();
    rng.shuffle(&mut order);
    order.sort_by_key(|&task| graph.choices(task).len() > 1);
    let multiple = rng.i64(1..=(2 * modes.len() / machines.max(1)).max(1) as i64);
    for task in order {
        let choices = graph.choices(task).iter().map(|&(on, time)| (on.index(), i64::from(time)));
        let best = choices.zip(0..).min_by_key(|&((on, time), _)| loads[on] + multiple * time);
        if let Some(((machine, duration), mode)) = best {
            modes[task] = mode;
            loads[machine] += duration;
        }
    }
    modes
}
