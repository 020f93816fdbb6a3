//! The rules and their explanations against enumeration, and the forms of a rule against each
//! other.

use fastrand::Rng;

use super::{Engine, Halt};
use crate::compile::Problem;
use crate::disjunctive::lanes::InstructionSet;
use crate::disjunctive::{Rules, Sides};
use crate::model::{Model, Precedence, TaskId, Time};
use crate::state::{Direction, Lit, PairId, Reason, SignedVar};
use crate::testing::{job_shop, random_rules, random_shop, root_of, unlimited_run};

pub(crate) fn propagate(engine: &mut Engine) -> Result<(), Halt> {
    engine.propagate(&mut unlimited_run())
}

/// One machine whose windows leave about `slack` steps of room around a hidden schedule.
fn one_machine(rng: &mut Rng, size: usize, longest: i128, slack: i128) -> Model {
    let mut model =
        job_shop(&(0..size).map(|_| vec![(0, rng.i128(1..=longest))]).collect::<Vec<_>>());
    let mut now = 0;
    for task in &mut model.tasks {
        task.release = (now - rng.i128(0..=slack)).max(0);
        now += task.modes[0].duration;
        task.deadline = Some((now + rng.i128(-1..=slack)).max(0));
    }
    rng.shuffle(&mut model.tasks.raw);
    model
}

/// An open order, or a bound that splits a window.
pub(crate) fn random_decision(rng: &mut Rng, engine: &Engine) -> Option<Lit> {
    let state = &engine.state;
    let vars = (0..state.signed_var_count()).map(SignedVar::new);
    let var = rng.choice(vars.filter(|&var| !state.is_fixed(var)).collect::<Vec<_>>())?;
    Some(var.at_least(rng.i32(state.lower(var) + 1..=state.upper(var))))
}

/// Every vector of starts that obeys the problem, by trying each start of each task.
fn all_schedules(problem: &Problem, starts: &mut Vec<Time>, found: &mut Vec<Vec<Time>>) {
    let task = TaskId::new(starts.len());
    let Some(&duration) = problem.durations.get(task) else { return found.push(starts.clone()) };
    for start in problem.releases[task]..=problem.deadlines[task] - duration {
        starts.push(start);
        let at = |task: TaskId| starts[task.index()];
        let mut arcs = problem.arcs.iter().filter(|arc| arc.from.max(arc.to) == task);
        let shared = problem.resources.iter().filter(|resource| resource.tasks.contains(&task));
        let mut rivals = shared.flat_map(|r| &r.tasks).filter(|&&other| other < task);
        if arcs.all(|arc| at(arc.to) >= at(arc.from) + arc.lag)
            && rivals.all(|&k| at(k) >= start + duration || at(k) + problem.durations[k] <= start)
        {
            all_schedules(problem, starts, found);
        }
        starts.pop();
    }
}

pub(crate) fn holds(engine: &Engine, starts: &[Time], lit: Lit) -> bool {
    match engine.ordered_tasks(lit) {
        Some((first, second)) => starts[first.index()] < starts[second.index()],
        None => starts[lit.var.index() / 2] * [1, -1][lit.var.index() % 2] >= lit.bound,
    }
}

/// Dives at random through small shops, and shows `inspect` each node, all schedules, and those
/// that obey the decisions.
fn dive(seeds: u64, mut inspect: impl FnMut(u64, &mut Engine, bool, &[Vec<Time>], &[&Vec<Time>])) {
    for seed in 0..seeds {
        let mut rng = Rng::with_seed(seed);
        let mut model = one_machine(&mut rng, 3 + seed as usize % 4, 4, 9);
        if seed % 2 == 0 {
            model = random_shop(&mut rng, 5);
            model
                .tasks
                .iter_mut()
                .for_each(|task| task.modes[0].duration = task.modes[0].duration.min(4));
            model.tasks.iter_mut().for_each(|task| task.deadline = Some(10));
        }
        let problem = Problem::new(&model).unwrap();
        let mut all = Vec::new();
        all_schedules(&problem, &mut Vec::new(), &mut all);
        let Ok(mut engine) = Engine::new(&problem, random_rules(&mut rng)) else {
            assert!(all.is_empty(), "seed {seed}");
            continue;
        };
        engine.kernel.most_for_lanes = rng.usize(..12);
        let mut left: Vec<_> = all.iter().collect();
        loop {
            let has_failed = propagate(&mut engine).is_err();
            inspect(seed, &mut engine, has_failed, &all, &left);
            let Some(lit) = random_decision(&mut rng, &engine).filter(|_| !has_failed) else {
                break;
            };
            engine.decide(lit).unwrap();
            left.retain(|starts| holds(&engine, starts, lit));
        }
    }
}

