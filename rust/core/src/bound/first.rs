//! The bound with which every solve begins, in about O(n log n).

use super::infeasibility::{has_overload, has_task_without_room};
use super::load::group_bound;
use super::objectives::objective_bound;
use super::one_machine_bound;
use super::setups::setup_bound;
use crate::compile::Problem;
use crate::constraints::Workload;
use crate::disjunctive::Distances;
use crate::model::Cost;

/// No schedule costs less. It is at most one past the problem's ceiling.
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
