//! Shops and a brute-force solver for the tests.

use fastrand::Rng;
use index_vec::IndexVec;

use crate::check::check;
use crate::compile::Problem;
use crate::context::{LocalContext, Ticks};
use crate::disjunctive::{Rules, Sides};
use crate::engine::Engine;
use crate::model::{
    Anchor, Constraint, Downtime, Field, Job, MAX_COST, MachineId, Mode, Model, Objective,
    Placement, Precedence, Schedule, Setup, Shifts, Task, TaskId, Time, Transport, Wide,
};

fn shop_of(rows: &[Vec<(usize, Wide)>], ordered: bool) -> Model {
    let mut model = Model::default();
    for row in rows {
        let job = model.jobs.push(Job::new(ordered));
        for &(machine, duration) in row {
            model.machines = model.machines.max(machine + 1);
            let machine = MachineId::new(machine);
            model.tasks.push(Task::new(job, machine, duration));
        }
    }
    model
}

/// A job shop from a row of `(machine, duration)` per job.
pub fn job_shop(rows: &[Vec<(usize, Wide)>]) -> Model {
    shop_of(rows, true)
}

/// An open shop from a row of durations per job.
pub fn open_shop(rows: &[Vec<Wide>]) -> Model {
    let rows: Vec<_> = rows.iter().map(|row| row.iter().copied().enumerate().collect()).collect();
    shop_of(&rows, false)
}

/// One machine from the earliest start, the latest start and the duration of each task.
pub fn one_machine(windows: &[(Wide, Wide, Wide)]) -> Model {
    let mut model = job_shop(&windows.iter().map(|window| vec![(0, window.2)]).collect::<Vec<_>>());
    for (task, &(est, lst, duration)) in model.tasks.iter_mut().zip(windows) {
        (task.release, task.deadline) = (est, Some(lst + duration));
    }
    model
}

/// The fixpoint of the rules under a limit, unless they fail.
pub fn root_of(problem: &Problem, rules: Rules, limit: Time) -> Option<Engine<'_>> {
    let mut engine = Engine::new(problem, rules).ok()?;
    engine.restrict(limit.into()).ok()?;
    engine.propagate(&mut LocalContext::new(limit.max(0), Ticks::MAX)).ok()?;
    Some(engine)
}

/// A shop in which each job visits each machine once, for 1 to `longest` steps.
pub fn random_plain_shop(
    rng: &mut Rng,
    size: (usize, usize),
    longest: Wide,
    ordered: bool,
) -> Model {
    let (jobs, machines) = size;
    let mut row = || {
        let mut row: Vec<_> = (0..machines).map(|m| (m, rng.i128(1..=longest))).collect();
        rng.shuffle(&mut row);
        row
    };
    shop_of(&(0..jobs).map(|_| row()).collect::<Vec<_>>(), ordered)
}

/// A shop of up to `most_tasks` tasks that may have mixed jobs, revisits, zero durations, ties,
/// windows, lags of either sign and cycles. Many are infeasible.
pub fn random_shop(rng: &mut Rng, most_tasks: usize) -> Model {
    let mut model = Model { machines: rng.usize(1..=2 + most_tasks / 6), ..Model::default() };
    let ordered_share = [0.0, 0.5, 1.0][rng.usize(..3)];
    for _ in 0..rng.usize(1..=2 + most_tasks / 4) {
        model.jobs.push(Job::new(rng.f32() < ordered_share));
    }
    let count = rng.usize(most_tasks / 2..=most_tasks);
    let longest = [2, 5, 9, 50][rng.usize(..4)];
    let span = longest * count as Wide / 2 + 1;
    let has_windows = rng.u8(..3) == 0;
    for _ in 0..count {
        let (job, machine) = (rng.usize(..model.jobs.len()), rng.usize(..model.machines));
        let task = Task::new(job.into(), machine.into(), rng.i128(0..=longest));
        model.tasks.push(Task {
            release: if has_windows && rng.bool() { rng.i128(0..=span / 2) } else { 0 },
            deadline: (has_windows && rng.u8(..4) == 0).then(|| rng.i128(span / 2..=span)),
            ..task
        });
    }
    if count > 0 && rng.u8(..3) == 0 {
        for _ in 0..rng.usize(1..=4) {
            let min_lag = if rng.bool() { 0 } else { rng.i128(-longest..=longest) };
            let (before, after) = (rng.usize(..count).into(), rng.usize(..count).into());
            let max_lag = rng.bool().then(|| min_lag + rng.i128(0..=longest));
            model.add(Precedence::new(before, after, min_lag, max_lag));
        }
    }
    model
}

