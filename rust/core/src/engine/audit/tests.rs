//! Audited searches of mid-sized shops. `scripts/audit` runs the ignored test too.

use std::env::var_os;
use std::fs::{read_dir, read_to_string};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use fastrand::Rng;

use super::{Audit, clause, explanation, holds};
use crate::bound::Shaver;
use crate::check::check;
use crate::compile::Problem;
use crate::context::{LocalContext, SearchContext};
use crate::disjunctive::{ReversalCut, Rules, Sides};
use crate::engine::Engine;
use crate::engine::tests::{nogoods, propagate, random_decision};
use crate::model::{Cost, Model, Precedence, Schedule, TaskId, Time};
use crate::search::{DepthFirst, ExactSearch, FailureDirected, Learning};
use crate::solve::{Limits, Options, Search, Settings, Status, solve};
use crate::state::{Reason, SignedVar};
use crate::testing::{
    job_shop, mirror_image, open_shop, random_plain_shop, random_rules, root_of, unlimited_run,
};

/// Public instances with their published optima.
const JOB_SHOPS: [(&str, Cost); 8] = [
    ("ft10", 930),
    ("abz5", 1234),
    ("abz6", 943),
    ("la16", 945),
    ("la19", 842),
    ("la20", 902),
    ("orb02", 888),
    ("orb07", 397),
];
const OPEN_SHOPS: [(&str, Cost); 8] = [
    ("j6-per0-0", 1056),
    ("j6-per0-1", 1045),
    ("j6-per10-2", 1012),
    ("j7-per0-1", 1055),
    ("j7-per10-1", 1000),
    ("j7-per20-2", 1003),
    ("gp07-01", 1159),
    ("tai_7x7_1", 435),
];

/// The same sequences with every task as late as the makespan allows.
fn right_shifted(problem: &Problem, schedule: &Schedule) -> Schedule {
    let (old, mut arcs) = (&schedule.starts, Vec::new());
    arcs.extend(problem.arcs.iter().map(|arc| (arc.from, arc.to, arc.lag)));
    for resource in &problem.resources {
        let mut tasks = resource.tasks.clone();
        tasks.sort_by_key(|&task| old[task]);
        arcs.extend(tasks.windows(2).map(|pair| (pair[0], pair[1], problem.durations[pair[0]])));
    }
    let latest =
        |task: TaskId| schedule.makespan.min(problem.deadlines[task]) - problem.durations[task];
    let mut starts: index_vec::IndexVec<TaskId, Time> = problem.tasks().map(latest).collect();
    while let Some(&(from, to, lag)) = arcs.iter().find(|&&(a, b, lag)| starts[a] + lag > starts[b])
    {
        starts[from] = starts[to] - lag;
    }
    Schedule::new(problem, starts)
}

/// Makes witnesses of a schedule, its right shift and, where they are schedules, their mirror
/// images.
fn add_witnesses(audit: &Audit, model: &Model, schedule: &Schedule) {
    let problem = &audit.problem;
    let mut schedules = vec![schedule.clone(), right_shifted(problem, schedule)];
    if problem.is_reversible() {
        schedules.extend([0, 1].map(|own| mirror_image(problem, &schedules[own])));
    }
    let mut witnesses = audit.witnesses.write().unwrap();
    for schedule in schedules {
        check(model, &schedule).unwrap();
        if witnesses.iter().all(|witness| witness[..] != schedule.starts.raw) {
            witnesses.push(schedule.starts.raw.into());
        }
    }
}

/// Mostly the default rules, which have the fast paths.
fn some_rules(rng: &mut Rng) -> Rules {
    let others = Rules { pairs: true, edge_finding: Sides::Both, ..random_rules(rng) };
    if rng.u8(..3) > 0 { Rules::default() } else { others }
}

/// Walks towards a witness, with a wrong turn at each step, and has every inference explained.
fn dive(audit: &Audit, optimum: Time, rng: &mut Rng) {
    let witness = rng.choice(audit.witnesses.read().unwrap().iter()).unwrap().clone();
    let mut engine = root_of(&audit.problem, some_rules(rng), optimum).unwrap();
    while let Some(lit) = random_decision(rng, &engine) {
        let right = if holds(&engine, &witness, lit) { lit } else { !lit };
        let level = engine.state.level();
        for lit in [!right, right] {
            engine.backtrack(level);
            engine.decide(lit).unwrap();
            let has_failed = propagate(&mut engine).is_err();
            nogoods(rng, &mut engine, has_failed);
        }
    }
}

