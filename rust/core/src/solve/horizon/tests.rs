//! Solves of shops with shifts, against the same shops with their stops listed up to a far deadline.

use std::ops::ControlFlow;

use fastrand::Rng;

use crate::check::check;
use crate::model::{
    Anchor, Constraint, Cost, Downtime, Hint, MAX_TIME, MachineId, Mode, Model, Objective,
    Precedence, Shifts, Wide, WorkingHours, Zone,
};
use crate::solve::driver::solve_in;
use crate::solve::rounds::Rounds;
use crate::solve::{Event, FirstSchedule, Limits, Options, Outcome, SolveError, Status, solve};
use crate::testing::{job_shop, random_shifts, random_workshop};

fn solved(model: &Model) -> Result<Outcome, SolveError> {
    solve(model, &Options::default(), &mut |_| ControlFlow::Continue(()))
}

fn optimum(outcome: &Outcome) -> Option<Cost> {
    assert!(matches!(outcome.status, Status::Optimal | Status::Infeasible), "{outcome:?}");
    outcome.schedule.as_ref().map(|schedule| schedule.cost)
}

fn extensions(outcome: &Outcome) -> u64 {
    outcome.counters.iter().find(|counter| counter.0 == "horizon.extensions").map_or(0, |c| c.1)
}

/// Machine 0 works in these hours.
fn with_shifts(mut model: Model, hours: (Wide, Wide), period: Wide) -> Model {
    let shifts = vec![Shifts { hours: vec![hours], period, is_local: true }];
    model.add(WorkingHours { machines: vec![0.into()], shifts });
    model
}

/// Each year has 1,000 steps, and the clocks are a step behind for most of its second half.
fn zone(years: Wide) -> Zone {
    let changes = (0..years).flat_map(|year| [(1000 * year + 503, 1), (1000 * year + 999, 0)]);
    Zone {
        offsets: [(0, 0)].into_iter().chain(changes).collect(),
        known_until: 1000 * years,
        week: 20,
    }
}

fn one_machine(durations: &[Wide]) -> Model {
    job_shop(&Vec::from_iter(durations.iter().map(|&duration| vec![(0, duration)])))
}

fn random_shop_with_shifts(rng: &mut Rng) -> Model {
    let mut model = random_workshop(rng, 6);
    while model.tasks.iter().any(|task| task.greatest_duration() > 12) {
        model = random_workshop(rng, 6);
    }
    // Two periods at most, so that the common one stays short.
    let periods = [(); 2].map(|()| random_shifts(rng, 10).period);
    for machine in (0..model.machines).map(MachineId::new) {
        let mut shifts = random_shifts(rng, 10);
        while !periods.contains(&shifts.period) {
            shifts = random_shifts(rng, 10);
        }
        let hours = WorkingHours { machines: vec![machine], shifts: vec![shifts] };
        model.constraints.extend((rng.u8(..4) > 0).then(|| hours.into()));
    }
    model
}

/// It finds the stops step by step, and so shares no code with the unrolling.
fn listed_up_to(model: &Model, deadline: Wide) -> Model {
    let mut listed = model.clone();
    listed.constraints.retain(|constraint| !matches!(constraint, Constraint::Shifts(_)));
    for WorkingHours { machines, shifts } in model.working_hours() {
        let Shifts { hours, period, .. } = &shifts[0];
        let is_off =
            |time: &Wide| hours.iter().all(|(a, b)| (time - a).rem_euclid(*period) >= b - a);
        let stops = (0..deadline).filter(is_off).map(|time| (time, time + 1)).collect();
        listed.add(Downtime { machines: machines.clone(), stops });
    }
    listed.tasks.iter_mut().for_each(|task| task.deadline = task.deadline.or(Some(deadline)));
    listed
}

#[test]
fn whatever_the_first_horizon_the_claims_are_those_under_a_far_deadline() {
    let mut grown = [0, 0];
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let model = random_shop_with_shifts(rng);
        let expected = optimum(&solved(&listed_up_to(&model, 6000)).unwrap());
        for rounds in [Rounds::Growing, Rounds::From(rng.i128(1..30))] {
            let mut options =
                Options { seed, threads: 1 + rng.usize(..5) / 4, ..Options::default() };
            if rng.bool() {
                options.settings.first_schedule = FirstSchedule::None;
            }
            let mut costs = Vec::new();
            let mut observer = |event| {
                if let Event::Schedule(_, schedule) = event {
                    assert_eq!(
                        check(&listed_up_to(&model, schedule.makespan.into()), &schedule),
                        Ok(())
                    );
                    costs.push(schedule.cost);
                }
                ControlFlow::Continue(())
            };
            let outcome = solve_in(&model, &options, rounds, &mut observer).unwrap();
            assert_eq!(optimum(&outcome), expected, "seed {seed}");
            assert!(costs.is_sorted_by(|a, b| a > b) && costs.last().copied() == expected);
            let mut bounds = outcome.history.iter().map(|progress| progress.lower_bound);
            assert!(expected.is_none_or(|cost| bounds.all(|bound| bound <= cost)), "seed {seed}");
            grown[usize::from(super::lost::least_cost_of_late_pause(&model, 0) < Cost::MAX)] +=
                extensions(&outcome).min(1);
        }
    }
    assert!(grown[0] > 200 && grown[1] > 20, "{grown:?}");
}