/// Any combination of the rules that explain themselves.
pub fn random_rules(rng: &mut Rng) -> Rules {
    let sides = [Sides::None, Sides::First, Sides::Last, Sides::Both];
    Rules {
        pairs: rng.bool(),
        precedence_energy: rng.bool(),
        overload: rng.bool(),
        detectable_precedences: rng.bool(),
        edge_finding: sides[rng.usize(..4)],
        not_first_not_last: sides[rng.usize(..4)],
        precedence_graph: rng.bool(),
        ..Rules::NONE
    }
}

/// The least makespan, by ordering overlapping tasks both ways until none overlap.
pub fn brute_force(problem: &Problem) -> Option<Time> {
    let mut arcs = problem.arcs.iter().map(|arc| (arc.from, arc.to, arc.lag)).collect();
    let mut best = None;
    order_overlaps(problem, &mut arcs, &mut best);
    best
}

fn order_overlaps(
    problem: &Problem,
    arcs: &mut Vec<(TaskId, TaskId, Time)>,
    best: &mut Option<Time>,
) {
    let mut starts = problem.releases.clone();
    let mut rounds = 0;
    while arcs.iter().any(|&(from, to, lag)| starts[to] < starts[from] + lag) {
        rounds += 1;
        if rounds > problem.task_count() {
            return;
        }
        for &(from, to, lag) in arcs.iter() {
            starts[to] = starts[to].max(starts[from] + lag);
        }
    }
    let end = |task: TaskId| starts[task] + problem.durations[task];
    let makespan = problem.tasks().map(end).max().unwrap_or(0);
    if problem.tasks().any(|task| end(task) > problem.deadlines[task])
        || best.is_some_and(|best| makespan >= best)
    {
        return;
    }
    let overlap = problem.resources.iter().find_map(|resource| {
        let tasks = &resource.tasks;
        let mut pairs = tasks.iter().flat_map(|&a| tasks.iter().map(move |&b| (a, b)));
        pairs.find(|&(a, b)| a < b && starts[a] < end(b) && starts[b] < end(a))
    });
    let Some((a, b)) = overlap else {
        *best = Some(makespan);
        return;
    };
    for (first, second) in [(a, b), (b, a)] {
        arcs.push((first, second, problem.durations[first]));
        order_overlaps(problem, arcs, best);
        arcs.pop();
    }
}

/// A run that nothing ends.
pub fn unlimited_run() -> LocalContext {
    LocalContext::new(MAX_COST, Ticks::MAX)
}

