//! Proofs in parts, against enumeration and against whole solves.

use std::ops::ControlFlow;
use std::sync::Arc;

use fastrand::Rng;

use super::*;
use crate::compile::Problem;
use crate::disjunctive::Rules;
use crate::engine::Engine;
use crate::model::{Cost, Model, Schedule};
use crate::search::Subproblem;
use crate::state::{Lit, Reason, SignedVar};
use crate::testing::{all_schedules, open_shop, random_plain_shop, random_workshop, tiny_workshop};

fn knowing(best: Option<&Schedule>, options: &Options) -> Options {
    let inbox = Inbox::default();
    best.into_iter().for_each(|best| inbox.offer(best.clone()));
    Options { inbox: Some(Arc::new(inbox)), ..options.clone() }
}

fn searched(model: &Model, options: &Options, part: (&Subproblem, &[f32]), work: u64) -> Verdict {
    let options =
        Options { limits: Limits { work: Some(work), ..options.limits }, ..options.clone() };
    let signature = survey(model, &options).map_or(0, |survey| survey.signature);
    prove(model, &options, signature, part, &mut |_| ControlFlow::Continue(())).unwrap()
}

/// Whether a subproblem holds a schedule: propagation fixes the rest from its starts and choices.
fn holds(problem: &Problem, subproblem: &Subproblem, schedule: &Schedule) -> bool {
    let mut engine = Engine::new(problem, Rules::default()).unwrap();
    let mut facts: Vec<Lit> = Vec::new();
    for (task, &start) in schedule.starts.iter_enumerated() {
        facts.extend([
            SignedVar::start(task).at_least(start),
            SignedVar::start(task).at_most(start),
        ]);
    }
    for presences in problem.workshop.iter().map(|workshop| workshop.presences_in(schedule)) {
        for (presence, &is_on) in presences.iter_enumerated() {
            let on = engine.state.orders().presence(presence);
            facts.push(if is_on { on } else { !on });
        }
    }
    facts.into_iter().all(|lit| engine.state.set(lit, Reason::Decision).is_ok())
        && subproblem.post(&mut engine).is_ok()
        && engine.propagate(&mut crate::testing::unlimited_run()).is_ok()
}

#[test]
fn each_schedule_within_the_limit_lies_in_exactly_one_part() {
    let (mut checked, mut splits) = (0, 0);
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let model = tiny_workshop(&mut rng, 9);
        let (problem, mut schedules) = (Problem::new(&model).unwrap(), all_schedules(&model, 9));
        if schedules.is_empty() {
            continue;
        }
        let known = rng.bool().then(|| schedules[rng.usize(..schedules.len())].clone());
        // Less those that the root leaves to an identical machine, or that wait past the horizon.
        let whole = Subproblem::default();
        rng.shuffle(&mut schedules);
        schedules.retain(|schedule| known.as_ref().is_none_or(|known| schedule.cost < known.cost));
        schedules.truncate(40);
        schedules.retain(|schedule| holds(&problem, &whole, schedule));
        let mut options = Options { seed, ..Options::default() };
        options.settings.symmetry_cut = SymmetryCut::None;
        let mut parts = vec![whole];
        for _ in 0..2 {
            let mut again = |part| {
                let options = knowing(known.as_ref(), &options);
                split(&model, &options, (part, &[]), rng.usize(2..6)).unwrap()
            };
            parts = parts.iter().flat_map(&mut again).collect();
        }
        splits += usize::from(parts.len() > 2);
        for schedule in &schedules {
            let holders = parts.iter().filter(|part| holds(&problem, part, schedule)).count();
            assert_eq!(holders, 1, "seed {seed}: {schedule:?} {parts:?}");
            checked += 1;
        }
    }
    assert!(checked > 2000 && splits > 30, "{checked} {splits}");
}

/// The optimum by a proof that is stopped and split at random, and how many parts it took.
fn optimum_in_parts(model: &Model, rng: &mut Rng) -> (Option<Cost>, usize) {
    let (mut open, mut best, mut ratings) = (vec![Subproblem::default()], None, Vec::new());
    let mut count = 0;
    while !open.is_empty() {
        count += 1;
        let part = open.swap_remove(rng.usize(..open.len()));
        let options = Options { seed: rng.u64(..), ..Options::default() };
        let work = rng.u64(..300);
        let verdict = searched(model, &knowing(best.as_deref(), &options), (&part, &ratings), work);
        (best, ratings) = (verdict.outcome.schedule, verdict.ratings);
        if let Some(rest) = verdict.rest {
            let options = knowing(best.as_deref(), &options);
            open.extend(split(model, &options, (&rest, &ratings), rng.usize(1..5)).unwrap());
        }
    }
    (best.map(|best: Arc<Schedule>| best.cost), count)
}

#[test]
fn a_proof_in_parts_finds_the_optimum_of_a_whole_solve() {
    let mut parts = 0;
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let model = match seed % 10 {
            0 => random_plain_shop(&mut rng, (4, 4), 99, false),
            1 => random_plain_shop(&mut rng, (7, 6), 99, true),
            _ => random_workshop(&mut rng, 11),
        };
        let whole = solve(&model, &Options::default(), &mut |_| ControlFlow::Continue(())).unwrap();
        let (optimum, count) = optimum_in_parts(&model, &mut rng);
        assert_eq!(optimum, whole.schedule.map(|best| best.cost), "seed {seed}");
        parts += count;
    }
    assert!(parts > 400, "{parts}");
}

#[test]
fn closing_a_subproblem_proves_nothing_about_the_shop() {
    let (model, options) = (open_shop(&[vec![3, 2], vec![1, 4]]), Options::default());
    let empty = Subproblem { decisions: Vec::new(), clauses: vec![Vec::new()] };
    let Verdict { outcome, rest, .. } = searched(&model, &options, (&empty, &[]), 1000);
    assert_eq!((outcome.status, outcome.lower_bound, rest), (Status::Unknown, 0, None));
}

#[test]
fn a_foreign_subproblem_or_schedule_is_refused() {
    let (model, options) = (open_shop(&[vec![3, 2], vec![1, 4]]), Options::default());
    let foreign = Subproblem { decisions: vec![SignedVar::new(99).at_least(1)], clauses: vec![] };
    assert!(split(&model, &options, (&foreign, &[]), 2).is_err());
    let overlapping = Schedule::new(&Problem::new(&model).unwrap(), vec![0; 4].into());
    let options = knowing(Some(&overlapping), &options);
    assert!(split(&model, &options, (&Subproblem::default(), &[]), 2).is_err());
}

#[test]
fn the_signature_that_checkpoints_hold_stays_as_it_is() {
    let signature =
        |rows: &[Vec<i128>]| survey(&open_shop(rows), &Options::default()).unwrap().signature;
    assert_eq!(signature(&[vec![3, 2], vec![1, 4]]), 5_883_849_967_032_606);
    assert_ne!(signature(&[vec![3, 2], vec![1, 4]]), signature(&[vec![3, 0], vec![1, 4]]));
}
