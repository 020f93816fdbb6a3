//! The papers' worked examples, and each of their rules against enumeration.

use std::collections::BinaryHeap;

use fastrand::Rng;

use super::positions::shaving::{Shaving, completions};
use crate::check::check;
use crate::compile::Problem;
use crate::disjunctive::{PositionShaving, Rules, Sides};
use crate::engine::{Engine, Halt, Snapshot};
use crate::model::{Comparison, Model, Relation, Schedule, TaskId, Time, Value, Variables};
use crate::state::{Lit, Reason, SignedVar};
use crate::testing::{
    brute_force, job_shop, one_machine, random_rules, random_shop, root_of, unlimited_run,
};

const NOT_FIRST: Rules =
    Rules { not_first_not_last: Sides::Both, quadratic_not_first: true, ..Rules::NONE };
const HOLES: Rules = Rules { position_shaving: PositionShaving::Holes, ..Rules::NONE };
const FORBIDDEN: Rules = Rules { forbidden_intervals: true, ..Rules::NONE };

/// Any combination of all rules.
pub fn any_rules(rng: &mut Rng) -> Rules {
    let shavings = [PositionShaving::None, PositionShaving::Bounds, PositionShaving::Holes];
    Rules {
        quadratic_not_first: rng.bool(),
        makespan_bound: rng.bool(),
        forbidden_intervals: rng.bool(),
        exclusion: rng.bool(),
        energetic: rng.bool(),
        positions: rng.u8(..4) == 0,
        position_shaving: shavings[rng.usize(..5).saturating_sub(2)],
        ..random_rules(rng)
    }
}

/// A few variables with sparse domains, and constraints of every kind.
pub fn random_variables(rng: &mut Rng) -> Variables {
    let count = rng.usize(1..=5);
    let mut variables = Variables::default();
    for _ in 0..count {
        let kept = rng.i64(-2..=3);
        variables.domains.push((-2..=3).filter(|&v| v == kept || rng.u8(..5) < 3).collect());
    }
    for _ in 0..rng.usize(..4) {
        let comparison =
            [Comparison::Equal, Comparison::Different, Comparison::AtMost][rng.usize(..3)];
        let (left, right) = (rng.usize(..count), rng.usize(..count));
        variables.relations.push(Relation { left, comparison, right, offset: rng.i64(-2..=2) });
    }
    for _ in 0..rng.usize(..3) {
        variables.all_different.push((0..count).filter(|_| rng.u8(..4) > 0).collect());
    }
    variables
}

/// Every way to take one item from each list.
fn product<T: Copy>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |rows, list| {
        rows.iter().flat_map(|row| list.iter().map(|&item| [&row[..], &[item]].concat())).collect()
    })
}

/// Every assignment that satisfies the constraints, in increasing order.
pub fn all_assignments(variables: &Variables) -> Vec<Vec<Value>> {
    product(&variables.domains).into_iter().filter(|values| variables.admit(values)).collect()
}

/// Every schedule that ends by `limit`, left-shifted or not, if the windows leave few to try.
pub fn plain_schedules(model: &Model, problem: &Problem, limit: Time) -> Option<Vec<Schedule>> {
    let starts = |task: TaskId| {
        problem.releases[task]..=limit.min(problem.deadlines[task]) - problem.durations[task]
    };
    let lists: Vec<Vec<Time>> = problem.tasks().map(|task| starts(task).collect()).collect();
    let count: f64 = lists.iter().map(|list| list.len().max(1) as f64).product();
    (count <= 6000.0).then(|| {
        let schedules = product(&lists).into_iter().map(|s| Schedule::new(problem, s.into()));
        schedules.filter(|schedule| check(model, schedule).is_ok()).collect()
    })
}

fn propagate(engine: &mut Engine) -> Result<(), Halt> {
    engine.propagate(&mut unlimited_run())
}

fn starts_left(snapshot: &Snapshot, task: usize) -> Vec<Time> {
    let is_hole = |t| snapshot.holes.iter().any(|h| h.0 == task && h.1 < t && t < h.2);
    (snapshot.est[task]..=snapshot.lst[task]).filter(|&time| !is_hole(time)).collect()
}

fn fixpoint(model: &Model, rules: Rules, limit: Time) -> Option<Snapshot> {
    root_of(&Problem::reaching(model, limit).unwrap(), rules, limit).map(|root| root.snapshot())
}

