//! Every search against enumeration, under a constraint that orders alone do not satisfy.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{
    Block, Brancher, Cursor, DepthFirst, Discrepancy, ExactSearch, FailureDirected, Heuristic,
    Learning, Position, Profile, Rank, Restarts, SetTimes, SharedPrefix, Slack, SlackMeasure,
    Subproblem, UserBranching, WithPrefix, bisect, search_by_discrepancies,
};
use crate::compile::Problem;
use crate::constraints::paper_tests::plain_schedules;
use crate::context::{LocalContext, SearchContext, Ticks};
use crate::counters::Counters;
use crate::disjunctive::Rules;
use crate::engine::tests::{nogoods, propagate, random_decision};
use crate::engine::{Context, Engine, Priority, Propagator, Watches};
use crate::model::{Cost, Job, Schedule, Time};
use crate::state::{Conflict, Lit, Past, Reason, SignedVar, State, TimeVar};
use crate::testing::random_shop;

const LIMIT: Time = 7;

/// At most `capacity` of the tasks run at once. It filters only by the times that tasks must cover,
/// each of which is the note of its inference, and leaves the rest to branching on starts.
#[derive(Clone, Debug)]
struct Capacity {
    /// Each task's start and duration.
    tasks: Vec<(SignedVar, Time)>,
    capacity: usize,
    pushes: bool,
    /// The level that it last heard of.
    level: usize,
}

/// The literals that make a task run at `time`.
fn covers(&(start, duration): &(SignedVar, Time), time: Time) -> [Lit; 2] {
    [start.at_least(time + 1 - duration), start.at_most(time)]
}

impl Capacity {
    /// The tasks that run at a time when too many do, if they start at these times.
    fn overload(&self, start_of: impl Fn(SignedVar) -> Time) -> Option<Vec<SignedVar>> {
        (0..LIMIT).find_map(|time| {
            let runs = |task: &&(_, _)| (0..task.1).contains(&(time - start_of(task.0)));
            let running = Vec::from_iter(self.tasks.iter().filter(runs).map(|task| task.0));
            (running.len() > self.capacity).then_some(running)
        })
    }

    fn admits(&self, schedule: &Schedule) -> bool {
        self.overload(|start| schedule.starts[start.index() / 2]).is_none()
    }
}

impl Propagator for Capacity {
    fn subscribe(&self, _: &State, watches: &mut Watches) {
        self.tasks.iter().for_each(|task| watches.bounds(task.0, 0));
    }

    fn propagate(&mut self, _: usize, context: &mut Context) -> Result<(), Conflict> {
        assert!(self.level <= context.state.level(), "it missed a backtrack");
        self.level = context.state.level();
        for time in 0..LIMIT {
            let holds = |task: &&_| covers(task, time).iter().all(|&l| context.state.is_true(l));
            let load = self.tasks.iter().filter(holds).count();
            if load > self.capacity {
                return context.fail(time as u32);
            }
            for task in self.tasks.iter().filter(|_| self.pushes && load == self.capacity) {
                let [has_not_ended, has_begun] = covers(task, time);
                if context.state.is_true(has_not_ended) && !context.state.is_true(has_begun) {
                    context.infer(!has_begun, time as u32)?;
                }
            }
        }
        Ok(())
    }

    fn explain(&self, time: u32, lit: Option<Lit>, past: Past, reasons: &mut Vec<Lit>) {
        let held = |lit: &Lit| past.lower(TimeVar { var: lit.var, offset: 0 }) >= lit.bound;
        for lits in self.tasks.iter().map(|task| covers(task, time as Time)) {
            if lit.is_some_and(|lit| lit.var == lits[0].var) {
                reasons.push(lits[0]);
            } else if lits.iter().all(held) {
                reasons.extend(lits);
            }
        }
    }

    fn backtrack(&mut self, state: &State) {
        self.level = state.level();
    }

