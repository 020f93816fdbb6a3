//! Whole solves against brute force.

use std::ops::ControlFlow;

use fastrand::Rng;

use super::*;
use crate::compile::Problem;
use crate::context::{LocalContext, SearchContext};
use crate::disjunctive::{Rules, Sides};
use crate::engine::Engine;
use crate::model::{Cost, Downtime, Hint, Model, Placement, Precedence, Time};
use crate::testing::{
    all_schedules, brute_force, job_shop, open_shop, random_plain_shop, random_rules, random_shop,
    random_workshop, stretch, tiny_workshop,
};

const SEARCHES: [Search; 3] = [Search::Portfolio, Search::DepthFirst, Search::Learning];

fn solved(model: &Model, options: &Options) -> Outcome {
    solve(model, options, &mut |_| ControlFlow::Continue(())).unwrap()
}

/// The optimum, or `None` for a proof that there is no schedule.
fn least_cost(model: &Model, options: &Options) -> Option<Cost> {
    // A search that runs away fails the test instead of hanging it.
    let limits = Limits { work: options.limits.work.or(Some(2_000_000)), ..options.limits };
    let outcome = solved(model, &Options { limits, ..options.clone() });
    assert_eq!(outcome.stop_reason, StopReason::Proof, "{options:?} {model:?}");
    let cost = outcome.schedule.map(|schedule| schedule.cost);
    assert_eq!(outcome.status, if cost.is_some() { Status::Optimal } else { Status::Infeasible });
    assert!(cost.is_none_or(|cost| cost == outcome.lower_bound));
    cost
}

fn proved(model: &Model, options: &Options) -> Option<Time> {
    least_cost(model, options).map(|makespan| makespan as Time)
}

fn workshop_options(rng: &mut Rng, search: Search) -> Options {
    let mut options = random_options(rng, search);
    let Settings { rules, first_schedule, .. } = &mut options.settings;
    (rules.pairs, rules.precedence_graph) = (true, false);
    *first_schedule = if rng.bool() { FirstSchedule::Auto } else { FirstSchedule::None };
    options
}

fn random_options(rng: &mut Rng, search: Search) -> Options {
    let mut rules = if rng.bool() { Rules::default() } else { random_rules(rng) };
    rules.pairs |= search != Search::DepthFirst;
    let first = [FirstSchedule::None, FirstSchedule::None, FirstSchedule::Lpt, FirstSchedule::Auto];
    let settings = Settings {
        search,
        rules,
        symmetry_cut: [SymmetryCut::Auto, SymmetryCut::None][usize::from(rng.u8(..4) == 0)],
        first_schedule: first[rng.usize(..first.len())],
        ..Settings::default()
    };
    Options {
        settings,
        threads: 1 + usize::from(rng.u8(..8) == 0),
        seed: rng.u64(..),
        ..Options::default()
    }
}

#[test]
fn every_search_agrees_with_brute_force() {
    for seed in 0..6000 {
        let mut rng = Rng::with_seed(seed);
        let model = random_shop(&mut rng, 2 + seed as usize % 7);
        let optimum = brute_force(&Problem::new(&model).unwrap());
        for search in SEARCHES {
            let options = random_options(&mut rng, search);
            assert_eq!(proved(&model, &options), optimum, "seed {seed}, {options:?}");
        }
    }
}

#[test]
fn the_searches_agree_on_shops_that_need_restarts_and_long_clauses() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let model = match seed % 3 {
            0 => random_plain_shop(&mut rng, (5, 5), 99, false),
            1 => random_plain_shop(&mut rng, (8, 7), 99, true),
            _ => random_shop(&mut rng, 14),
        };
        let optimum = proved(&model, &Options::default());
        for search in SEARCHES {
            let mut options = random_options(&mut rng, search);
            let rules = &mut options.settings.rules;
            (rules.pairs, rules.edge_finding) = (true, Sides::Both);
            assert_eq!(proved(&model, &options), optimum, "seed {seed}, {options:?}");
        }
    }
}

#[test]
fn cycles_fail_at_once_however_long_the_horizon() {
    // Three short tasks, each within two steps of the others, beside one of 10^9 steps.
    let mut tight = job_shop(&[vec![(0, 2)], vec![(0, 2)], vec![(0, 2)], vec![(1, 1_000_000_000)]]);
    let mut cyclic = tight.clone();
    for (before, after) in [(0, 1), (1, 2), (2, 0)] {
        let (before, after) = (before.into(), after.into());
        tight.add(Precedence::new(before, after, -5, Some(1)));
        cyclic.add(Precedence::new(before, after, 0, None));
    }
    for (model, search, precedence_graph) in [&tight, &cyclic]
        .into_iter()
        .flat_map(|model| SEARCHES.map(|search| (model, search)))
        .flat_map(|(a, b)| [(a, b, false), (a, b, true)])
    {
        let rules = Rules { precedence_graph, ..Rules::default() };
        let options = Options {
            settings: Settings { search, rules, ..Settings::default() },
            limits: Limits { work: Some(20_000), ..Limits::default() },
            ..Options::default()
        };
        assert_eq!(proved(model, &options), None, "{options:?}");
    }
}