fn random_machine(rng: &mut Rng) -> Model {
    let count = rng.i128(2..=5);
    let window = |_| {
        let est = rng.i128(0..2 * count);
        (est, est + rng.i128(0..=2 * count), rng.i128(1..=5))
    };
    one_machine(&(0..count).map(window).collect::<Vec<_>>())
}

#[test]
fn monette_example_1_completes_at_6_6_8_12() {
    let ects = |last_is_mandatory| {
        let tasks = [(0, 5, false), (1, 3, false), (2, 1, false), (3, 3, last_is_mandatory)];
        let mut ects = Vec::new();
        completions(tasks.into_iter(), &mut BinaryHeap::new(), &mut ects);
        ects.split_off(1)
    };
    assert_eq!([ects(true), ects(false)], [[6, 6, 8, 12], [3, 5, 8, 12]]);
}

#[test]
fn the_preemptive_schedule_equals_equation_5() {
    for seed in 0..3000 {
        let mut rng = Rng::with_seed(seed);
        let mut tasks: Vec<_> =
            (0..seed % 7).map(|_| (rng.i32(0..12), rng.i32(1..6), rng.u8(..4) == 0)).collect();
        tasks.sort_unstable();
        let mut expected = vec![Time::MAX; tasks.len() + 1];
        for subset in 0..1_usize << tasks.len() {
            let has = |index: usize| subset >> index & 1 == 1;
            if (0..tasks.len()).all(|index| has(index) || !tasks[index].2) {
                let chosen = (0..tasks.len()).filter(|&index| has(index)).map(|index| tasks[index]);
                let ect = chosen.fold(Time::MIN, |end, (est, length, _)| end.max(est) + length);
                let sizes = &mut expected[..=subset.count_ones() as usize];
                sizes.iter_mut().for_each(|least| *least = ect.min(*least));
            }
        }
        let mut ects = Vec::new();
        completions(tasks.into_iter(), &mut BinaryHeap::new(), &mut ects);
        assert_eq!(ects, expected, "seed {seed}");
    }
}

#[test]
fn monette_example_2_leaves_the_true_domains() {
    let model = one_machine(&[(8, 17, 3), (0, 15, 5), (5, 16, 4), (1, 16, 4), (7, 18, 2)]);
    let problem = Problem::new(&model).unwrap();
    let root = root_of(&problem, Rules { edge_finding: Sides::Both, ..NOT_FIRST }, 20).unwrap();
    let untouched = root.snapshot();
    assert_eq!([untouched.est, untouched.lst], [[8, 0, 5, 1, 7], [17, 15, 16, 16, 18]]);

    let (mut shaver, unary) = (Shaving::default(), &root.unaries[0]);
    shaver.load(&root.state, unary);
    shaver.schedule_others(&root.state, unary, 0);
    let windows = [0, 1, 2, 3, 4].map(|place| shaver.window(&root.state, unary, 0, place));
    assert_eq!(windows, [(8, 2), (8, 7), (9, 11), (11, 15), (15, 17)]);

    let shaved = fixpoint(&model, HOLES, 20).unwrap();
    let ranges: [&[_]; 5] = [
        &[(9, 17)],
        &[(0, 2), (5, 6), (9, 15)],
        &[(5, 7), (9, 16)],
        &[(1, 2), (5, 7), (9, 16)],
        &[(7, 7), (9, 18)],
    ];
    for (task, first_place) in [2, 0, 1, 0, 1].into_iter().enumerate() {
        let starts: Vec<Time> = ranges[task].iter().flat_map(|&(from, to)| from..=to).collect();
        assert_eq!(starts_left(&shaved, task), starts);
        assert_eq!(shaved.positions[task].2, (first_place..5).collect::<Vec<_>>());
    }
    let bounds = Rules { position_shaving: PositionShaving::Bounds, ..Rules::NONE };
    let hull = fixpoint(&model, bounds, 20).unwrap();
    assert_eq!((hull.est, hull.lst, hull.holes), (shaved.est, shaved.lst, Vec::new()));
}

