//! A case for each violation, and the stops against stepping through time.

use super::*;
use crate::model::{
    Constraint, Downtime, Mode, Objective, Precedence, Setup, Shifts, Time, Variables,
    WorkingHours, Zone,
};
use crate::testing::{job_shop, open_shop, random_shifts};

/// A violation's rule, tasks, machines and times.
type Fault = (Rule, Vec<usize>, Vec<usize>, Vec<Wide>);

fn fault(rule: Rule, tasks: &[usize], machines: &[usize], times: &[Wide]) -> Fault {
    (rule, tasks.into(), machines.into(), times.into())
}

fn starting(starts: &[Wide]) -> Vec<Option<Entry>> {
    starts
        .iter()
        .map(|&start| Some(Entry { start, end: None, machine: None, operator: None }))
        .collect()
}

fn faults(model: &Model, entries: &[Option<Entry>]) -> Vec<Fault> {
    let plain = |Violation { rule, tasks, machines, times }| {
        let tasks = tasks.into_iter().map(TaskId::index).collect();
        (rule, tasks, machines.into_iter().map(MachineId::index).collect(), times)
    };
    violations(model, entries).unwrap().into_iter().map(plain).collect()
}

/// The starts 0, 2 and 0 are feasible.
fn two_jobs() -> Model {
    job_shop(&[vec![(0, 2), (1, 3)], vec![(1, 1)]])
}

fn with(mut model: Model, constraint: impl Into<Constraint>) -> Model {
    model.add(constraint);
    model
}

fn hours(machine: usize, shifts: Vec<Shifts>) -> WorkingHours {
    WorkingHours { machines: vec![machine.into()], shifts }
}

const FIRST: Rule = Rule::Constraint(0);

#[test]
fn a_missing_task_breaks_no_other_rule() {
    let model = with(job_shop(&[vec![(0, 1), (1, 1), (2, 1)]]), Constraint::NoWait(0.into()));
    let mut entries = starting(&[0, 0, 9]);
    entries[1] = None;
    assert_eq!(faults(&model, &entries), [fault(Rule::Missing, &[1], &[], &[])]);
    assert_eq!(faults(&model, &starting(&[0, 1])), [fault(Rule::Missing, &[2], &[], &[])]);
}

#[test]
fn a_task_takes_one_of_its_choices_and_keeps_to_its_pin() {
    let mut model = Model { machines: 4, ..job_shop(&[vec![(0, 2)]]) };
    model.tasks[0].modes.push(Mode { machine: 1.into(), duration: 2 });
    model.tasks[0].operators = vec![2.into(), 3.into()];
    (model.tasks[0].pin.machine, model.tasks[0].pin.operator) = (Some(0.into()), Some(2.into()));
    let on = |machine: Option<usize>, operator: Option<usize>| {
        let [machine, operator] = [machine, operator].map(|it| it.map(MachineId::new));
        faults(&model, &[Some(Entry { start: 0, end: None, machine, operator })])
    };
    let both = |[first, second]: [Rule; 2], machine: &[usize], operator: &[usize]| {
        [fault(first, &[0], machine, &[]), fault(second, &[0], operator, &[])]
    };
    assert_eq!(on(Some(0), Some(2)), []);
    assert_eq!(on(None, None), both([Rule::Machine, Rule::Operator], &[], &[]));
    assert_eq!(on(Some(9), Some(1)), both([Rule::Machine, Rule::Operator], &[9], &[1]));
    assert_eq!(on(Some(1), Some(3)), both([Rule::PinnedMachine, Rule::PinnedOperator], &[1], &[3]));
}

#[test]
fn each_limit_on_the_times_of_a_task_is_named() {
    let mut model = Model { frozen_until: 3, ..two_jobs() };
    (model.jobs[0].release, model.jobs[0].deadline, model.tasks[1].deadline) =
        (1, Some(9), Some(4));
    (model.tasks[1].pin.start, model.tasks[2].pin.start) = (Some(2), Some(1));
    let mut entries = starting(&[0, 2, 0]);
    entries[2].as_mut().unwrap().end = Some(2);
    let expected = [
        fault(Rule::Release, &[0], &[], &[0, 1]),
        fault(Rule::Freeze, &[0], &[], &[0, 3]),
        fault(Rule::Deadline, &[1], &[], &[5, 4]),
        fault(Rule::Duration, &[2], &[], &[0, 2, 1, 1]),
        fault(Rule::PinnedStart, &[2], &[], &[0, 1]),
    ];
    assert_eq!(faults(&model, &entries), expected);
}