/// A shop like [`random_shop`] with a random mix of a workshop's features.
pub fn random_workshop(rng: &mut Rng, most_tasks: usize) -> Model {
    let mut model = random_shop(rng, most_tasks);
    let longest = model.tasks.iter().map(Task::least_duration).max().unwrap_or(0).max(1);
    let span = longest * (1 + model.tasks.len() as Wide / 2);
    let [has_choices, has_twins, has_operators, has_setups, has_stops, has_pins] =
        [3, 6, 4, 3, 3, 6].map(|odds| rng.u8(..odds) == 0);
    let (own, twin) = (model.machines, MachineId::new(model.machines));
    model.machines += 3;
    for task in &mut model.tasks {
        let first = task.modes[0];
        for other in (0..own).map(MachineId::new).filter(|&other| other != first.machine) {
            if has_choices && !has_twins && rng.bool() {
                task.modes.push(Mode { machine: other, duration: rng.i128(0..=longest) });
            }
        }
        if has_twins && first.machine == 0 {
            task.modes.push(Mode { machine: twin, ..first });
        }
        task.operators =
            (1..3).map(|k| twin + k).filter(|_| has_operators && rng.u8(..4) > 0).collect();
        task.family = (rng.u8(..5) > 0).then(|| rng.usize(..3).into());
        task.is_resumable = rng.bool();
        if has_pins && rng.u8(..4) == 0 {
            task.release = rng.i128(0..=span);
            task.pin.start = Some(task.release);
        }
    }
    for machine in (0..model.machines).map(MachineId::new).filter(|&machine| machine != twin) {
        let machines =
            if machine == 0 && rng.u8(..4) > 0 { vec![machine, twin] } else { vec![machine] };
        for _ in 0..if has_setups { rng.usize(..8) } else { 0 } {
            let from = (rng.u8(..4) > 0).then(|| rng.usize(..3).into());
            let (to, time) = (rng.usize(..3).into(), rng.i128(0..=2 * longest));
            model.add(Vec::from_iter(machines.iter().map(|&machine| Setup {
                machine,
                from,
                to,
                time,
            })));
        }
        let starts: Vec<_> =
            (0..if has_stops { rng.usize(..4) } else { 0 }).map(|_| rng.i128(0..=span)).collect();
        let stops =
            starts.into_iter().map(|start| (start, start + rng.i128(0..=longest))).collect();
        model.add(Downtime { machines, stops });
    }
    for constraint in model.constraints.iter_mut().filter(|_| has_choices || has_stops) {
        if let Constraint::Precedence(link) = constraint {
            link.anchors = [(); 2].map(|()| if rng.bool() { Anchor::Start } else { Anchor::End });
        }
    }
    for job in &mut model.jobs {
        (job.due, job.weight) = ((rng.u8(..4) > 0).then(|| rng.i128(0..=span)), rng.i64(0..=3));
    }
    if rng.bool() {
        model.objective = random_objective(rng);
    }
    if rng.u8(..8) == 0 {
        model.add(Constraint::CostLimit(random_objective(rng), rng.i64(0..=4 * span as i64)));
    }
    if !(has_choices || has_twins || has_operators) && rng.bool() {
        let mut visits = std::collections::BTreeSet::new();
        model.add(Constraint::Permutation);
        for task in &mut model.tasks {
            while !visits.insert((task.job, task.modes[0].machine)) {
                task.modes[0].machine += 1;
                model.machines = model.machines.max(task.modes[0].machine.index() + 1);
            }
        }
    }
    for _ in 0..if rng.u8(..4) == 0 { 2 * model.machines } else { 0 } {
        let machines = [(); 2].map(|()| rng.usize(..=own).into());
        model.add(Transport { machines, time: rng.i128(0..=longest) });
    }
    model
}

/// One to three shifts in a period of up to `2 * scale` steps.
pub fn random_shifts(rng: &mut Rng, scale: Wide) -> Shifts {
    let period = scale * rng.i128(1..=4) / 2 + 1;
    let mut hours: Vec<_> = (0..rng.usize(1..=3))
        .map(|_| (rng.i128(0..period), rng.i128(1..=period)))
        .map(|(start, length)| (start, start + length))
        .collect();
    hours.sort_unstable();
    Shifts { hours, period, is_local: false }
}

/// A weighted sum of a few criteria, or of none.
pub fn random_objective(rng: &mut Rng) -> Objective {
    let [makespan, total_completion, total_tardiness, max_tardiness, tardy_jobs] =
        [(); 5].map(|()| if rng.u8(..3) == 0 { rng.i128(1..=3) } else { 0 });
    Objective { makespan, total_completion, total_tardiness, max_tardiness, tardy_jobs }
}

