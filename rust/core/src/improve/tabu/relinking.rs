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
use super::walk::Walk;
use crate::compile::{Network, Problem};
use crate::context::{SearchContext, Ticks};
use crate::improve::dispatch::most_work_remaining;
use crate::improve::graph::{Choices, Graph, Solution};
use crate::model::{Model, Schedule, TaskId, Time};

const TICKS_PER_REPORT: Ticks = 2_000;
/// Offers lie this many ticks per task apart, so that checking them stays a small cost.
const OFFER_INTERVAL: Ticks = 100;

const FIRST_CAPACITY: f64 = 3.0;
const CAPACITY_GROWTH: f64 = 1.4;
/// In iterations per square of the number of tasks.
const FIRST_PATIENCE: f64 = 0.02;
const PATIENCE_GROWTH: f64 = 2.0;
/// Per member of the pool.
const GENERATIONS: u64 = 8;
/// As a share of the pool's first spread.
const FIRST_SPACING: f64 = 0.3;

/// The sizes of one epoch.
#[derive(Clone, Copy, Debug)]
struct Epoch {
    capacity: usize,
    /// How many iterations without a better schedule end a run.
    patience: u64,
    /// How many runs start from a path.
    generations: u64,
}

impl Epoch {
    fn new(number: u32, tasks: usize) -> Self {
        let grown = |first: f64, growth: f64| (0..number).fold(first, |size, _| size * growth);
        let capacity = grown(FIRST_CAPACITY, CAPACITY_GROWTH).min(30.0) as usize;
        let patience = grown(FIRST_PATIENCE * tasks as f64 * tasks as f64, PATIENCE_GROWTH)
            .clamp(20.0, 1e7) as u64;
        Self { capacity, patience, generations: GENERATIONS * capacity as u64 }
    }
}

/// The search, which can be left and resumed between any two iterations.
#[derive(Debug)]
pub(super) struct Relinking<'a> {
    model: &'a Model,
    problem: Cow<'a, Problem>,
    network: Network,
    rng: Rng,
    tabu: Walk,
    pool: Pool,
    epoch_number: u32,
    /// How many runs this epoch has finished.
    runs: u64,
    /// The pool's spread when it was first filled.
    first_spread: u64,
    /// The least makespan found or adopted.
    record: Time,
    unoffered: Option<Schedule>,
    next_offer: Ticks,
}

impl<'a> Relinking<'a> {
    /// The network must hold all arcs, and the problem have no deadlines.
    pub fn new(
        model: &'a Model,
        problem: Cow<'a, Problem>,
        network: Network,
        choices: Choices,
        seed: u64,
    ) -> Self {
        Self {
            model,
            tabu: Walk::new(Graph::new(&problem).with_choices(choices)),
            problem,
            network,
            rng: Rng::with_seed(seed),
            pool: Pool::default(),
            epoch_number: 0,
            runs: 0,
            first_spread: 0,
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
            let epoch = Epoch::new(self.epoch_number, self.problem.task_count());
            if self.tabu.stall >= epoch.patience {
                self.finish_run(epoch);
                let Some(solution) = self.next_start(context) else { break };
                self.restart(&solution, context);
            }
            let mut effort = 0;
            while effort < TICKS_PER_REPORT && self.tabu.stall < epoch.patience {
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
        if self.tabu.graph.makespan() < self.record {
            self.record = self.tabu.graph.makespan();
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
        if let Some(best) = context.best().filter(|best| best.makespan < self.record) {
            self.record = best.makespan;
            self.unoffered = None;
            let graph = &self.tabu.graph;
            let mode = |task: TaskId| {
                let machine = best.placement(self.model, task).machine;
                graph
                    .choices(task)
                    .iter()
                    .position(|choice| choice.0 == machine.index())
                    .unwrap_or(0) as u32
            };
            let modes = graph.modes().indices().map(mode).collect();
            self.restart(
                &Solution { order: self.network.order_by(best.starts.clone()), modes },
                context,
            );
        }
    }

    fn finish_run(&mut self, epoch: Epoch) {
        let Walk { graph, best, best_makespan, .. } = &self.tabu;
        if *best_makespan == Time::MAX {
            return;
        }
        let filling = epoch.capacity as u64;
        let left = (filling + epoch.generations - self.runs).min(epoch.generations);
        let spacing = if self.runs < filling {
            0
        } else {
            (self.first_spread as f64 * FIRST_SPACING) as u64 * left / epoch.generations
        };
        let candidate = Member::new(graph, best.clone(), *best_makespan);
        self.pool.admit(candidate, epoch.capacity, spacing);
        self.runs += 1;
        if self.runs == filling {
            self.first_spread = self.pool.spread();
        } else if self.runs == filling + epoch.generations {
            self.pool.members.truncate(1);
            self.epoch_number += 1;
            self.runs = 0;
        }
    }

    /// `None` if the solve ends first.
    fn next_start(&mut self, context: &mut dyn SearchContext) -> Option<Solution> {
        let capacity = Epoch::new(self.epoch_number, self.problem.task_count()).capacity;
        let members = &self.pool.members;
        if self.runs < capacity as u64 || members.len() < 2 {
            let rng = (self.record < Time::MAX).then_some(&mut self.rng);
            let schedule = most_work_remaining(&self.problem, &self.network, rng, context)?;
            let modes = balanced_modes(&self.tabu.graph, self.model.machines, &mut self.rng);
            return Some(Solution { order: self.network.order_by(schedule.starts), modes });
        }
        let first = self.rng.usize(..members.len());
        let second = (first + self.rng.usize(1..members.len())) % members.len();
        let (from, guide) = (&members[first], &members[second]);
        let distance = from.distance(guide) / 2;
        Some(from.towards(guide, distance, &self.tabu.graph, &mut self.rng, context))
    }
}

/// In random order, gives each task the machine on which the load plus a multiple of the task's
/// duration is least.
fn balanced_modes(graph: &Graph, machines: usize, rng: &mut Rng) -> IndexVec<TaskId, u32> {
    let (mut modes, mut loads) = (graph.modes().clone(), vec![0; machines]);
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