#[test]
fn jobs_come_before_precedences_and_those_before_machines() {
    let model = with(two_jobs(), Precedence::new(2.into(), 1.into(), 2, Some(3)));
    let lag = |times: &[Wide]| fault(FIRST, &[2, 1], &[], times);
    assert_eq!(faults(&model, &starting(&[0, 4, 0])), []);
    assert_eq!(faults(&model, &starting(&[0, 5, 0])), [lag(&[5, 1])]);
    let order = fault(Rule::Order, &[0, 1], &[], &[1, 2]);
    let overlap = fault(Rule::Overlap, &[1, 2], &[1], &[3, 4]);
    assert_eq!(faults(&model, &starting(&[0, 1, 3])), [order, lag(&[1, 4]), overlap]);
}

#[test]
fn an_unordered_job_runs_one_task_at_a_time_except_those_of_no_length() {
    let model = open_shop(&[vec![2, 0, 3]]);
    assert_eq!(faults(&model, &starting(&[3, 1, 0])), []);
    assert_eq!(
        faults(&model, &starting(&[2, 1, 0])),
        [fault(Rule::Overlap, &[2, 0], &[], &[2, 3])]
    );
}

#[test]
fn a_job_that_may_not_wait_does_not() {
    let model = with(two_jobs(), Constraint::NoWait(0.into()));
    assert_eq!(faults(&model, &starting(&[0, 2, 0])), []);
    assert_eq!(faults(&model, &starting(&[0, 3, 0])), [fault(FIRST, &[0, 1], &[], &[3, 2])]);
}

#[test]
fn the_longer_of_two_setups_holds() {
    let (machine, to) = (1.into(), 0.into());
    let setups = [(None, 1), (Some(to), 1), (Some(to), 2)];
    let mut model =
        with(two_jobs(), setups.map(|(from, time)| Setup { machine, from, to, time }).to_vec());
    model.tasks.iter_mut().for_each(|task| task.family = Some(to));
    assert_eq!(faults(&model, &starting(&[0, 4, 1])), []);
    let expected = [fault(FIRST, &[2], &[1], &[0, 1]), fault(FIRST, &[2, 1], &[1], &[2, 3])];
    assert_eq!(faults(&model, &starting(&[0, 2, 0])), expected);
}

#[test]
fn a_cycle_of_three_jobs_is_no_permutation() {
    let routes = [0, 1, 2].map(|first| vec![(first, 1), ((first + 1) % 3, 1)]);
    let model = with(job_shop(&routes), Constraint::Permutation);
    assert_eq!(faults(&model, &starting(&[0, 1, 2, 3, 4, 5])), []);
    let cycle = fault(FIRST, &[4, 2, 0], &[2, 1, 0], &[]);
    assert_eq!(faults(&model, &starting(&[0, 1, 0, 1, 0, 1])), [cycle]);
}

#[test]
fn only_a_resumable_task_spans_a_stop_and_it_starts_in_none() {
    let mut model = with(two_jobs(), Downtime { machines: vec![1.into()], stops: vec![(3, 5)] });
    assert_eq!(faults(&model, &starting(&[0, 2, 0])), [fault(FIRST, &[1], &[1], &[2, 5, 3, 5])]);
    model.tasks[1].is_resumable = true;
    assert_eq!(faults(&model, &starting(&[0, 2, 0])), []);
    assert_eq!(faults(&model, &starting(&[0, 4, 0])), [fault(FIRST, &[1], &[1], &[4, 8, 3, 5])]);
}

