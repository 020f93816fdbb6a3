//! Dispatching rules: the default, and LPT and CROSH from section 4.2 of Malapert, Cambazard,
//! Guéret, Jussien, Langevin and Rousseau, "An Optimal Constraint Programming Approach to the
//! Open-Shop Problem" (2009).
//!
//! The paper rescans every task at every step. The [`Dispatcher`] builds the same schedules from
//! events, and extends them to arcs and windows, where a rule may find no schedule.
//!
//! On large job shops, the default's makespan is 7% to 38% below that of the general builder's first
//! schedule, and it meets the bound of some in a tenth of the time.

mod dispatcher;
mod queues;

use fastrand::Rng;

use super::graph::{BEFORE, Choices, Graph, Solution};
use crate::compile::{Network, Problem};
use crate::context::{SearchContext, Ticks};
use crate::model::{Schedule, TaskId, Time};
use dispatcher::{Candidate, Dispatcher};

/// How many candidates a resource compares by their remaining loads.
const OPEN_BREADTH: usize = 32;

/// Offers the schedule in which the task with the most work ahead of it goes first: on its
/// resources, along its arcs and, where there are deadlines, counted back from them.
pub fn first_schedule(problem: &Problem, context: &mut dyn SearchContext) {
    let Some(network) = Network::new(problem) else { return };
    let dispatched = most_work_remaining(problem, &network, None, context);
    let paced = evenly_paced(problem, &network);
    if let Some(best) = dispatched.into_iter().chain(paced).min_by_key(|found| found.makespan) {
        context.offer(best);
    }
    context.spend(10 * problem.task_count() as Ticks);
}

/// The schedule that sequences tasks by how far along its longest path the middle of each lies.
/// It keeps a machine idle for a task that is about to arrive, which pays when jobs are tight: by
/// 10% on dct-long-100-10000-1.
fn evenly_paced(problem: &Problem, network: &Network) -> Option<Schedule> {
    network.left_out.is_empty().then_some(())?;
    let (heads, tails) = (network.heads(problem), network.tails(problem));
    let progress = |task: TaskId| {
        let [head, duration, tail] =
            [heads[task], problem.durations[task], tails[task]].map(i64::from);
        (((2 * head + duration) << 29) / (head + duration + tail).max(1)) as Time
    };
    let order = network.order_by(problem.tasks().map(progress).collect());
    let mut graph = Graph::new(problem, Choices::new());
    graph.load(&Solution { order, ..Solution::default() });
    let is_in_time =
        problem.tasks().all(|task| graph.reach(BEFORE, task) <= problem.deadlines[task]);
    is_in_time.then(|| Schedule::new(problem, graph.heads()))
}

/// The default rule, whatever its makespan. With `rng`, each tail is scaled at random.
pub(super) fn most_work_remaining(
    problem: &Problem,
    network: &Network,
    rng: Option<&mut Rng>,
    context: &mut dyn SearchContext,
) -> Option<Schedule> {
    let mut tails = network.tails(problem);
    if let Some(rng) = rng {
        tails.iter_mut().for_each(|tail| *tail = rng.i32(*tail / 2..=*tail));
    }
    let breadth = if network.has_open_jobs() { OPEN_BREADTH } else { 1 };
    let loads: Vec<_> = problem.resources.iter().map(|r| problem.load(r)).chain([0]).collect();
    let priority = |task: TaskId| {
        let [first, second] = network.resources[task].map(|id| loads[id.index()]);
        tails[task].saturating_add(first + second)
    };
    let key = |Candidate { task, load, .. }| i64::from(tails[task]) + i64::from(load);
    Dispatcher::new(problem, network, breadth, priority).schedule(problem.horizon, context, key)
}

/// Offers the non-delay schedule in which the longest task goes first.
pub fn lpt(problem: &Problem, context: &mut dyn SearchContext) {
    let Some(network) = Network::new(problem) else { return };
    let duration = |task: TaskId| problem.durations[task];
    Dispatcher::new(problem, &network, 1, duration).offer(context, |it| duration(it.task).into());
}

