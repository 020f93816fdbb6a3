//! The one evaluator of objectives. It is written from their definitions, whereas propagators and
//! bounds reason on cost terms.

use index_vec::{IndexVec, index_vec};

use crate::model::{Cost, Job, JobId, Model, Objective, Time, Wide};

impl Model {
    /// The first objective's value and each secondary one's, when the tasks end at these times.
    pub fn costs(&self, ends: impl IntoIterator<Item = Time>) -> Vec<Cost> {
        let job_ends = self.job_ends(ends.into_iter().map(Wide::from));
        let objectives = self.objectives().take(1 + self.secondary_objectives.len());
        objectives.map(|each| each.cost(self.jobs.iter().zip(job_ends.iter().copied()))).collect()
    }

    pub(super) fn job_ends(&self, ends: impl Iterator<Item = Wide>) -> IndexVec<JobId, Wide> {
        let mut job_ends = index_vec![0; self.jobs.len()];
        for (task, end) in self.tasks.iter().zip(ends) {
            job_ends[task.job] = end.max(job_ends[task.job]);
        }
        job_ends
    }
}

impl Objective {
    /// The cost of jobs that end at these times, or `Cost::MAX` if it is greater.
    pub fn cost<'a, T: Into<Wide>>(&self, ends: impl IntoIterator<Item = (&'a Job, T)>) -> Cost {
        let mut values = Self::NONE;
        for (job, end) in ends {
            let (end, weight) = (end.into(), Wide::from(job.weight));
            let tardiness = job.due.map_or(0, |due| (end - due).max(0));
            let [completion, delay] = [end, tardiness].map(|time| weight.saturating_mul(time));
            values.makespan = values.makespan.max(end);
            values.total_completion = values.total_completion.saturating_add(completion);
            values.total_tardiness = values.total_tardiness.saturating_add(delay);
            values.max_tardiness = values.max_tardiness.max(delay);
            values.tardy_jobs += if tardiness > 0 { weight } else { 0 };
        }
        let terms = self.weights().into_iter().zip(values.weights());
        let sum = terms
            .fold(0, |sum: Wide, (weight, value)| sum.saturating_add(weight.saturating_mul(value)));
        Cost::try_from(sum).unwrap_or(Cost::MAX)
    }
}