#[test]
fn forbidden_intervals_leave_the_sums_and_the_idle_time() {
    let model = job_shop(&[vec![(0, 3)], vec![(0, 5)], vec![(0, 9)]]);
    let snapshot = fixpoint(&model, FORBIDDEN, 18).unwrap();
    let expected =
        [[0, 1, 5, 6, 9, 10, 14, 15], [0, 1, 3, 4, 9, 10, 12, 13], [0, 1, 3, 4, 5, 6, 8, 9]];
    assert_eq!([0, 1, 2].map(|task| starts_left(&snapshot, task)), expected);

    let problem = Problem::reaching(&model, 18).unwrap();
    let mut engine = root_of(&problem, FORBIDDEN, 18).unwrap();
    let (task, start) = (TaskId::new(0), SignedVar::start(0.into()));
    engine.decide(start.at_least(2)).unwrap();
    engine.state.set(start.at_most(13), Reason::Decision).unwrap();
    propagate(&mut engine).unwrap();
    assert_eq!((engine.state.est(task), engine.state.lst(task)), (5, 10));
    engine.restrict(17).unwrap();
    propagate(&mut engine).unwrap();
    assert_eq!(engine.state.lst(task), 9);
}

#[test]
fn joined_ranges_of_sums_keep_every_sequence() {
    let mut rng = Rng::with_seed(0);
    let model = job_shop(&(0..15).map(|_| vec![(0, rng.i128(1..1 << 24))]).collect::<Vec<_>>());
    let problem = Problem::new(&model).unwrap();
    let holes = fixpoint(&model, FORBIDDEN, problem.horizon).unwrap().holes;
    assert!((1000..15 * 1024).contains(&holes.len()));
    let mut sequence: Vec<TaskId> = problem.tasks().collect();
    for _ in 0..100 {
        rng.shuffle(&mut sequence);
        sequence.iter().fold(0, |start, &task| {
            assert!(!holes.iter().any(|hole| hole.0 == task && hole.1 < start && start < hole.2));
            start + problem.durations[task]
        });
    }
}

#[test]
fn not_first_gives_torres_and_lopezs_adjustments() {
    let releases = |rules, tasks: &[(i128, i128, i128)]| {
        let windows: Vec<_> = tasks.iter().map(|&(r, d, p)| (r, d - p, p)).collect();
        fixpoint(&one_machine(&windows), rules, 20).map(|snapshot| snapshot.est)
    };
    assert_eq!(releases(NOT_FIRST, &[(0, 2, 1), (0, 2, 1)]), Some(vec![0, 0]));
    assert_eq!(releases(NOT_FIRST, &[(1, 4, 2), (0, 2, 2), (3, 7, 1)]), Some(vec![2, 0, 4]));
    assert_eq!(releases(NOT_FIRST, &[(0, 3, 2), (0, 3, 2)]), None);
    let beyond_edges = [(1, 10, 3), (2, 8, 4), (3, 9, 1)];
    assert_eq!(releases(NOT_FIRST, &beyond_edges), Some(vec![1, 2, 6]));
    let edges = Rules { edge_finding: Sides::Both, ..Rules::NONE };
    assert_eq!(releases(edges, &beyond_edges), Some(vec![1, 2, 3]));
}

#[test]
fn the_quadratic_pass_reaches_the_fixpoint_of_the_tree() {
    for seed in 0..4000 {
        let mut rng = Rng::with_seed(seed);
        let model = random_machine(&mut rng);
        let not_first_not_last = [Sides::First, Sides::Last, Sides::Both][seed as usize % 3];
        let [tree, pass] = [false, true].map(|quadratic_not_first| {
            let rules = Rules { not_first_not_last, quadratic_not_first, ..Rules::NONE };
            fixpoint(&model, rules, 30)
        });
        assert_eq!(tree, pass, "seed {seed}");
    }
}

fn assert_keeps(problem: &Problem, snapshot: &Snapshot, schedules: &[Schedule], seed: u64) {
    let left: Vec<_> = (0..problem.task_count()).map(|t| starts_left(snapshot, t)).collect();
    for Schedule { starts, makespan, .. } in schedules {
        assert!(snapshot.lower_bound <= *makespan, "seed {seed}");
        assert!(starts.iter().zip(&left).all(|(start, left)| left.contains(start)), "seed {seed}");
        assert!(snapshot.orders.iter().all(|&[a, b]| starts[a] < starts[b]), "seed {seed}");
        for (task, owner, places) in &snapshot.positions {
            let resource = problem.resources.iter().find(|r| r.owner == *owner).unwrap();
            let place = resource.tasks.iter().filter(|&&t| starts[t] < starts[*task]).count();
            assert!(places.contains(&place), "seed {seed}");
        }
    }
}

