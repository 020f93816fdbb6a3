//! An engine that keeps no reasons, against one that does.

use fastrand::Rng;

use super::{Rules, Sides};
use crate::compile::Problem;
use crate::context::{LocalContext, SearchContext};
use crate::disjunctive::lanes::{InstructionSet, LATEST_NARROW};
use crate::engine::tests::{propagate, random_decision};
use crate::engine::{Engine, Halt};
use crate::model::{Model, Time};
use crate::state::{PairId, Reason, SignedVar};
use crate::testing::{open_shop, root_of};

/// An open shop that may have tasks of no length, fall into blocks that share no machine, and have
/// its horizon at the limit of the narrow lanes.
fn any_open_shop(rng: &mut Rng) -> Model {
    let jobs = rng.usize(3..=9);
    let machines = if rng.bool() { jobs } else { rng.usize(3..=9) };
    let blocks = if jobs <= 5 { rng.usize(1..=5) } else { 1 };
    let (least, most) = (rng.i128(0..=1), [3, 30, 400][rng.usize(..3)]);
    let mut row = || Vec::from_iter((0..machines).map(|_| rng.i128(least..=most)));
    let mut model = open_shop(&Vec::from_iter((0..blocks * jobs).map(|_| row())));
    model.machines *= blocks;
    model
        .tasks
        .iter_mut()
        .for_each(|task| task.modes[0].machine += task.job.index() / jobs * machines);
    let work: i128 = model.tasks.iter().map(|task| task.modes[0].duration).sum();
    if rng.u8(..4) == 0 {
        let release = (i128::from(LATEST_NARROW) + rng.i128(-1..=1) - work).max(0);
        model.tasks.iter_mut().for_each(|task| task.release = release);
    }
    model
}

fn bounds(engine: &Engine) -> Vec<Time> {
    let vars = (0..engine.state.signed_var_count()).map(SignedVar::new);
    vars.map(|var| engine.state.lower(var)).collect()
}

#[test]
fn the_untrailed_sweeps_reach_the_same_fixpoints_and_failures() {
    let (mut untrailed, mut failures) = (0, 0);
    for seed in 0..900 {
        let mut rng = Rng::with_seed(seed);
        let problem = Problem::new(&any_open_shop(&mut rng)).unwrap();
        let edge_finding = [Sides::None, Sides::Both][rng.usize(..2)];
        let rules = Rules { edge_finding, ..Rules::default() };
        let load = crate::bound::first_bound(&problem) as Time;
        let limit = [problem.horizon, load + rng.i32(0..=load / 20)][usize::from(rng.u8(..4) > 0)];
        let Some(mut plain) = root_of(&problem, rules, limit) else { continue };
        let fast = |instruction_set| {
            let mut engine = plain.clone();
            engine.kernel.instruction_set = instruction_set;
            engine.disable_explanations();
            engine
                .kernel
                .untrailed
                .iter_mut()
                .filter(|_| seed % 4 == 0)
                .for_each(|own| own.most_sweeps = 7);
            engine
        };
        let mut others: Vec<_> = InstructionSet::available().map(fast).collect();
        for _ in 0..60 {
            let Some(lit) = random_decision(&mut rng, &plain) else { break };
            let level = plain.state.level();
            plain.decide(lit).unwrap();
            let result = propagate(&mut plain);
            for other in &mut others {
                other.decide(lit).unwrap();
                assert_eq!(propagate(other), result, "seed {seed}");
                assert!(result.is_err() || bounds(other) == bounds(&plain), "seed {seed}");
            }
            let (trail, conflict) = (others[0].state.trail(), others[0].state.conflict().1);
            untrailed += u32::from(trail[trail.len() - 1].reason == Reason::Unexplained);
            if result.is_err() {
                failures += u32::from(conflict == Reason::Unexplained);
                let level = rng.usize(level.saturating_sub(2)..=level);
                others.iter_mut().chain([&mut plain]).for_each(|engine| engine.backtrack(level));
            }
        }
    }
    assert!(untrailed > 5000 && failures > 500, "{untrailed}, {failures}");
}

#[test]
fn a_cycle_off_the_trail_fails_long_before_the_bounds_meet() {
    let mut model = open_shop(&vec![vec![1; 4]; 4]);
    model.tasks[15].release = 30_000;
    let problem = Problem::new(&model).unwrap();
    let mut engine = Engine::new(&problem, Rules::default()).unwrap();
    engine.disable_explanations();
    assert!(engine.kernel.untrailed.is_some());
    engine.state.push_level();
    for (first, second) in [(0, 1), (1, 5), (5, 4), (4, 0)] {
        let pairs = (0..engine.state.orders().pair_count()).map(PairId::new);
        let mut lits = pairs.map(|pair| engine.state.orders().lit(pair)).flat_map(|l| [l, !l]);
        let lit =
            lits.find(|&lit| engine.ordered_tasks(lit) == Some((first.into(), second.into())));
        engine.state.set(lit.unwrap(), Reason::Decision).unwrap();
    }
    let mut context = LocalContext::new(problem.ceiling(), 100_000);
    assert_eq!(engine.propagate(&mut context), Err(Halt::Conflict));
    assert_eq!(engine.state.conflict().1, Reason::Cycle);
    assert!(!context.is_over());
}