#[test]
fn a_bound_under_a_work_limit_holds_past_the_horizon() {
    for seed in 2000..2600 {
        let rng = &mut Rng::with_seed(seed);
        let model = random_shop_with_shifts(rng);
        let expected = optimum(&solved(&listed_up_to(&model, 6000)).unwrap());
        let limits = Limits { work: Some(rng.u64(..200)), ..Limits::default() };
        let (options, rounds) =
            (Options { limits, ..Options::default() }, Rounds::From(rng.i128(1..30)));
        let outcome =
            solve_in(&model, &options, rounds, &mut |_| ControlFlow::Continue(())).unwrap();
        let is_true = |cost| outcome.lower_bound <= cost && outcome.status != Status::Infeasible;
        assert!(expected.is_none_or(is_true), "seed {seed}");
    }
}

#[test]
fn a_task_that_lags_force_to_pause_may_do_so_after_the_first_round() {
    let mut model = with_shifts(one_machine(&[2]), (0, 5), 10);
    (model.tasks[0].is_resumable, model.tasks[0].release) = (true, 20);
    let lag = Precedence::new(0.into(), 0.into(), 7, None);
    model.add(Precedence { anchors: [Anchor::Start, Anchor::End], ..lag });
    let observer = &mut |_| ControlFlow::Continue(());
    let outcome = solve_in(&model, &Options::default(), Rounds::From(8), observer).unwrap();
    assert_eq!(optimum(&outcome), Some(31));
}

#[test]
fn a_task_that_lags_force_to_pause_may_do_so_in_a_downtime_that_ends_late() {
    let mut model = with_shifts(job_shop(&[vec![(0, 1)], vec![(1, 4)]]), (0, 5), 10);
    model.add(Downtime { machines: vec![1.into()], stops: vec![(16, 17)] });
    model.tasks[1].is_resumable = true;
    let lag = Precedence::new(1.into(), 1.into(), 5, None);
    model.add(Precedence { anchors: [Anchor::Start, Anchor::End], ..lag });
    let observer = &mut |_| ControlFlow::Continue(());
    let outcome = solve_in(&model, &Options::default(), Rounds::From(8), observer).unwrap();
    assert_eq!(optimum(&outcome), Some(18));
}

#[test]
fn a_start_that_ends_after_the_first_horizon_is_kept_without_any_work() {
    let model = with_shifts(one_machine(&[2]), (0, 3), 10);
    let start = vec![Some(Hint { start: 5001, machine: None, operator: None })].into();
    let mut options = Options { start, ..Options::default() };
    (options.limits.work, options.settings.first_schedule) = (Some(0), FirstSchedule::None);
    options.limits.target = Some(5003);
    let outcome = solve(&model, &options, &mut |_| ControlFlow::Continue(())).unwrap();
    assert_eq!(outcome.schedule.unwrap().cost, 5003);
    assert!(outcome.counters.contains(&("start.kept".into(), 1)));
}

#[test]
fn a_schedule_past_the_limit_on_times_is_not_ruled_out() {
    let mut model = with_shifts(one_machine(&[4, 3, 7, 6]), (0, 10), 600_000_000);
    model.objective = Objective { tardy_jobs: 1, ..Objective::NONE };
    model.jobs.iter_mut().take(2).for_each(|job| job.due = Some(8));
    let outcome = solved(&model).unwrap();
    assert_eq!((outcome.status, outcome.lower_bound), (Status::Feasible, 0));

    model.jobs.iter_mut().take(2).for_each(|job| job.due = Some(5));
    assert_eq!(optimum(&solved(&model).unwrap()), Some(1));
    model.tasks[0].modes[0].duration = 8;
    assert_eq!(solved(&model).unwrap_err(), SolveError::Unrolling(MAX_TIME));
}

#[test]
fn one_job_that_fits_no_shift_refutes_a_shop_whose_horizon_is_past_the_limit() {
    let mut routes = vec![vec![(0, 1)]; 3000];
    routes.push(vec![(0, 200_001), (0, 200_001)]);
    let mut model = with_shifts(job_shop(&routes), (0, 400_000), 1_000_000);
    model.add(Precedence::new(3000.into(), 3001.into(), 0, Some(0)));
    model.tasks[3001].modes[0].duration += 200_000;
    assert_eq!(solved(&model).unwrap().status, Status::Infeasible);
}

#[test]
fn a_missed_deadline_refutes_a_shop_that_may_need_pauses_past_the_limit() {
    let mut model = with_shifts(job_shop(&vec![vec![(0, 3), (1, 3)]; 1000]), (0, 500), 1_000_000);
    model.tasks[0].is_resumable = true;
    model.add(Precedence::new(0.into(), 1.into(), 0, Some(0)));
    model.tasks[3].deadline = Some(5);
    assert_eq!(solved(&model).unwrap().status, Status::Infeasible);
}

#[test]
fn a_way_that_pauses_for_whole_seasons_is_not_ruled_out() {
    let mut model =
        with_shifts(job_shop(&[vec![(1, 900)], vec![(0, 5000)], vec![(3, 1)]]), (8, 16), 20);
    model.zone = Some(zone(500));
    let shifts = vec![Shifts { hours: vec![(16, 28)], period: 20, is_local: false }];
    model.add(WorkingHours { machines: vec![2.into()], shifts });
    let task = &mut model.tasks[1];
    task.modes.push(Mode { machine: 1.into(), duration: 1 });
    task.operators = vec![2.into()];
    (task.is_resumable, model.tasks[2].pin.start) = (true, Some(0));
    model.jobs[0].due = Some(900);
    model.add(Precedence::new(2.into(), 1.into(), 0, Some(800)));
    model.objective = Objective { tardy_jobs: 1, ..Objective::NONE };
    assert_eq!(optimum(&solved(&model).unwrap()), Some(0));
}

#[test]
fn each_task_may_wait_for_a_change_of_the_clocks_of_its_own() {
    let model = Model { zone: Some(zone(50)), ..with_shifts(one_machine(&[7; 5]), (0, 6), 10) };
    assert_eq!(optimum(&solved(&model).unwrap()), Some(4507));
}
