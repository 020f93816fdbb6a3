//! Why a model is infeasible: a deletion filter, which drops requirements by halves for as long as
//! the model stays so.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::horizon::{TooLong, too_long_for_shifts};
use super::{Event, Limits, Observer, Options, Progress, Requirement, Status, solve};
use crate::model::{MAX_COST, Model};

/// A solve gets this fraction of the time that is left, so that a hard one does not take it all.
const SHARES_OF_TIME: u32 = 4;

/// Requirements that no schedule of a model's tasks meets together.
#[derive(Clone, Debug)]
pub struct InfeasibleCore {
    /// The model is infeasible even with these alone.
    pub requirements: Vec<Requirement>,
    /// Whether it is proved that they can hold once any one is left out.
    pub is_minimal: bool,
    /// The tasks that fit none of the shifts among them.
    pub too_long: Vec<TooLong>,
}

/// Reduces requirements under which a model is proved infeasible. It does without the earlier ones
/// if it can, and keeps their order.
///
/// At the time limit, or once the observer asks to stop, it returns what it has. The observer
/// hears only heartbeats.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use osched_core::model::{Job, Model, Task};
/// use osched_core::solve::{Requirement, infeasible_core};
///
/// let mut model = Model { machines: 1, ..Model::default() };
/// for deadline in [20, 2] {
///     let job = model.jobs.push(Job { deadline: Some(deadline), ..Job::new(true) });
///     model.tasks.push(Task::new(job, 0.into(), 3));
/// }
/// let core = infeasible_core(&model, model.requirements(), None, &mut |_| ControlFlow::Continue(()));
/// assert_eq!(core.requirements, [Requirement::JobDeadline(1.into())]);
/// assert!(core.is_minimal);
/// ```
pub fn infeasible_core(
    model: &Model,
    mut requirements: Vec<Requirement>,
    time_limit: Option<Duration>,
    observer: &mut Observer,
) -> InfeasibleCore {
    let (began, mut is_stopped) = (Instant::now(), false);
    let has_forced_pause = model.has_forced_pause();
    let mut status_of = |kept: &[Requirement]| {
        let mut heartbeat = || {
            let seconds = began.elapsed().as_secs_f64();
            let progress = Progress { seconds, objective: None, lower_bound: 0, stage: 0 };
            is_stopped = is_stopped || observer(Event::Heartbeat(progress)).is_break();
            if is_stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let left = time_limit.map(|limit| limit.saturating_sub(began.elapsed()));
        if heartbeat().is_break() || left == Some(Duration::ZERO) {
            return None;
        }
        if kept.is_empty() {
            return Some(Status::Feasible);
        }
        // Any schedule settles the question.
        let time = left.map(|left| left / SHARES_OF_TIME);
        let limits = Limits { time, target: Some(MAX_COST), ..Limits::default() };
        // With a forced pause, what is feasible depends on the step, so that must stay.
        let relaxed = model.keeping(kept).in_steps(has_forced_pause.into()).ok();
        let options = Options { limits, ..Options::default() };
        let outcome = relaxed.and_then(|it| solve(&it.model, &options, &mut |_| heartbeat()).ok());
        // Without its deadlines, a model may pass the limit on steps or on shifts.
        Some(outcome.map_or(Status::Unknown, |outcome| outcome.status))
    };
    let is_minimal = reduce(&mut requirements, has_forced_pause, &mut status_of).unwrap_or(false);
    let too_long = too_long_for_shifts(&model.keeping(&requirements));
    InfeasibleCore { requirements, is_minimal, too_long }
}

/// The status of the model with some requirements, or `None` to stop.
type Oracle<'a> = dyn FnMut(&[Requirement]) -> Option<Status> + 'a;

/// Whether what is left is minimal. `kept` is at all times proved infeasible.
fn reduce(kept: &mut Vec<Requirement>, stops_help: bool, ask: &mut Oracle) -> Option<bool> {
    loop {
        let all = kept.clone();
        let is_sure = drop_from(&all, kept, ask)?;
        // A stop can help a paused task to end late enough, so that dropping one requirement can
        // make another one needless. An undecided question may have become easier, too.
        if kept.len() == all.len() || is_sure && !stops_help {
            return Some(is_sure);
        }
    }
}

/// Drops what it can of a part, and tells whether the rest of the part is proved to be needed.
fn drop_from(part: &[Requirement], kept: &mut Vec<Requirement>, ask: &mut Oracle) -> Option<bool> {
    let dropped = BTreeSet::from_iter(part);
    let rest = Vec::from_iter(kept.iter().copied().filter(|each| !dropped.contains(each)));
    match ask(&rest)? {
        Status::Infeasible => {
            *kept = rest;
            Some(true)
        }
        status if part.len() <= 1 => Some(status != Status::Unknown),
        _ => {
            let (first, second) = part.split_at(part.len() / 2);
            Some(drop_from(first, kept, ask)? & drop_from(second, kept, ask)?)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Shifts, WorkingHours};
    use crate::testing::{all_schedules, job_shop, tiny_workshop};

    fn core_of(model: &Model, time_limit: Option<Duration>) -> InfeasibleCore {
        infeasible_core(model, model.requirements(), time_limit, &mut |_| ControlFlow::Continue(()))
    }

    /// The last two of its six deadlines clash.
    fn six_deadlines() -> Model {
        let mut model = job_shop(&vec![vec![(0, 3)]; 6]);
        for (job, deadline) in model.jobs.iter_mut().zip([50, 60, 70, 80, 5, 5]) {
            job.deadline = Some(deadline);
        }
        model
    }

    fn deadlines<const N: usize>(jobs: [usize; N]) -> [Requirement; N] {
        jobs.map(|job| Requirement::JobDeadline(job.into()))
    }

    #[test]
    fn a_core_has_no_schedule_until_any_of_its_requirements_is_left_out() {
        let (horizon, mut sizes) = (9, BTreeSet::new());
        for seed in 0..400 {
            let model = tiny_workshop(&mut fastrand::Rng::with_seed(seed), horizon);
            if !all_schedules(&model, horizon).is_empty() {
                continue;
            }
            let core = core_of(&model, None);
            assert!(core.is_minimal, "seed {seed}");
            assert_eq!(
                all_schedules(&model.keeping(&core.requirements), horizon),
                [],
                "seed {seed}"
            );
            for place in 0..core.requirements.len() {
                let mut rest = core.requirements.clone();
                rest.remove(place);
                let outcome = solve(&model.keeping(&rest), &Options::default(), &mut |_| {
                    ControlFlow::Continue(())
                });
                assert!(outcome.unwrap().schedule.is_some(), "seed {seed}");
            }
            sizes.insert(core.requirements.len());
        }
        assert!(sizes.len() >= 3, "{sizes:?}");
    }

    #[test]
    fn an_unanswered_question_drops_nothing() {
        for later_answer in [None, Some(Status::Unknown)] {
            let (mut kept, mut first) = (six_deadlines().requirements(), Some(Status::Infeasible));
            let mut status_of = |rest: &[_]| {
                if rest.is_empty() { Some(Status::Feasible) } else { first.take().or(later_answer) }
            };
            let is_minimal = reduce(&mut kept, false, &mut status_of);
            assert_eq!(is_minimal, later_answer.map(|_| false));
            assert_eq!(kept, deadlines([3, 4, 5]));
        }
    }

    #[test]
    fn the_time_limit_and_the_observer_cut_the_work_short() {
        let (model, mut calls) = (six_deadlines(), 0);
        assert_eq!(core_of(&model, None).requirements, deadlines([4, 5]));
        let stopped = infeasible_core(&model, model.requirements(), None, &mut |_| {
            calls += 1;
            ControlFlow::Break(())
        });
        assert_eq!(calls, 1);
        for core in [stopped, core_of(&model, Some(Duration::ZERO))] {
            assert_eq!((core.requirements, core.is_minimal), (model.requirements(), false));
        }
    }

    #[test]
    fn a_task_that_fits_no_shift_is_named_with_the_shifts_of_its_machine_alone() {
        let mut model = job_shop(&[vec![(0, 4), (1, 5)]]);
        let shifts = vec![Shifts { hours: vec![(4, 8)], period: 6, is_local: false }];
        model.add(WorkingHours { machines: vec![0.into(), 1.into()], shifts });
        let core = core_of(&model, None);
        assert_eq!(core.requirements, [Requirement::Shifts(0, 1.into())]);
        let expected =
            TooLong { task: 1.into(), duration: 5, machines: vec![1.into()], longest: 4 };
        assert_eq!(core.too_long, [expected]);
    }
}