#[test]
fn no_rule_removes_a_schedule() {
    dive(2500, |seed, engine, has_failed, _, left| {
        assert!(!has_failed || left.is_empty(), "seed {seed}");
        for var in (0..engine.state.signed_var_count()).map(SignedVar::new) {
            let lit = var.at_least(engine.state.lower(var));
            if engine.ordered_tasks(lit).is_none() || engine.state.is_fixed(var) && is_up(lit) {
                assert!(left.iter().all(|starts| holds(engine, starts, lit)), "seed {seed}");
            }
        }
    });
}

/// Whether a bound of a Boolean says more than its initial one.
fn is_up(lit: Lit) -> bool {
    lit.bound + (lit.var.index() % 2) as Time == 1
}

/// For each inference of the current level and for its failure, literals that the explanation says
/// cannot all hold. Checks that the explanation held before.
pub(crate) fn nogoods(
    rng: &mut Rng,
    engine: &mut Engine,
    has_failed: bool,
) -> Vec<(Reason, Vec<Lit>)> {
    let mut nogoods = Vec::new();
    for position in
        engine.state.start_of_level(engine.state.level()) + 1..engine.state.trail().len()
    {
        let (mut lits, event) = (Vec::new(), engine.state.trail()[position]);
        if event.reason.is_posted() {
            continue;
        }
        let lit = event.lit.var.at_least(rng.i32(event.old + 1..=event.lit.bound));
        engine.explain(position, lit, &mut lits);
        assert!(lits.iter().all(|&lit| engine.state.cause(lit) < position), "{event:?}");
        lits.push(!lit);
        nogoods.push((event.reason, lits));
    }
    if has_failed {
        let mut lits = Vec::new();
        engine.explain_conflict(&mut lits);
        assert!(lits.iter().all(|&lit| engine.state.is_true(lit)));
        nogoods.push((engine.state.conflict().1, lits));
    }
    nogoods
}

#[test]
fn every_explanation_held_before_and_implies_its_literal_in_all_schedules() {
    let mut kinds = std::collections::HashSet::new();
    dive(5000, |seed, engine, has_failed, all, _| {
        if !engine.rules.pairs || engine.state.level() == 0 {
            return;
        }
        for (reason, reasons) in nogoods(&mut Rng::with_seed(seed), engine, has_failed) {
            let refutes =
                |starts: &Vec<Time>| reasons.iter().all(|&lit| holds(engine, starts, lit));
            assert!(!all.iter().any(refutes), "seed {seed}: {reason:?}");
            kinds.insert(std::mem::discriminant(&reason));
        }
    });
    assert!(kinds.contains(&std::mem::discriminant(&Reason::Path)) && kinds.len() >= 7);
}

/// Checks a resource in one direction against each rule's definition, over all subsets.
fn assert_at_fixpoint(engine: &Engine, direction: Direction, seed: u64) {
    let (unary, state, rules) = (&engine.unaries[0], &engine.state, &engine.rules);
    let size = unary.size();
    let (est, lct) = (|k| unary.est(state, direction, k), |k| unary.lct(state, direction, k));
    let length = |k: usize| unary.durations[k];
    for subset in 1..1_u32 << size {
        let set = || (0..size).filter(|k| subset >> k & 1 == 1);
        let (from, by) = (set().map(est).min().unwrap(), set().map(lct).max().unwrap());
        let load: Time = set().map(length).sum();
        let finds_edges = rules.edge_finding.has_last(direction);
        assert!(from + load <= by || !(rules.overload || finds_edges), "seed {seed}");
        for i in (0..size).filter(|i| subset >> i & 1 == 0) {
            let is_detected = |k| est(i) + length(i) > lct(k) - length(k);
            let is_known = |k| state.is_true(unary.precedes(direction, k, i));
            let follows_all = finds_edges && from.min(est(i)) + load + length(i) > by
                || rules.detectable_precedences && set().all(is_detected)
                || (rules.precedence_energy || set().count() == 1) && set().all(is_known);
            assert!(!follows_all || est(i) >= from + load, "seed {seed}");
            assert!(!rules.pairs || set().all(|k| !is_detected(k) || is_known(k)), "seed {seed}");
            if rules.not_first_not_last.has_last(direction) && from + load > lct(i) - length(i) {
                assert!(set().any(|k| lct(i) <= lct(k) - length(k)), "seed {seed}");
            }
        }
    }
}

#[test]
fn each_rule_reaches_the_fixpoint_of_its_definition() {
    for seed in 0..4000 {
        let mut rng = Rng::with_seed(seed);
        let problem = Problem::new(&one_machine(&mut rng, 2 + seed as usize % 6, 9, 20)).unwrap();
        let Ok(mut engine) = Engine::new(&problem, random_rules(&mut rng)) else {
            continue;
        };
        engine.kernel.most_for_lanes = rng.usize(..12);
        while propagate(&mut engine).is_ok() {
            Direction::BOTH.into_iter().for_each(|way| assert_at_fixpoint(&engine, way, seed));
            let Some(lit) = random_decision(&mut rng, &engine) else { break };
            engine.decide(lit).unwrap();
        }
    }
}

