//! The propagators' inferences and explanations against every schedule of tiny workshops.

use std::collections::HashSet;

use fastrand::Rng;

use crate::check::check;
use crate::compile::{Owner, Problem};
use crate::context::{LocalContext, SearchContext};
use crate::disjunctive::Rules;
use crate::engine::Engine;
use crate::engine::tests::{nogoods, propagate, random_decision};
use crate::improve::list_schedules;
use crate::model::{Constraint, Cost, Mode, Model, Schedule, Setup, TaskId, Time};
use crate::search::{DepthFirst, ExactSearch, FailureDirected};
use crate::state::{Direction, Lit, Reason, SignedVar};
use crate::testing::{
    all_schedules, job_shop, random_plain_shop, random_rules, random_workshop, root_of,
    tiny_workshop,
};

const HORIZON: Time = 10;

/// The least and the greatest value that each variable can have in a schedule. An order between
/// tasks that are not both there is free, and so are the further variables.
fn ranges(model: &Model, engine: &Engine, schedule: &Schedule) -> Vec<(Time, Time)> {
    let (problem, orders) = (engine.problem, engine.state.orders());
    let workshop = problem.workshop.as_ref().unwrap();
    let mut times: Vec<Time> = schedule
        .starts
        .iter()
        .copied()
        .chain(std::iter::repeat(0))
        .take(problem.task_count())
        .collect();
    for (operation, placement) in workshop.operations.iter().zip(&schedule.placements) {
        times[operation.end.task.index()] = placement.end - operation.end.offset;
    }
    for arc in problem.arcs.iter().filter(|arc| arc.to >= model.tasks.len()) {
        times[arc.to.index()] = times[arc.to.index()].max(times[arc.from.index()] + arc.lag);
    }
    let mut ranges: Vec<_> = times.iter().map(|&time| (time, time)).collect();
    ranges.resize(engine.state.signed_var_count() / 2, (0, 1));
    let mut fix =
        |lit: Lit, value: bool| ranges[lit.var.index() / 2] = (value.into(), value.into());
    let uses = |task: TaskId, machine| schedule.placements[task].machines().any(|m| m == machine);
    for (task, operation) in workshop.operations.iter_enumerated() {
        for choice in operation.machines.iter().chain(&operation.operators) {
            choice
                .presence
                .iter()
                .for_each(|&s| fix(orders.presence(s), uses(task, choice.machine)));
        }
    }
    for (unary, resource) in engine.unaries.iter().zip(&problem.resources) {
        let is_there = |member: usize| {
            let task = unary.tasks[member];
            schedule.placements[task].end > schedule.starts[task]
                && !matches!(resource.owner, Owner::Machine(m) if !uses(task, m))
        };
        for high in 0..unary.size() {
            unary.presence(high).iter().filter(|_| is_there(high)).for_each(|&lit| fix(lit, true));
            for low in (0..high).filter(|&low| is_there(low) && is_there(high)) {
                let [a, b] = [low, high].map(|member| schedule.starts[unary.tasks[member]]);
                fix(unary.precedes(Direction::Forward, low, high), a < b);
            }
            if schedule.placements[unary.tasks[high]].end > schedule.starts[unary.tasks[high]]
                && !is_there(high)
            {
                fix(unary.presence(high).unwrap(), false);
            }
        }
    }
    ranges
}

/// Whether a literal holds whatever the free variables are.
fn must_hold(ranges: &[(Time, Time)], lit: Lit) -> bool {
    let (least, greatest) = ranges[lit.var.index() / 2];
    [least, -greatest][lit.var.index() % 2] >= lit.bound
}

#[test]
fn no_schedule_within_the_limit_contradicts_an_explanation() {
    let mut kinds = HashSet::new();
    for seed in 0..2500 {
        let mut rng = Rng::with_seed(seed);
        let model = tiny_workshop(&mut rng, HORIZON);
        let problem = Problem::general(&model, HORIZON).unwrap();
        let rules = Rules { pairs: true, precedence_graph: false, ..random_rules(&mut rng) };
        let Ok(mut engine) = Engine::new(&problem, rules) else { continue };
        let mut schedules = all_schedules(&model, HORIZON);
        let Some(limit) = rng.choice(&schedules).map(|schedule| schedule.cost) else { continue };
        schedules.retain(|schedule| schedule.cost <= limit);
        let mut all: Vec<_> = schedules.iter().map(|s| ranges(&model, &engine, s)).collect();
        let clauses = &problem.workshop.as_ref().unwrap().clauses;
        let lit = |&(presence, value): &_| {
            [!engine.state.orders().presence(presence), engine.state.orders().presence(presence)]
                [usize::from(value)]
        };
        all.retain(|ranges| clauses.iter().all(|c| !c.iter().all(|s| must_hold(ranges, !lit(s)))));
        assert!(!all.is_empty(), "seed {seed}: the cut for identical machines lost the limit");

        engine.restrict(limit).unwrap();
        propagate(&mut engine).unwrap();
        let vars = (0..engine.state.signed_var_count()).map(SignedVar::new);
        let mut facts = vars.map(|var| var.at_least(engine.state.lower(var)));
        assert!(
            facts.all(|fact| !all.iter().any(|ranges| must_hold(ranges, !fact))),
            "seed {seed}"
        );

        for _ in 0..12 {
            let Some(decision) = random_decision(&mut rng, &engine) else { break };
            engine.decide(decision).unwrap();
            let has_failed = propagate(&mut engine).is_err();
            for (reason, lits) in nogoods(&mut rng, &mut engine, has_failed) {
                let refutes = |ranges: &Vec<_>| lits.iter().all(|&lit| must_hold(ranges, lit));
                assert!(!all.iter().any(refutes), "seed {seed}: {reason:?}");
                kinds.insert(std::mem::discriminant(&reason));
            }
            if has_failed {
                engine.backtrack(0);
            }
        }
    }
    let own = [Reason::Stored(0), Reason::Shifted(0), Reason::Propagator(0, 0)];
    assert!(own.iter().all(|reason| kinds.contains(&std::mem::discriminant(reason))));
}