#[test]
fn times_up_to_the_limit_do_not_overflow() {
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let small = random_shop(&mut rng, 7);
        let problem = Problem::new(&small).unwrap();
        let deadlines = small.tasks.iter().filter_map(|task| task.deadline);
        let lags =
            small.precedences().into_iter().flat_map(|p| [p.min_lag.abs(), p.max_lag.unwrap_or(0)]);
        let longest = deadlines.chain(lags).fold(i128::from(problem.horizon).max(1), i128::max);
        let factor = i128::from(crate::model::MAX_TIME) / longest;
        let mut large = small.clone();
        stretch(&mut large, factor);
        let optimum = brute_force(&problem).map(|optimum| optimum * factor as Time);
        for search in SEARCHES {
            assert_eq!(proved(&large, &random_options(&mut rng, search)), optimum, "seed {seed}");
        }
    }
}

#[test]
fn the_start_cut_is_refused_where_it_would_lose_the_optimum() {
    let mut model = open_shop(&[vec![3], vec![2]]);
    model.tasks[0].release = 2;
    let settings = Settings { symmetry_cut: SymmetryCut::Start, ..Settings::default() };
    let refusal = solve(&model, &Options { settings, ..Options::default() }, &mut |_| {
        ControlFlow::Continue(())
    });
    assert!(matches!(refusal, Err(SolveError::Refused(_))));
    assert_eq!(proved(&model, &Options::default()), Some(5));
}

#[test]
fn one_thread_repeats_its_run() {
    let model = random_plain_shop(&mut Rng::with_seed(1), (15, 15), 99, true);
    let limits = Limits { work: Some(30_000), ..Limits::default() };
    let context = |seed| {
        let outcome = solved(&model, &Options { seed, limits, ..Options::default() });
        assert_eq!(outcome.stop_reason, StopReason::WorkLimit);
        (outcome.schedule, outcome.lower_bound, outcome.work, outcome.counters)
    };
    assert_eq!(context(1), context(1));
    assert_ne!(context(1), context(2));
}

#[test]
fn workshops_agree_with_trying_every_schedule() {
    let mut feasible = 0;
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let model = tiny_workshop(&mut rng, 9);
        let optimum = all_schedules(&model, 9).iter().map(|schedule| schedule.cost).min();
        feasible += u32::from(optimum.is_some());
        for search in SEARCHES {
            let options = workshop_options(&mut rng, search);
            assert_eq!(least_cost(&model, &options), optimum, "seed {seed}, {options:?}");
        }
    }
    assert!(feasible > 700);
}

#[test]
fn the_searches_agree_on_larger_workshops() {
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let model = random_workshop(&mut rng, 7);
        let optimum = least_cost(&model, &Options::default());
        for search in SEARCHES {
            let options = workshop_options(&mut rng, search);
            assert_eq!(least_cost(&model, &options), optimum, "seed {seed}, {options:?}");
        }
    }
}

#[test]
fn a_feasible_start_is_kept_before_any_search_and_a_shifted_one_is_repaired() {
    let mut repaired = 0;
    for seed in 0..500 {
        let mut rng = Rng::with_seed(seed);
        let model = tiny_workshop(&mut rng, 9);
        let Some(old) = rng.choice(all_schedules(&model, 9)) else { continue };
        let from = |delay| {
            let hint = |(start, at): (&Time, &Placement)| {
                Some(Hint {
                    start: start + delay,
                    machine: Some(at.machine),
                    operator: at.operator,
                })
            };
            let start = old.starts.iter().zip(&old.placements).map(hint).collect();
            solved(
                &model,
                &Options {
                    start,
                    limits: Limits { work: Some(0), ..Limits::default() },
                    ..Options::default()
                },
            )
        };
        assert!(from(0).schedule.is_some_and(|best| best.cost <= old.cost), "seed {seed}");
        repaired += u32::from(from(50).counters.contains(&("start.repaired".into(), 1)));
    }
    assert!(repaired > 250);
}

#[test]
fn plain_misfits_are_found_on_shops_too_large_for_orders() {
    let model = job_shop(&vec![vec![(0, 2)]; 2100]);
    let (mut clash, mut stopped) = (model.clone(), model);
    for task in [&mut stopped.tasks[0]].into_iter().chain(&mut clash.tasks.raw[..2]) {
        (task.release, task.pin.start) = (5, Some(5));
    }
    stopped.add(Downtime { machines: vec![0.into()], stops: vec![(6, 7)] });
    assert_eq!([&clash, &stopped].map(|model| least_cost(model, &Options::default())), [None; 2]);
}

#[test]
fn the_ascent_alone_refutes_the_last_target_and_no_more() {
    // Shaving refutes the last target of all but the first.
    for seed in [1, 12, 14, 15] {
        let mut model = random_plain_shop(&mut Rng::with_seed(seed), (10, 10), 99, true);
        // Routes in two stages are much harder.
        model.tasks.raw.sort_by_key(|task| (task.job, task.modes[0].machine >= 5));
        let (problem, optimum) =
            (Problem::new(&model).unwrap(), least_cost(&model, &Options::default()).unwrap());
        let engine = Engine::new(&problem, Rules::default()).unwrap();
        let (mut bound_search, mut context) = (
            lower_bound_search::LowerBoundSearch::new(engine, seed),
            LocalContext::new(optimum - 1, u64::MAX),
        );
        context.raise_bound(optimum - 1);
        // The first turn makes the target a hard one, so the second goes to shaving.
        for turn in [700_000, u64::MAX] {
            bound_search.advance(&mut context, turn);
        }
        assert_eq!((context.best(), context.lower_bound()), (None, optimum), "seed {seed}");
    }
}