    fn branch(&self, state: &State) -> Option<Lit> {
        let running = self.overload(|start| state.lower(start))?;
        let open = running.into_iter().find(|&start| !state.is_fixed(start));
        open.map(|start| start.at_most(state.lower(start)))
    }
}

/// A tiny shop under a capacity, with all its schedules that end by the limit.
struct Case {
    problem: Problem,
    capacity: Capacity,
    schedules: Vec<Schedule>,
    /// Whether the capacity changes the optimum.
    is_binding: bool,
}

impl Case {
    fn new(seed: u64) -> Option<Self> {
        let rng = &mut Rng::with_seed(seed);
        let mut model = random_shop(rng, 5);
        model.machines = 4;
        for task in &mut model.tasks {
            (task.modes[0].machine, task.modes[0].duration) =
                (rng.usize(..4).into(), rng.i128(1..=3));
            task.job = model.jobs.push(Job::new(true));
        }
        let problem = Problem::reaching(&model, LIMIT).unwrap();
        let tasks = problem.tasks().map(|task| (SignedVar::start(task), problem.durations[task]));
        let capacity = Capacity {
            tasks: tasks.collect(),
            capacity: rng.usize(1..=2),
            pushes: rng.bool(),
            level: 0,
        };
        let mut schedules = plain_schedules(&model, &problem, LIMIT)?;
        let relaxed = optimum(&schedules);
        schedules.retain(|schedule| capacity.admits(schedule));
        let is_binding = optimum(&schedules) != relaxed;
        Engine::new(&problem, Rules::default()).ok()?;
        Some(Self { problem, capacity, schedules, is_binding })
    }

    fn engine(&self, positions: bool) -> Engine<'_> {
        let mut engine =
            Engine::new(&self.problem, Rules { positions, ..Rules::default() }).unwrap();
        engine.add_propagator("capacity", Priority::AfterSets, self.capacity.clone());
        engine
    }

    fn assert_solved_by(&self, name: &str, search: impl FnOnce(&mut dyn SearchContext)) {
        let mut context = LocalContext::new(LIMIT, Ticks::MAX);
        search(&mut context);
        let best = context.best();
        assert!(context.is_over(), "{name}: no proof");
        assert_eq!(best.as_ref().map(|best| best.cost), optimum(&self.schedules), "{name}");
        assert!(best.is_none_or(|best| self.schedules.contains(&best)), "{name}");
    }
}

fn optimum(schedules: &[Schedule]) -> Option<Cost> {
    schedules.iter().map(|schedule| schedule.cost).min()
}

fn cases() -> impl Iterator<Item = (u64, Case)> {
    (0..600).filter_map(|seed| Some((seed, Case::new(seed)?)))
}

fn depth_first(engine: Engine, brancher: Box<dyn Brancher + '_>, context: &mut dyn SearchContext) {
    let restarts = Restarts::Geometric { first: 2.0, factor: 1.5 };
    DepthFirst::new(engine, brancher, restarts, true).advance(context, Ticks::MAX);
}

#[test]
fn both_exact_searches_and_every_branching_rule_find_the_optimum() {
    let (mut binding, heuristic) = (0, Heuristic::default());
    for (seed, case) in cases() {
        binding += u32::from(case.is_binding && !case.schedules.is_empty());
        let name = |search: &str| format!("seed {seed}, {search}");
        case.assert_solved_by(&name("learning"), |context| {
            Learning::new(case.engine(false), seed).advance(context, Ticks::MAX);
        });
        let prefix = SharedPrefix::default();
        for rule in 0..if case.problem.has_only_forward_arcs() { 9 } else { 7 } {
            let mut engine = case.engine(rule == 0);
            let directed = FailureDirected::new(&engine, seed);
            let brancher: Box<dyn Brancher> = match rule {
                0 => Box::new(Position::by_conflicts(&engine)),
                1 => Box::new(directed),
                2 => Box::new(WithPrefix::new(directed, &prefix, 1, 4)),
                3 => Box::new(Profile::new(&engine, seed)),
                4 => Box::new(Rank::new(&mut engine)),
                5 => Box::new(Slack::new(SlackMeasure::Min)),
                6 => Box::new(UserBranching::new(&heuristic)),
                7 => Box::new(SetTimes::new(&mut engine)),
                _ => Box::new(Block::new(&mut engine)),
            };
            let name = name(&format!("rule {rule}"));
            case.assert_solved_by(&name, |context| depth_first(engine, brancher, context));
        }
    }
    assert!(binding > 100, "{binding}");
}