fn shave(audit: &Audit, optimum: Time, work: u64) {
    let root = root_of(&audit.problem, Rules::default(), optimum).unwrap();
    let (mut shaver, mut bounds) = (Shaver::new(root.clone(), optimum.into()), Vec::new());
    shaver.advance(&mut unlimited_run(), 100 * work, &mut bounds).unwrap();
    bounds.iter().for_each(|bound| clause(&root, bound));
}

/// Audits `rounds` of each kind of search, each for at most `work`. Gives the optimum, and how many
/// explanations, clauses and fixpoints were checked.
fn audited(model: &Model, known: Option<Cost>, rounds: u64, work: u64) -> (Cost, [u64; 3]) {
    let solved = |options| solve(model, &options, &mut |_| ControlFlow::Continue(())).unwrap();
    let limits = Limits { target: known, ..Limits::default() };
    let first = solved(Options { limits, ..Options::default() }).schedule.unwrap();
    let (audit, optimum) = (Audit::open(Problem::new(model).unwrap()), first.cost);
    add_witnesses(&audit, model, &first);
    for seed in 0..rounds {
        let mut rng = Rng::with_seed(seed);
        // Under the optimum as the limit, the witnesses stay in force for the whole search.
        for learns in [true, false] {
            let cuts = rng.usize(..2) == 0;
            let engine = Engine::new(&audit.problem, some_rules(&mut rng)).unwrap();
            let engine = if cuts { engine.with_cut(ReversalCut::Prec) } else { engine };
            let mut search: Box<dyn ExactSearch> = if learns {
                Box::new(Learning::new(engine, seed))
            } else {
                let brancher = FailureDirected::new(&engine, seed);
                Box::new(DepthFirst::new(
                    engine,
                    Box::new(brancher),
                    FailureDirected::RESTARTS,
                    true,
                ))
            };
            let mut context = LocalContext::new(optimum, 100 * work);
            context.raise_bound(optimum);
            search.advance(&mut context, u64::MAX);
            assert_eq!(context.lower_bound(), optimum, "seed {seed}: the optimum was refuted");
            context.best().into_iter().for_each(|best| add_witnesses(&audit, model, &best));
        }
        let search = [Search::Portfolio, Search::Learning, Search::DepthFirst][seed as usize % 3];
        let outcome = solved(Options {
            settings: Settings { search, ..Settings::default() },
            threads: 2 - seed as usize % 2,
            seed,
            limits: Limits { work: Some(2 * work), ..Limits::default() },
            ..Options::default()
        });
        assert!(outcome.lower_bound <= optimum && outcome.status != Status::Infeasible);
        assert!(outcome.schedule.is_none_or(|schedule| schedule.cost >= optimum));
        dive(&audit, optimum as Time, &mut rng);
    }
    shave(&audit, optimum as Time, work);
    (optimum, [&audit.explanations, &audit.clauses, &audit.fixpoints].map(|n| n.load(Relaxed)))
}

/// An open shop whose jobs and machines all have the same load.
fn tight_shop(rng: &mut Rng, size: usize) -> Model {
    let mut rows = vec![vec![1000 / size as i128; size]; size];
    for _ in 0..2 * size * size {
        let [a, b, c, d] = [(); 4].map(|()| rng.usize(..size));
        let moved = if (a, c) == (b, d) { 0 } else { rng.i128(0..rows[a][c].min(rows[b][d])) };
        for (job, machine, sign) in [(a, c, -1), (b, d, -1), (a, d, 1), (b, c, 1)] {
            rows[job][machine] += sign * moved;
        }
    }
    open_shop(&rows)
}

/// A job shop with tasks of no length, machines of uneven size and a few maximum lags.
fn uneven_shop(rng: &mut Rng, jobs: usize, machines: usize) -> Model {
    let mut model = random_plain_shop(rng, (jobs, machines), 99, true);
    for task in &mut model.tasks {
        task.modes[0].duration *= i128::from(rng.u8(..8) > 0);
        task.modes[0].machine =
            if rng.u8(..8) == 0 { rng.usize(..machines).into() } else { task.modes[0].machine };
    }
    for job in 0..jobs {
        let task = job * machines + rng.usize(1..machines);
        let max_lag = Some(rng.i128(0..20));
        model.add(Precedence::new((task - 1).into(), task.into(), 0, max_lag));
    }
    model
}

fn generated(seed: u64, extra: usize) -> Model {
    let rng = &mut Rng::with_seed(seed);
    let mut model = match seed % 3 {
        0 => tight_shop(rng, 5 + extra / 2),
        1 => random_plain_shop(rng, (8 + extra, 8 + extra), 99, true),
        _ => uneven_shop(rng, 7 + extra, 7 + extra),
    };
    // With short tasks, ties are common, and so are the cases in which one step matters.
    for task in model.tasks.iter_mut().filter(|_| seed.is_multiple_of(2)) {
        task.modes[0].duration = (task.modes[0].duration + 9) / 10;
    }
    model
}

