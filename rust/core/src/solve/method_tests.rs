//! The papers' searches, users' heuristics and the queries, against brute force.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::*;
use crate::bound::Level;
use crate::compile::Problem;
use crate::constraints::paper_tests::{
    all_assignments, any_rules, plain_schedules, random_variables,
};
use crate::disjunctive::{Rules, Sides};
use crate::engine::Halt;
use crate::engine::Snapshot;
use crate::model::{Model, Precedence, Schedule, TaskId, Time, Value};
use crate::search::{Choice, Cursor, Discrepancy, Heuristic, Selector, ValueOrder};
use crate::testing::{brute_force, one_machine, open_shop, random_plain_shop, random_shop};

const BRANCHINGS: [Branching; 12] = [
    Branching::FailureDirected,
    Branching::Profile,
    Branching::SetTimes,
    Branching::Block,
    Branching::Position,
    Branching::ConflictPosition,
    Branching::Rank,
    Branching::MinSlack,
    Branching::BiasedSlack,
    Branching::CompositeSlack,
    Branching::SlidesSlack,
    Branching::Heuristic,
];

fn unobserved(_: Event) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

/// Picks any open choice and value, or nothing.
#[derive(Debug)]
struct Whim {
    rng: Mutex<Rng>,
    takes_starts: bool,
}

impl Selector for Whim {
    fn picks_choices(&self) -> bool {
        true
    }

    fn select(
        &self,
        node: Snapshot,
        _: Option<Choice>,
    ) -> Result<Option<(Choice, Option<Value>)>, Halt> {
        let rng = &mut self.rng.lock().unwrap();
        let mut answers = vec![None];
        for &[a, b] in &node.open_pairs {
            answers.push(Some((Choice::Order(a, b), Some(pick(rng, &[a, b]).raw().into()))));
        }
        for (variable, values) in node.domains.iter().enumerate() {
            answers.push(Some((Choice::Variable(variable), Some(pick(rng, values)))));
        }
        if self.takes_starts && !node.est.is_empty() {
            let task = rng.usize(..node.est.len());
            let time = rng.i32(node.est[task]..=node.lst[task]);
            answers.push(Some((Choice::Start(task.into()), Some(time.into()))));
        }
        Ok(pick(rng, &answers))
    }
}

fn random_heuristic(rng: &mut Rng, model: &Model, takes_starts: bool) -> Heuristic {
    let values = pick(rng, &[ValueOrder::Min, ValueOrder::Max, ValueOrder::Slack]);
    if rng.bool() {
        let selector = Arc::new(Whim { rng: rng.fork().into(), takes_starts });
        return Heuristic { order: Vec::new(), values, selector: Some(selector) };
    }
    let tasks = || model.tasks.indices();
    let mut order: Vec<_> =
        tasks().flat_map(|a| tasks().map(move |b| Choice::Order(a, b))).collect();
    order.extend((0..model.variables.domains.len()).map(Choice::Variable));
    order.extend(tasks().take(usize::from(takes_starts)).map(Choice::Start));
    rng.shuffle(&mut order);
    order.truncate(rng.usize(..=order.len()));
    Heuristic { order, values, selector: None }
}

fn random_method(rng: &mut Rng, model: &Model, branching: Branching) -> Options {
    use RestartPolicy::{Auto, Luby, Walsh};
    let discrepancy = pick(
        rng,
        &[
            Discrepancy::Early,
            Discrepancy::Late,
            Discrepancy::None,
            Discrepancy::None,
            Discrepancy::None,
        ],
    );
    let mut cuts = vec![SymmetryCut::None, SymmetryCut::Auto];
    if Problem::new(model).unwrap().is_reversible() {
        cuts.extend([SymmetryCut::Start, SymmetryCut::Prec]);
    }
    let settings = Settings {
        search: Search::DepthFirst,
        rules: any_rules(rng),
        symmetry_cut: pick(rng, &cuts),
        first_schedule: [FirstSchedule::Crosh, FirstSchedule::None][rng.usize(..4).min(1)],
        crosh_iterations: Some(3),
        branching,
        restarts: if discrepancy == Discrepancy::None {
            pick(rng, &[Auto, Luby, Walsh])
        } else {
            Auto
        },
        restart_scale: Some(0.1),
        nogoods: rng.u8(..4) > 0,
        discrepancy,
        bisection: rng.u8(..3) == 0,
        ..Settings::default()
    };
    Options {
        settings,
        heuristic: random_heuristic(rng, model, true),
        threads: 1 + usize::from(rng.u8(..16) == 0),
        seed: rng.u64(..),
        ..Options::default()
    }
}