#[test]
fn probes_find_the_optimum() {
    for (seed, case) in cases() {
        let slack = || -> Box<dyn Brancher> { Box::new(Slack::new(SlackMeasure::Min)) };
        let start = || (case.engine(false), slack());
        case.assert_solved_by(&format!("seed {seed}, bisection"), |context| {
            bisect(context, |probe| depth_first(start().0, start().1, probe));
        });
        case.assert_solved_by(&format!("seed {seed}, discrepancies"), |context| {
            search_by_discrepancies(Discrepancy::Early, start, context, &mut Counters::default());
        });
    }
}

#[test]
fn enumeration_gives_only_schedules_and_each_once() {
    for (seed, case) in cases() {
        let (heuristic, mut cursor, mut found) = (Heuristic::default(), Cursor::default(), vec![]);
        while !cursor.is_finished {
            let (brancher, context) =
                (UserBranching::new(&heuristic), &mut LocalContext::new(LIMIT, Ticks::MAX));
            found.extend(cursor.advance(case.engine(false), brancher, 3, context));
        }
        assert!(found.iter().all(|schedule| case.schedules.contains(schedule)), "seed {seed}");
        assert_eq!(BTreeSet::from_iter(found.iter().map(|s| &s.starts.raw)).len(), found.len());
        assert_eq!(optimum(&found), optimum(&case.schedules), "seed {seed}");
    }
}

fn holds(engine: &Engine, schedule: &Schedule, lit: Lit) -> bool {
    crate::engine::tests::holds(engine, &schedule.starts.raw, lit)
}

#[test]
fn subproblems_split_on_starts_and_hold_each_schedule_once() {
    let mut on_starts = 0;
    for (seed, case) in cases() {
        let (engine, whole) = (case.engine(false), Subproblem::default());
        let parts = whole.split(engine.clone(), &FailureDirected::new(&engine, 0), LIMIT.into(), 9);
        let mut decisions = parts.iter().flat_map(|part| &part.decisions);
        on_starts += u32::from(decisions.any(|&lit| engine.ordered_tasks(lit).is_none()));
        for schedule in &case.schedules {
            let has_it = |part: &&Subproblem| {
                part.decisions.iter().all(|&lit| holds(&engine, schedule, lit))
            };
            assert_eq!(parts.iter().filter(has_it).count(), 1, "seed {seed}");
        }
    }
    assert!(on_starts > 100, "{on_starts}");
}

#[test]
fn notes_come_back_to_their_propagator_as_valid_explanations() {
    let mut explained = 0;
    for (seed, case) in cases() {
        let (mut engine, rng) = (case.engine(false), &mut Rng::with_seed(seed));
        let mut stands = engine.restrict(LIMIT.into()).is_ok() && propagate(&mut engine).is_ok();
        while stands && let Some(lit) = random_decision(rng, &engine) {
            engine.decide(lit).unwrap();
            stands = propagate(&mut engine).is_ok();
            for (reason, lits) in nogoods(rng, &mut engine, !stands) {
                let obeys = |schedule| lits.iter().all(|&lit| holds(&engine, schedule, lit));
                assert!(!case.schedules.iter().any(obeys), "seed {seed}: {reason:?}");
                explained += u32::from(matches!(reason, Reason::Propagator(..)));
            }
        }
    }
    assert!(explained > 100, "{explained}");
}