/// Offers the best of `iterations` non-delay schedules: LPT's, then ones that choose uniformly at
/// random. Each is dropped once it passes the limit, and all end at the lower bound.
pub fn crosh(problem: &Problem, iterations: u32, seed: u64, context: &mut dyn SearchContext) {
    if iterations > 0 {
        lpt(problem, context);
    }
    let Some(network) = Network::new(problem) else { return };
    let mut dispatcher = Dispatcher::new(problem, &network, usize::MAX, |_| 0);
    let mut rng = Rng::with_seed(seed);
    for _ in 1..iterations {
        if context.is_over() {
            break;
        }
        let salt = rng.u64(..);
        dispatcher.offer(context, |Candidate { task, now, .. }| lot(salt, task, now));
    }
}

/// A random key that is drawn afresh at each time, yet is the same for both resources of a task.
fn lot(salt: u64, task: TaskId, now: Time) -> i64 {
    Rng::with_seed(salt ^ ((now as u64) << 32 | u64::from(task.raw()))).i64(..)
}

/// The limit of the paper's Table 2 for a square shop of about as many tasks.
pub fn crosh_iterations(problem: &Problem) -> u32 {
    match problem.task_count().isqrt() {
        0..=3 => 5,
        4 => 25,
        5 => 50,
        6 => 1_000,
        7..=9 => 10_000,
        _ => 25_000,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::check;
    use crate::context::LocalContext;
    use crate::model::Model;
    use crate::testing::{open_shop, random_plain_shop, random_shop};

    fn best_of(model: &Model, rule: impl Fn(&Problem, &mut dyn SearchContext)) -> Option<Schedule> {
        let problem = Problem::new(model).unwrap();
        let mut context = LocalContext::new(problem.horizon, Ticks::MAX);
        rule(&problem, &mut context);
        context.best().as_deref().cloned()
    }

    #[test]
    fn every_schedule_is_feasible_and_only_deadlines_and_maximum_lags_prevent_one() {
        for seed in 0..5000 {
            let model = random_shop(&mut Rng::with_seed(seed), 4 + seed as usize % 30);
            let is_easy = model.tasks.iter().all(|task| task.deadline.is_none())
                && model.precedences().iter().all(|p| p.max_lag.is_none() && p.before < p.after);
            let random = best_of(&model, |problem, context| crosh(problem, 4, seed, context));
            for schedule in [best_of(&model, first_schedule), best_of(&model, lpt), random] {
                match schedule {
                    Some(schedule) => assert_eq!(check(&model, &schedule), Ok(()), "seed {seed}"),
                    None => assert!(!is_easy, "seed {seed}"),
                }
            }
        }
    }

    #[test]
    fn lpt_builds_the_schedule_of_the_papers_quadratic_loop() {
        for seed in 0..200 {
            let mut rng = Rng::with_seed(seed);
            let size = (rng.usize(1..=80), rng.usize(1..=5));
            let model = random_plain_shop(&mut rng, size, 1_000_000, false);
            let (mut job_ends, mut machine_ends) = (vec![0_i128; size.0], vec![0; size.1]);
            let mut open: Vec<_> = model.tasks.iter_enumerated().collect();
            let schedule = best_of(&model, lpt).unwrap();
            while !open.is_empty() {
                let heads = open.iter().enumerate().map(|(place, (_, task))| {
                    let head =
                        job_ends[task.job.index()].max(machine_ends[task.modes[0].machine.index()]);
                    (head, -task.modes[0].duration, place)
                });
                let (head, _, place): (i128, _, _) = heads.min().unwrap();
                let (id, task) = open.remove(place);
                assert_eq!(i128::from(schedule.starts[id]), head, "seed {seed}");
                job_ends[task.job.index()] = head + task.modes[0].duration;
                machine_ends[task.modes[0].machine.index()] = head + task.modes[0].duration;
            }
        }
    }

    #[test]
    fn crosh_misses_an_optimum_of_11_that_needs_a_delay() {
        let model = open_shop(&[vec![3, 4, 3], vec![3, 5, 3], vec![4, 1, 2]]);
        let best = best_of(&model, |problem, context| crosh(problem, 2000, 0, context));
        assert_eq!(best.unwrap().makespan, 12);
    }
}