/// Checks a proof against the optimum, and returns it unless the method was refused.
fn agrees(model: &Model, options: &Options, optimum: Option<Time>, seed: u64) -> Option<Outcome> {
    let outcome = solve(model, options, &mut unobserved).ok()?;
    let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
    let makespan = outcome.schedule.as_ref().map(|schedule| schedule.makespan);
    assert_eq!((outcome.status, makespan), (status, optimum), "seed {seed}, {options:?}");
    assert!(outcome.schedule.iter().all(|best| model.variables.admit(&best.values)), "seed {seed}");
    Some(outcome)
}

#[test]
fn every_combination_agrees_with_brute_force_or_is_refused() {
    let mut accepted = [0; BRANCHINGS.len()];
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let mut model = random_shop(&mut rng, 2 + seed as usize % 7);
        let mut optimum = brute_force(&Problem::new(&model).unwrap());
        if seed % 5 == 0 {
            model.variables = random_variables(&mut rng);
            optimum = optimum.filter(|_| !all_assignments(&model.variables).is_empty());
            agrees(&model, &Options::default(), optimum, seed).unwrap();
        }
        for (branching, count) in BRANCHINGS.into_iter().zip(&mut accepted) {
            let options = random_method(&mut rng, &model, branching);
            let is_accepted = agrees(&model, &options, optimum, seed).is_some();
            assert!(is_accepted || matches!(branching, Branching::SetTimes | Branching::Block));
            *count += usize::from(is_accepted);
        }
    }
    assert!(accepted.iter().all(|&count| count > 400), "{accepted:?}");
}

#[test]
fn every_combination_agrees_with_the_default_on_shops_that_need_a_search() {
    let mut totals: BTreeMap<String, u64> = BTreeMap::new();
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let is_ordered = seed % 2 == 0;
        let mut model =
            random_plain_shop(&mut rng, (4 + usize::from(is_ordered), 4), 30, is_ordered);
        model.tasks[seed as usize % 16].modes[0].duration = 0;
        let best = solve(&model, &Options::default(), &mut unobserved).unwrap().schedule;
        for branching in BRANCHINGS {
            let mut options = random_method(&mut rng, &model, branching);
            let rules = &mut options.settings.rules;
            (rules.pairs, rules.edge_finding) = (true, Sides::Both);
            options.heuristic = random_heuristic(&mut rng, &model, false);
            let outcome =
                agrees(&model, &options, best.as_ref().map(|b| b.makespan), seed).unwrap();
            outcome
                .counters
                .into_iter()
                .for_each(|(name, n)| *totals.entry(name).or_default() += n);
        }
    }
    for name in ["restarts", "nogoods", "subsumed_nogoods", "discrepancies"] {
        assert!(totals[name] > 20, "{name}: {}", totals[name]);
    }
}

#[test]
fn unsound_combinations_are_refused_with_their_reason() {
    let refusal = |model: &Model, settings| {
        let options = Options { settings, ..Options::default() };
        solve(model, &options, &mut unobserved).unwrap_err().to_string()
    };
    let depth_first = Settings { search: Search::DepthFirst, ..Settings::default() };
    // setTimes would postpone both tasks and miss the starts 2 and 3.
    let mut lagged = one_machine(&[(0, 3, 1), (0, 3, 1), (1, 1, 1)]);
    let (before, after) = (0.into(), 1.into());
    lagged.add(Precedence::new(before, after, -2, Some(0)));
    for branching in [Branching::SetTimes, Branching::Block] {
        assert!(refusal(&lagged, Settings { branching, ..depth_first }).contains("maximum lags"));
    }
    let prec = Settings { symmetry_cut: SymmetryCut::Prec, ..depth_first };
    assert!(refusal(&lagged, prec).contains("the same backwards"));

    let model = open_shop(&[vec![1, 2], vec![2, 1]]);
    let rules = Rules { forbidden_intervals: true, ..Rules::default() };
    assert!(
        refusal(&model, Settings { rules, ..Settings::default() }).contains("does not explain")
    );
    let bare = Settings { branching: Branching::SetTimes, rules: Rules::NONE, ..depth_first };
    assert!(refusal(&model, bare).contains("rule for pairs"));
}