/// Every schedule that ends by `horizon`, by trying each choice and start and asking the checker.
pub fn all_schedules(model: &Model, horizon: Time) -> Vec<Schedule> {
    let problem = Problem::general(model, horizon).unwrap();
    let workshop = problem.workshop.as_deref().unwrap();
    let mut partial = vec![(IndexVec::<TaskId, Time>::new(), IndexVec::<TaskId, Placement>::new())];
    for (id, operation) in workshop.operations.iter_enumerated() {
        let mut longer = Vec::new();
        let operators: Vec<_> =
            operation.operators.iter().map(|choice| Some(choice.machine)).collect();
        for (choice, start) in
            operation.machines.iter().flat_map(|c| (0..=horizon).map(move |s| (c, s)))
        {
            for &operator in if operators.is_empty() { &[None] } else { &operators[..] } {
                let (begin, end) = workshop.work(id, choice, operator, false).place(start);
                let (own, task) =
                    (Placement { end, machine: choice.machine, operator }, &model.tasks[id]);
                if begin > start
                    || end > horizon
                    || task.release > start.into()
                    || task.deadline.is_some_and(|t| t < end.into())
                {
                    continue;
                }
                for (starts, placements) in &partial {
                    let clashes = |(other, placement): (TaskId, &Placement)| {
                        start.max(starts[other]) < end.min(placement.end)
                            && (model.tasks[other].job == task.job
                                || own.machines().any(|a| placement.machines().any(|b| a == b)))
                    };
                    if !placements.iter_enumerated().any(clashes) {
                        let mut next = (starts.clone(), placements.clone());
                        next.0.push(start);
                        next.1.push(own);
                        longer.push(next);
                    }
                }
            }
        }
        partial = longer;
    }
    let schedules = partial
        .into_iter()
        .map(|(starts, placements)| Schedule::placed(workshop, starts, placements));
    schedules.filter(|schedule| check(model, schedule).is_ok()).collect()
}

/// A workshop small enough for [`all_schedules`], in which every task ends by `horizon`.
pub fn tiny_workshop(rng: &mut Rng, horizon: Time) -> Model {
    loop {
        let mut model = random_workshop(rng, 4);
        model
            .tasks
            .iter_mut()
            .for_each(|task| task.deadline = Some(task.deadline.unwrap_or(99).min(horizon.into())));
        let places = |task: &Task| {
            let starts = task
                .modes
                .iter()
                .map(|mode| Wide::from(horizon) + 1 - mode.duration - task.release);
            starts.sum::<Wide>() * task.operators.len().max(1) as Wide
        };
        let is_short = model.tasks.iter().all(|task| task.greatest_duration() <= 5);
        if is_short && model.tasks.iter().map(places).product::<Wide>() <= 8000 {
            return model;
        }
    }
}

/// Multiplies all the times of a model.
pub fn stretch(model: &mut Model, factor: Wide) {
    let mut times: Vec<&mut Wide> = Vec::new();
    for task in &mut model.tasks {
        times.extend(task.modes.iter_mut().map(|mode| &mut mode.duration));
        times
            .extend(task.pin.start.iter_mut().chain(&mut task.deadline).chain([&mut task.release]));
    }
    times.extend(model.jobs.iter_mut().filter_map(|job| job.due.as_mut()));
    times.into_iter().for_each(|time| *time *= factor);
    for constraint in &mut model.constraints {
        constraint.visit(|field| {
            if let Field::Time(time) | Field::Lag(time) | Field::ShiftTime(time) = field {
                *time *= factor;
            }
        });
    }
}

/// A schedule of a plain problem, read backwards in time.
pub fn mirror_image(problem: &Problem, schedule: &Schedule) -> Schedule {
    let start = |task: TaskId| schedule.makespan - schedule.starts[task] - problem.durations[task];
    Schedule::new(problem, problem.tasks().map(start).collect())
}
