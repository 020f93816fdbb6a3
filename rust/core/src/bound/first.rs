//! The bound with which every solve begins, in about O(n log n).

use super::infeasibility::{has_overload, is_plainly_infeasible};
use super::load::group_bound;
use super::objectives::objective_bound;
use super::one_machine_bound;
use super::setups::setup_bound;
use crate::compile::{Problem, Resource};
use crate::constraints::Workload;
use crate::disjunctive::Distances;
use crate::model::Cost;

/// No schedule costs less. It is at most one past the problem's ceiling.
pub fn first_bound(problem: &Problem) -> Cost {
    let past_ceiling = problem.ceiling() + 1;
    let Some(distances) = Distances::new(problem) else { return past_ceiling };
    let Some(workshop) = &problem.workshop else {
        let is_feasible = !has_overload(problem, &distances);
        return if is_feasible {
            one_machine_bound(problem, &distances).into()
        } else {
            past_ceiling
        };
    };
    let relaxed = without_choices(problem);
    if has_overload(&relaxed, &distances) || is_plainly_infeasible(problem, workshop, &distances) {
        return past_ceiling;
    }
    let setups = problem.resources.iter().map(|r| setup_bound(workshop, r, &distances));
    let makespan = setups.fold(group_bound(problem, workshop, &distances), i64::max);
    let makespan = makespan.max(one_machine_bound(&relaxed, &distances).into());
    let makespan = makespan.max(Workload::new(workshop, &distances).map_or(0, |work| work.bound()));
    if makespan > problem.horizon.into() {
        return past_ceiling;
    }
    objective_bound(&relaxed, workshop, &distances, makespan).min(past_ceiling)
}

/// The plain problem in which each resource has only the tasks that must use it.
fn without_choices(problem: &Problem) -> Problem {
    let bound_to = |resource: &Resource| {
        let intervals = resource.tasks.iter().zip(&resource.intervals);
        let tasks =
            intervals.filter(|(_, interval)| interval.presence.is_none()).map(|(&task, _)| task);
        Resource { owner: resource.owner, tasks: tasks.collect(), intervals: Vec::new() }
    };
    Problem {
        durations: problem.durations.clone(),
        releases: problem.releases.clone(),
        deadlines: problem.deadlines.clone(),
        resources: problem.resources.iter().map(bound_to).collect(),
        horizon: problem.horizon,
        ..Problem::default()
    }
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