#[test]
fn trees_and_every_instruction_set_reach_the_same_fixpoint_on_any_size() {
    let mut compared = 0;
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let size = [rng.usize(2..=18), rng.usize(30..=34), rng.usize(62..=70)][seed as usize % 3];
        let problem = Problem::new(&one_machine(&mut rng, size, 30, 150)).unwrap();
        let rules = Rules { edge_finding: Sides::Both, ..random_rules(&mut rng) };
        let Ok(engine) = Engine::new(&problem, rules) else { continue };
        let forms = InstructionSet::available().flat_map(|set| [(set, 0), (set, usize::MAX)]);
        let mut fixpoints = forms.map(|form| {
            let (mut engine, mut rng, mut path) = (engine.clone(), rng.clone(), Vec::new());
            (engine.kernel.instruction_set, engine.kernel.most_for_lanes) = form;
            while path.len() < 6 && propagate(&mut engine).is_ok() {
                let state = &engine.state;
                path.push(
                    problem.tasks().map(|t| (state.est(t), state.lst(t))).collect::<Vec<_>>(),
                );
                let start = SignedVar::start(rng.usize(..size).into());
                let var = start.facing(Direction::of_parity(path.len()));
                engine.decide(var.at_least(state.lower(var).midpoint(state.upper(var)))).unwrap();
            }
            path
        });
        let first = fixpoints.next().unwrap();
        assert!(fixpoints.all(|other| other == first), "seed {seed}");
        compared += first.len();
    }
    assert!(compared > 1500);
}

#[test]
fn the_graph_keeps_its_closure_and_order_through_backtracking() {
    for seed in 0..500 {
        let mut rng = Rng::with_seed(seed);
        let problem = Problem::new(&random_shop(&mut rng, 40)).unwrap();
        let rules = Rules { precedence_graph: true, ..Rules::NONE };
        let Ok(mut engine) = Engine::new(&problem, rules) else { continue };
        let pairs = engine.state.orders().pair_count();
        if pairs == 0 || propagate(&mut engine).is_err() {
            continue;
        }
        for _ in 0..20 {
            let (lit, level) =
                (engine.state.orders().lit(PairId::new(rng.usize(..pairs))), engine.state.level());
            let decided = engine.decide(if rng.bool() { lit } else { !lit });
            if decided.is_err() || propagate(&mut engine).is_err() || rng.u8(..8) == 0 {
                engine.backtrack(rng.usize(level / 2..=level));
            }
            engine.kernel.graph.as_ref().unwrap().assert_consistent();
        }
    }
}

#[test]
fn a_cycle_of_no_length_is_no_failure() {
    let mut model = job_shop(&[vec![(0, 2)], vec![(0, 3)]]);
    model.add(Precedence::new(0.into(), 1.into(), 0, Some(0)));
    let problem = Problem::new(&model).unwrap();
    let mut engine = root_of(&problem, Rules::default(), 5).unwrap();
    assert!(engine.check_cycles(100).is_ok());
}

#[test]
fn a_chain_with_negative_lags_leaves_its_ends_in_either_order() {
    let mut model = job_shop(&[vec![(0, 1)], vec![(1, 0)], vec![(0, 1)]]);
    (0..2).for_each(|k| model.add(Precedence::new(k.into(), (k + 1).into(), -1, None)));
    model.tasks[2].deadline = Some(1);
    assert!(root_of(&Problem::new(&model).unwrap(), Rules::default(), 2).is_some());
}

#[test]
fn a_clause_with_two_bounds_on_one_start_implies_the_weaker() {
    let problem = Problem::new(&job_shop(&[vec![(0, 9)], vec![(1, 9)]])).unwrap();
    let mut engine = root_of(&problem, Rules::default(), 18).unwrap();
    let [a, b] = [0, 1].map(|task| SignedVar::start(task.into()));
    engine.add_clause(vec![a.at_least(5), b.at_least(4), a.at_least(3)], 2).unwrap();
    engine.decide(b.at_most(3)).unwrap();
    propagate(&mut engine).unwrap();
    assert_eq!(engine.state.lower(a), 3);
}

#[test]
fn equal_windows_that_are_one_step_too_short_fail() {
    let rows = [0, 0, 0, 1, 1].map(|machine| vec![(machine, 2)]);
    let problem = Problem::new(&job_shop(&rows)).unwrap();
    assert_eq!(
        [5, 6].map(|limit| root_of(&problem, Rules::default(), limit).is_some()),
        [false, true]
    );
}