/// A workshop too large to enumerate: any, or one that is rich in choices, setups or permutations.
fn crowded_workshop(rng: &mut Rng) -> Model {
    let kind = rng.u8(..5);
    if kind < 2 {
        return random_workshop(rng, 8);
    }
    let size = if kind == 2 { (5, 3) } else { (rng.usize(3..=7), rng.usize(1..=2)) };
    let mut model = random_plain_shop(rng, size, 5, true);
    if kind == 2 {
        model.add(Constraint::Permutation);
        model.tasks.raw.sort_by_key(|task| (task.job, task.modes[0].machine));
        model.tasks.retain(|_| rng.u8(..3) > 0);
        return model;
    }
    model.machines += 1;
    for task in &mut model.tasks {
        let own = task.modes[0].machine;
        for other in (0..model.machines).filter(|&other| other != own.index()) {
            if rng.u8(..3) > 0 {
                task.modes.push(Mode { machine: other.into(), duration: rng.i128(1..=5) });
            }
        }
        (task.family, task.release) = (Some(rng.usize(..4).into()), rng.i128(-6..=3).max(0));
    }
    for machine in (0..model.machines).filter(|_| kind == 4) {
        for (from, to) in (0..5).flat_map(|from| (0..4).map(move |to| (from, to))) {
            let (from, time) =
                ((from < 4).then(|| from.into()), [0, 1, 2, 2, 3, 9][rng.usize(..6)]);
            model.add(vec![Setup { machine: machine.into(), from, to: to.into(), time }]);
        }
    }
    model
}

/// Whether a search finds a schedule within the limit that obeys the literals. It reads no reason.
fn is_obeyed(root: &mut Engine, limit: Cost, lits: &[Lit]) -> bool {
    let post = |engine: &mut Engine| {
        lits.iter().all(|&lit| engine.state.set(lit, Reason::Decision).is_ok())
            && propagate(engine).is_ok()
    };
    root.state.push_level();
    let stands = post(root);
    root.backtrack(0);
    stands && {
        let (mut engine, mut context) = (root.clone(), LocalContext::new(limit, 100_000));
        post(&mut engine);
        let brancher = FailureDirected::new(&engine, 0);
        DepthFirst::new(engine, Box::new(brancher), FailureDirected::RESTARTS, true)
            .advance(&mut context, 100_000);
        context.best().is_some()
    }
}

#[test]
fn crowded_workshops_keep_a_known_schedule_and_no_search_contradicts_an_explanation() {
    let mut explained = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let model = crowded_workshop(rng);
        let problem = Problem::general(&model, 0).unwrap();
        let mut context = LocalContext::new(problem.ceiling(), 20_000);
        list_schedules(&model, &problem, &mut context);
        // The cut for identical machines may keep another schedule in place of this one.
        let has_no_cut = problem.workshop.as_ref().unwrap().clauses.is_empty();
        let Some(known) = context.best().filter(|_| has_no_cut) else { continue };
        check(&model, &known).unwrap();
        let limit = known.cost + [0, 0, 3, 10][rng.usize(..4)];
        let mut root = Engine::new(&problem, Rules::default()).unwrap();
        root.restrict(limit).unwrap();
        assert!(propagate(&mut root).is_ok(), "seed {seed}");
        let (mut engine, ranges) = (root.clone(), ranges(&model, &root, &known));
        // The first walk heads for the known schedule, and the others go anywhere.
        for walk in 0..3 {
            engine.backtrack(0);
            while let Some(lit) = random_decision(rng, &engine) {
                let lit = if walk == 0 && !must_hold(&ranges, lit) { !lit } else { lit };
                if walk == 0 && !must_hold(&ranges, lit) {
                    match rng.u8(..20) {
                        0 => break,
                        _ => continue,
                    }
                }
                engine.decide(lit).unwrap();
                // A short horizon never lets bounds converge slowly enough to trigger this check.
                let has_failed =
                    engine.check_cycles(100).is_err() || propagate(&mut engine).is_err();
                let mut events = engine.state.trail()[1..].iter();
                let keeps = !has_failed && events.all(|event| !must_hold(&ranges, !event.lit));
                assert!(keeps || walk > 0, "seed {seed}");
                for (reason, lits) in nogoods(rng, &mut engine, has_failed) {
                    assert!(!is_obeyed(&mut root, limit, &lits), "seed {seed}: {reason:?}");
                    explained += 1;
                }
                if has_failed {
                    break;
                }
            }
        }
    }
    assert!(explained > 50_000, "{explained}");
}

#[test]
fn among_very_many_families_one_task_in_between_still_avoids_a_setup() {
    let mut model = job_shop(&vec![vec![(0, 1)]; 160]);
    model.tasks.iter_mut().zip(0_usize..).for_each(|(task, k)| task.family = Some(k.into()));
    model.add(vec![Setup { machine: 0.into(), from: Some(0.into()), to: 1.into(), time: 5 }]);
    model.tasks[0].deadline = Some(1);
    let problem = Problem::new(&model).unwrap();
    assert_eq!(root_of(&problem, Rules::default(), 160).unwrap().state.est(1.into()), 2);
}