/// The file with this name, at any depth under a folder.
fn find_file(folder: &Path, name: &str) -> Option<PathBuf> {
    let mut paths = read_dir(folder).ok()?.flatten().map(|entry| entry.path());
    paths.find_map(|path| if path.ends_with(name) { Some(path) } else { find_file(&path, name) })
}

/// The public instances that are under the folder that `OSCHED_DATA` names, with their optima.
fn benchmarks() -> Vec<(String, Model, Option<Cost>)> {
    let mut shops = Vec::new();
    for (name, optimum) in JOB_SHOPS.into_iter().chain(OPEN_SHOPS) {
        let file = format!("{name}.txt");
        let Some(path) = var_os("OSCHED_DATA").and_then(|data| find_file(Path::new(&data), &file))
        else {
            println!("{name} is skipped: there is no {file} under OSCHED_DATA.");
            continue;
        };
        let text = read_to_string(path).unwrap();
        let numbers = |line: &str| line.split_whitespace().map(|n| n.parse().unwrap()).collect();
        let rows: Vec<Vec<i128>> = text.trim().lines().skip(1).map(numbers).collect();
        let route = |row: &Vec<i128>| row.chunks(2).map(|k| (k[0] as usize, k[1])).collect();
        let model = if OPEN_SHOPS.contains(&(name, optimum)) {
            open_shop(&rows)
        } else {
            job_shop(&rows.iter().map(route).collect::<Vec<_>>())
        };
        shops.push((name.to_owned(), model, Some(optimum)));
    }
    shops
}

#[test]
fn searches_explain_validly_and_keep_every_known_optimum() {
    let counts: Vec<_> = (0..9).map(|seed| audited(&generated(seed, 2), None, 3, 6000).1).collect();
    let totals = [0, 1, 2].map(|kind| counts.iter().map(|own| own[kind]).sum::<u64>());
    assert!(totals.iter().all(|&total| total > 500), "{totals:?}");
}

#[test]
#[ignore = "it takes minutes; scripts/audit runs it"]
fn searches_of_mid_sized_shops_pass_the_audit() {
    let mut shops = benchmarks();
    shops.extend((10..19).map(|seed| (format!("generated {seed}"), generated(seed, 2), None)));
    let line = |name: &str, optimum: &str, [a, b, c]: [String; 3]| {
        println!("{name:14} {optimum:>7} {a:>12} {b:>9} {c:>9}");
    };
    line("shop", "optimum", ["explanations", "clauses", "fixpoints"].map(String::from));
    let mut totals = [0; 3];
    for (name, model, known) in &shops {
        let (optimum, counts) = audited(model, *known, 9, 100_000);
        assert!(known.is_none_or(|known| known == optimum), "{name}");
        line(name, &optimum.to_string(), counts.map(|count| count.to_string()));
        totals = [0, 1, 2].map(|kind| totals[kind] + counts[kind]);
    }
    line("all", "", totals.map(|count| count.to_string()));
}

/// One machine, with the task of length 7 first in the only witness. Each caller takes another
/// second length, since audits find their engines by the problem.
fn with_two_tasks(length: i128, misuse: impl FnOnce(&mut Engine, [SignedVar; 2])) {
    let model = job_shop(&[vec![(0, 7)], vec![(0, length)], vec![(1, 1000)]]);
    let audit = Audit::open(Problem::new(&model).unwrap());
    audit.witnesses.write().unwrap().push([0, 7, 0].into());
    let mut engine = root_of(&audit.problem, Rules::default(), 1000).unwrap();
    misuse(&mut engine, [0, 1].map(|task| SignedVar::start(task.into())));
}

#[test]
#[should_panic(expected = "excludes the schedule")]
fn a_clause_that_excludes_a_witness_is_noticed() {
    with_two_tasks(11, |engine, [a, b]| clause(engine, &[a.at_least(1), b.at_least(8)]));
}

#[test]
#[should_panic(expected = "do not imply")]
fn an_explanation_that_is_one_step_too_weak_is_noticed() {
    with_two_tasks(12, |engine, [a, b]| {
        engine.decide(a.at_most(0)).unwrap();
        engine.state.set(b.at_least(8), Reason::Pair).unwrap();
        explanation(engine, 2, Some(b.at_least(8)), &[a.at_most(0)]);
    });
}