/// Takes random decisions, checks each fixpoint against the schedules that obey them, and checks
/// that backtracking restores it. Returns whether the root lost a start or gained a bound or order.
fn dive(model: &Model, limit: Time, rules: Rules, seed: u64) -> bool {
    let problem = Problem::reaching(model, limit).unwrap();
    let Some(mut schedules) = plain_schedules(model, &problem, limit) else { return false };
    let bare = fixpoint(model, Rules::NONE, limit);
    let Some(mut engine) = root_of(&problem, rules, limit) else {
        assert_eq!(schedules, [], "seed {seed}");
        return bare.is_some();
    };
    let (mut rng, mut path) = (Rng::with_seed(seed), Vec::new());
    loop {
        let snapshot = engine.snapshot();
        assert_keeps(&problem, &snapshot, &schedules, seed);
        path.push(snapshot);
        let orders = engine.state.orders();
        let pairs = (0..orders.pair_count()).map(|pair| orders.lit(pair.into()));
        let open: Vec<Lit> = pairs.filter(|lit| !engine.state.is_fixed(lit.var)).collect();
        let Some(lit) = rng.choice(open).map(|lit| if rng.bool() { lit } else { !lit }) else {
            break;
        };
        let (first, second) = engine.ordered_tasks(lit).unwrap();
        schedules.retain(|schedule| schedule.starts[first] < schedule.starts[second]);
        engine.decide(lit).unwrap();
        if propagate(&mut engine).is_err() {
            assert_eq!(schedules, [], "seed {seed}");
            break;
        }
    }
    for (level, snapshot) in path.iter().enumerate().rev() {
        engine.backtrack(level);
        assert_eq!(&engine.snapshot(), snapshot, "seed {seed}");
    }
    let root = path.swap_remove(0);
    let loses_position = root.positions.iter().any(|p| !p.2.contains(&0));
    loses_position || Some(Snapshot { positions: Vec::new(), ..root }) != bare
}

#[test]
fn every_rule_prunes_and_keeps_every_schedule() {
    let alone = [
        NOT_FIRST,
        HOLES,
        FORBIDDEN,
        Rules { position_shaving: PositionShaving::Bounds, ..Rules::NONE },
        Rules { positions: true, ..Rules::NONE },
        Rules { makespan_bound: true, ..Rules::NONE },
        Rules { exclusion: true, ..Rules::NONE },
        Rules { energetic: true, ..Rules::NONE },
    ];
    let mut prunings = [0; 12];
    for seed in 0..9000 {
        let mut rng = Rng::with_seed(seed);
        let model = if rng.bool() { random_machine(&mut rng) } else { random_shop(&mut rng, 6) };
        let problem = Problem::new(&model).unwrap();
        let limit = brute_force(&problem).unwrap_or(problem.horizon) + rng.i32(-1..=3);
        let turn = seed as usize % prunings.len();
        let rules = alone.get(turn).copied().unwrap_or_else(|| any_rules(&mut rng));
        prunings[turn] += usize::from(dive(&model, limit.max(0), rules, seed));
    }
    assert!(prunings.iter().all(|&count| count >= 20), "{prunings:?}");
}

#[test]
fn each_constraint_alone_keeps_exactly_the_values_that_have_a_support() {
    let problem = Problem::new(&Model::default()).unwrap();
    for seed in 0..2000 {
        let mut rng = Rng::with_seed(seed);
        let mut variables = random_variables(&mut rng);
        variables.relations.truncate(seed as usize % 2);
        variables.all_different.truncate(1 - seed as usize % 2);
        let mut engine = Engine::new(&problem, Rules::NONE).unwrap();
        engine.add_variables(&variables);
        let mut assignments = all_assignments(&variables);
        while propagate(&mut engine).is_ok() {
            for (variable, values) in engine.snapshot().domains.iter().enumerate() {
                let mut supported = variables.domains[variable].clone();
                supported.retain(|&value| assignments.iter().any(|row| row[variable] == value));
                assert_eq!(values, &supported, "seed {seed}");
            }
            let variable = rng.usize(..variables.domains.len());
            let integer = &engine.integers[variable];
            let number =
                rng.choice(integer.domain.numbers(&engine.state).collect::<Vec<_>>()).unwrap();
            assignments.retain(|row| row[variable] != integer.values[number]);
            engine.decide(integer.domain.lacks(number)).unwrap();
        }
        assert!(assignments.is_empty(), "seed {seed}");
    }
}
