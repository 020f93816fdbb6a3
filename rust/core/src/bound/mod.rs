//! Lower bounds on the cost.

mod destructive;
mod load;
mod objectives;
mod one_machine;
mod setups;
mod shaving;

use crate::compile::{Choice, Problem, Workshop};
use crate::constraints::Workload;
use crate::disjunctive::Distances;
use crate::model::{Cost, MachineId, TaskId};
pub use destructive::{Level, destructive_bound};
use load::group_bound;
use objectives::objective_bound;
use one_machine::one_machine_bound;
use setups::setup_bound;
pub use shaving::Shaver;

/// The bound with which every solve begins, in about O(n log n). It needs no orders, so it serves
/// a shop of any size. It is at most one past the problem's ceiling.
pub fn first_bound(problem: &Problem) -> Cost {
    let past_ceiling = problem.ceiling() + 1;
    let Some(distances) = Distances::new(problem) else { return past_ceiling };
    if has_overload(problem, &distances) {
        return past_ceiling;
    }
    let one_machine = one_machine_bound(problem, &distances).into();
    let Some(workshop) = &problem.workshop else { return one_machine };
    let setups = problem.resources.iter().map(|r| setup_bound(workshop, r, &distances));
    let makespan = setups.fold(group_bound(problem, workshop, &distances), i64::max);
    let makespan = makespan.max(one_machine);
    let makespan = makespan.max(Workload::new(workshop, &distances).map_or(0, |work| work.bound()));
    if makespan > problem.horizon.into() || has_task_without_room(problem, workshop, &distances) {
        return past_ceiling;
    }
    objective_bound(problem, workshop, &distances, makespan).min(past_ceiling)
}

/// Whether the tasks of some resource cannot meet their deadlines, even with preemption.
fn has_overload(problem: &Problem, distances: &Distances) -> bool {
    if problem.deadlines.iter().all(|&deadline| deadline == problem.horizon) {
        return false;
    }
    let tails = problem.deadlines.iter().map(|deadline| problem.horizon - deadline).collect();
    one_machine_bound(problem, &Distances { heads: distances.heads.clone(), tails })
        > problem.horizon
}

/// Whether some task fits its window between the stops of none of its machines and operators.
fn has_task_without_room(problem: &Problem, workshop: &Workshop, distances: &Distances) -> bool {
    let fits = |task: TaskId, choice: &Choice, operator: Option<MachineId>| {
        let (start, end) =
            workshop.work(task, choice, operator, false).place(distances.heads[task]);
        start <= problem.deadlines[task] - problem.durations[task]
            && end <= problem.deadlines[workshop.operations[task].end.task]
    };
    workshop.operations.iter_enumerated().any(|(task, operation)| {
        !operation.machines.iter().any(|choice| match &operation.operators[..] {
            [] => fits(task, choice, None),
            operators => operators.iter().any(|own| fits(task, choice, Some(own.machine))),
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Objective;
    use crate::testing::{all_schedules, job_shop, tiny_workshop};

    #[test]
    fn it_never_passes_the_optimum() {
        for seed in 5000..6500 {
            let model = tiny_workshop(&mut fastrand::Rng::with_seed(seed), 9);
            let bound = first_bound(&Problem::new(&model).unwrap());
            assert!(
                all_schedules(&model, 9).iter().all(|found| bound <= found.cost),
                "seed {seed}"
            );
        }
    }

    #[test]
    fn it_is_exact_on_one_machine_for_completions_and_the_greatest_tardiness() {
        let mut model = job_shop(&[vec![(0, 3)], vec![(0, 1)], vec![(0, 2)]]);
        model.jobs.iter_mut().for_each(|job| job.due = Some(2));
        let objectives = [
            (Objective { total_completion: 1, ..Objective::NONE }, 10),
            (Objective { max_tardiness: 1, ..Objective::NONE }, 4),
        ];
        for (objective, optimum) in objectives {
            model.objective = objective;
            assert_eq!(first_bound(&Problem::new(&model).unwrap()), optimum);
        }
    }
}