#[test]
fn shifts_are_followed_far_in_the_future_and_across_a_change_of_the_clocks() {
    let far = 24 << 100;
    let zone = Zone { offsets: vec![(0, 0), (far + 26, 1)], known_until: 2 * far, week: 168 };
    for (is_local, end) in [(true, 31), (false, 30)] {
        let nights = Shifts { hours: vec![(22, 30)], period: 24, is_local };
        let model = Model { zone: Some(zone.clone()), ..job_shop(&[vec![(0, 2)]]) };
        let model = with(model, hours(0, vec![nights]));
        assert_eq!(faults(&model, &starting(&[far + end - 2])), []);
        let times = [-1, 1, 0, 16].map(|time| far + end + time);
        assert_eq!(faults(&model, &starting(&times[..1])), [fault(FIRST, &[0], &[0], &times)]);
    }
}

#[test]
fn pauses_and_stops_agree_with_stepping_through_time() {
    for seed in 0..3000 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let shifts = Vec::from_iter((0..rng.usize(1..3)).map(|_| random_shifts(rng, 4)));
        let stops = [(); 3].map(|()| rng.i128(0..30)).map(|at| (at, at + rng.i128(0..7)));
        let is_at_work = |&time: &Wide| {
            let in_shift = |it: &Shifts| {
                it.hours.iter().any(|(a, b)| (time - a).rem_euclid(it.period) < b - a)
            };
            shifts.iter().any(in_shift) && !stops.iter().any(|&(a, b)| (a..b).contains(&time))
        };
        let (start, duration) = (rng.i128(-9..30), rng.i128(1..9));
        let mut model = Model { machines: 2, ..job_shop(&[vec![(0, duration)]]) };
        (model.tasks[0].operators, model.tasks[0].is_resumable) = (vec![1.into()], rng.bool());
        model.add(hours(0, shifts.clone()));
        model.add(Downtime { machines: vec![1.into()], stops: stops.into() });

        let worked = Vec::from_iter((start..).filter(is_at_work).take(duration as usize));
        let end = worked[worked.len() - 1] + 1;
        let fits = worked[0] == start && (model.tasks[0].is_resumable || end - start == duration);
        let entry = Entry { start, end: Some(end), machine: None, operator: None };
        let mut rules = Vec::from_iter(faults(&model, &[Some(entry)]).into_iter().map(|it| it.0));
        rules.retain(|&rule| rule != Rule::Release);
        assert_eq!(rules.is_empty(), fits, "seed {seed}");
        assert!(!(model.tasks[0].is_resumable && rules.contains(&Rule::Duration)), "seed {seed}");
    }
}

#[test]
fn a_time_that_could_overflow_is_refused() {
    let refusal = violations(&two_jobs(), &starting(&[Wide::MIN]));
    assert_eq!(refusal, Err(ModelError::Time(Wide::MIN)));
}

#[test]
fn a_whole_schedule_has_all_its_parts_and_states_its_own_cost() {
    let mut model = Model { variables: Variables::fixed_to(&[7]), ..two_jobs() };
    let broken = |model: &Model, starts: &[Time], makespan, cost, values: &[i64]| {
        let (starts, placements) = (starts.iter().copied().collect(), IndexVec::new());
        let schedule = Schedule { starts, placements, makespan, cost, values: values.into() };
        check(model, &schedule).err().map(|violation| violation.rule)
    };
    assert_eq!(broken(&model, &[0, 2, 0], 5, 5, &[7]), None);
    assert_eq!(broken(&model, &[0, 2], 5, 5, &[]), Some(Rule::Missing));
    assert_eq!(broken(&model, &[0, 2, 4], 5, 5, &[]), Some(Rule::Overlap));
    assert_eq!(broken(&model, &[0, 2, 0], 6, 5, &[]), Some(Rule::Makespan));
    assert_eq!(broken(&model, &[0, 2, 0], 5, 4, &[]), Some(Rule::Cost));
    assert_eq!(broken(&model, &[0, 2, 0], 5, 5, &[8]), Some(Rule::Variables));
    model.add(Constraint::CostLimit(Objective { total_completion: 1, ..Objective::NONE }, 6));
    assert_eq!(broken(&model, &[0, 2, 0], 5, 5, &[]), None);
    assert_eq!(broken(&model, &[0, 2, 1], 5, 5, &[]), Some(FIRST));
    model.tasks[2].operators = vec![0.into()];
    assert_eq!(broken(&model, &[0, 2, 0], 5, 5, &[]), Some(Rule::Missing));
}
