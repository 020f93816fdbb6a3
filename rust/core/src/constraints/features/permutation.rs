//! One order of the jobs on all machines.
//!
//! Each pair of jobs has a Boolean that equals their order on every machine where both take time.
//! Unless some machine sees all jobs, these Booleans are also kept transitive.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};

use super::Parts;
use crate::compile::{Owner, Problem, ResourceId, Workshop};
use crate::context::Ticks;
use crate::model::JobId;
use crate::state::{Conflict, Direction, Lit, Order, SignedVar, State};

#[derive(Clone, Debug)]
pub(super) struct Permutation {
    /// By machine: each member's job, and each job's member.
    jobs: IndexVec<ResourceId, Vec<JobId>>,
    members: IndexVec<ResourceId, IndexVec<JobId, Option<u16>>>,
    first_var: SignedVar,
    /// By signed variable, counted from `first_var`: the earlier and the later job.
    meanings: Vec<(JobId, JobId)>,
    needs_transitivity: bool,
}

impl Permutation {
    pub fn new(problem: &Problem, workshop: &Workshop, state: &mut State) -> Self {
        // Only jobs that meet others are numbered.
        let tasks = problem.resources.iter().flat_map(|resource| &resource.tasks);
        let met = Vec::from_iter(
            tasks.map(|&task| workshop.operations[task].job).collect::<BTreeSet<_>>(),
        );
        let (count, number) =
            (met.len(), |job| JobId::new(met.partition_point(|&other| other < job)));
        let (mut jobs, mut members) = (IndexVec::new(), IndexVec::new());
        for resource in problem.resources.iter().filter(|r| matches!(r.owner, Owner::Machine(_))) {
            let of_members: Vec<_> =
                resource.tasks.iter().map(|&t| number(workshop.operations[t].job)).collect();
            let mut of_jobs = index_vec![None; count];
            of_members.iter().zip(0..).for_each(|(&job, member)| of_jobs[job] = Some(member));
            jobs.push(of_members);
            members.push(of_jobs);
        }
        let first_var = SignedVar::new(state.signed_var_count());
        let mut meanings = Vec::new();
        for (low, high) in (0..count).flat_map(|high| (0..high).map(move |low| (low, high))) {
            state.add_var(0, 1);
            meanings.extend([(low.into(), high.into()), (high.into(), low.into())]);
        }
        let needs_transitivity = jobs.iter().all(|jobs: &Vec<JobId>| jobs.len() < count);
        Self { jobs, members, first_var, meanings, needs_transitivity }
    }

    fn precedes(&self, first: JobId, second: JobId) -> Lit {
        let (low, high) = (first.min(second).index(), first.max(second).index());
        let lit = (self.first_var + (high * (high - 1) + 2 * low)).at_least(1);
        if first < second { lit } else { !lit }
    }

    /// Passes on an order of two tasks or of two jobs.
    pub fn notice(
        &self,
        lit: Lit,
        order: Option<Order>,
        parts: &mut Parts,
    ) -> Result<(), Conflict> {
        let state = &mut *parts.state;
        if let Some(Order { resource, first, second, .. }) = order {
            let Some(jobs) = self.jobs.get(resource) else { return Ok(()) };
            return state.imply(self.precedes(jobs[first as usize], jobs[second as usize]), &[lit]);
        }
        let index = lit.var.index().wrapping_sub(self.first_var.index());
        let Some(&(first, second)) = self.meanings.get(index) else { return Ok(()) };
        *parts.ticks += self.members.len() as Ticks;
        for (unary, members) in parts.unaries.iter().zip(&self.members) {
            if let (Some(a), Some(b)) = (members[first], members[second]) {
                state.imply(unary.precedes(Direction::Forward, a.into(), b.into()), &[lit])?;
            }
        }
        let Some(all) = self.members.first().filter(|_| self.needs_transitivity) else {
            return Ok(());
        };
        *parts.ticks += all.len() as Ticks;
        for third in all.indices().filter(|&third| third != first && third != second) {
            for (link, ends) in
                [((third, first), (third, second)), ((second, third), (first, third))]
            {
                let link = self.precedes(link.0, link.1);
                if state.is_true(link) {
                    state.imply(self.precedes(ends.0, ends.1), &[lit, link])?;
                }
            }
        }
        Ok(())
    }
}