fn query(model: &Model, rules: Rules, makespan: Option<Time>) -> Query<'_> {
    Query { model, rules, makespan, limits: Limits::default() }
}

#[test]
fn destructive_bounds_rise_with_the_level_and_never_pass_the_optimum() {
    let mut rises = [0; 2];
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let model = random_shop(&mut rng, 4 + seed as usize % 6);
        let optimum = brute_force(&Problem::new(&model).unwrap()).unwrap_or(Time::MAX);
        let rules = if rng.bool() { Rules::NONE } else { any_rules(&mut rng) };
        let bounds = Level::ALL.map(|level| {
            let outcome = query(&model, rules, None).lower_bound(level, &mut unobserved).unwrap();
            if outcome.status == Status::Infeasible {
                Time::MAX
            } else {
                outcome.lower_bound as Time
            }
        });
        assert!(bounds.is_sorted() && bounds[2] <= optimum, "seed {seed}");
        for (rise, pair) in rises.iter_mut().zip(bounds.windows(2)) {
            *rise += usize::from(pair[0] < pair[1]);
        }
    }
    assert!(rises.iter().all(|&count| count > 20), "{rises:?}");
}

/// For each way to sequence the resources, the earliest of the schedules that do so.
fn earliest_of_each_sequence(problem: &Problem, schedules: &[Schedule]) -> BTreeSet<Vec<Time>> {
    let mut earliest: BTreeMap<Vec<TaskId>, Vec<Time>> = BTreeMap::new();
    for schedule in schedules {
        let sequences = problem.resources.iter().flat_map(|resource| {
            let mut tasks = resource.tasks.clone();
            tasks.sort_by_key(|&task| schedule.starts[task]);
            tasks
        });
        let starts = earliest.entry(sequences.collect()).or_insert(schedule.starts.raw.clone());
        *starts = schedule.starts.raw.clone().min(starts.clone());
    }
    earliest.into_values().collect()
}

#[test]
fn enumeration_gives_each_solution_once_in_batches_of_any_size() {
    let mut total = 0;
    for seed in 0..700 {
        let mut rng = Rng::with_seed(seed);
        let mut model = random_shop(&mut rng, seed as usize % 6);
        if seed % 3 == 0 {
            model.variables = random_variables(&mut rng);
        }
        let problem = Problem::new(&model).unwrap();
        let limit = problem.horizon - rng.i32(0..=problem.horizon / 3);
        let Some(schedules) = plain_schedules(&model, &problem, limit) else { continue };
        let assignments = all_assignments(&model.variables);
        let mut expected = Vec::new();
        for starts in earliest_of_each_sequence(&problem, &schedules) {
            expected.extend(assignments.iter().map(|values| (starts.clone(), values.clone())));
        }

        let query = query(&model, any_rules(&mut rng), Some(limit));
        let heuristic = random_heuristic(&mut rng, &model, false);
        let (mut cursor, mut found) = (Cursor::default(), Vec::new());
        while !cursor.is_finished {
            let most = rng.usize(1..=2 + found.len());
            let batch = query.solutions(&heuristic, &mut cursor, most, &mut unobserved).unwrap();
            assert!(batch.len() <= most && (cursor.is_finished || !batch.is_empty()));
            found.extend(batch.into_iter().map(|solution| (solution.starts.raw, solution.values)));
        }
        found.sort_unstable();
        assert_eq!(found, expected, "seed {seed}");
        total += found.len();
    }
    assert!(total > 5000, "{total}");
}
