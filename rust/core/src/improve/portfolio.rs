//! All improving searches of one thread, with time given to those that are gaining.

use super::neighbourhoods::Neighbourhoods;
use super::serial::PrioritySearch;
use super::tabu::{RelaxedSearch, TabuSearch};
use crate::compile::Problem;
use crate::context::{SearchContext, Ticks};
use crate::model::Model;

/// What each search gets while none gains, against 1 for large neighbourhoods.
const TABU_WEIGHT: f64 = 24.0;
const RELAXED_WEIGHT: f64 = 0.5;
const PRIORITIES_WEIGHT: f64 = 0.2;
/// The gain, as a share of the cost, that counts as much as those weights.
const PRIOR_GAIN: f64 = 0.003;
/// No search gets much less.
const LEAST_SHARE: f64 = 0.03;
/// Gains and efforts are halved each time that this share of the effort so far is added.
const MEMORY: f64 = 0.1;
/// Large neighbourhoods wait for this many ticks per task, while the others make their cheap gains.
const NEIGHBOURHOODS_DELAY: f64 = 100.0;

#[derive(Debug)]
enum Search<'a> {
    Tabu(Box<TabuSearch<'a>>),
    Relaxed(Box<RelaxedSearch<'a>>),
    Priorities(Box<PrioritySearch<'a>>),
    /// Built at its first turn.
    Neighbourhoods(Option<Box<Neighbourhoods<'a>>>),
}

#[derive(Debug)]
struct Member<'a> {
    search: Search<'a>,
    weight: f64,
    /// Its recent gain and effort, and the ticks that it is owed.
    gain: f64,
    effort: f64,
    credit: f64,
}

/// The tabu search where it covers the model, the search over priorities elsewhere, and large
/// neighbourhoods.
#[derive(Debug)]
pub struct LocalSearchPortfolio<'a> {
    model: &'a Model,
    problem: &'a Problem,
    seed: u64,
    /// Large neighbourhoods are last.
    members: Vec<Member<'a>>,
    spent: f64,
}

impl<'a> LocalSearchPortfolio<'a> {
    /// `None` for a model without tasks.
    pub fn new(model: &'a Model, problem: &'a Problem, seed: u64) -> Option<Self> {
        let member =
            |search, weight| Member { search, weight, gain: 0.0, effort: 0.0, credit: 0.0 };
        let mut members = Vec::new();
        if let Some(tabu) = TabuSearch::new(model, problem, seed) {
            members.push(member(Search::Tabu(tabu.into()), TABU_WEIGHT));
        } else {
            let priorities = PrioritySearch::new(model, problem, seed)?;
            members.push(member(Search::Priorities(priorities.into()), PRIORITIES_WEIGHT));
            let relaxed = RelaxedSearch::new(model, problem, seed);
            members.extend(relaxed.map(|it| member(Search::Relaxed(it.into()), RELAXED_WEIGHT)));
        }
        let credit = -NEIGHBOURHOODS_DELAY * model.tasks.len() as f64;
        members.push(Member { credit, ..member(Search::Neighbourhoods(None), 1.0) });
        Some(Self { model, problem, seed, members, spent: 0.0 })
    }

    /// Works for about `ticks`.
    pub fn advance(&mut self, context: &mut dyn SearchContext, ticks: Ticks) {
        let (began, limit, has_schedule) =
            (context.spent(), context.limit(), context.best().is_some());
        let able = self.members.len() - usize::from(!has_schedule);
        let members = &mut self.members[..able];
        let turn =
            (0..able).max_by(|&a, &b| members[a].credit.total_cmp(&members[b].credit)).unwrap_or(0);
        match &mut members[turn].search {
            Search::Tabu(search) => search.advance(context, ticks),
            Search::Relaxed(search) => search.advance(context, ticks),
            Search::Priorities(search) => search.advance(context, ticks),
            Search::Neighbourhoods(search) => {
                let build = || Neighbourhoods::new(self.model, self.problem, self.seed).into();
                search.get_or_insert_with(build).advance(context, ticks);
            }
        }
        let effort = (context.spent() - began + 1) as f64;
        self.spent += effort;
        let kept = 0.5_f64.powf(effort / (MEMORY * self.spent));
        for member in members.iter_mut() {
            (member.gain, member.effort) = (member.gain * kept, member.effort * kept);
        }
        members[turn].gain +=
            f64::from(has_schedule) * (limit - context.limit()) as f64 / limit.max(1) as f64;
        members[turn].effort += effort;
        members[turn].credit -= effort;
        share_out(members, effort, PRIOR_GAIN / (MEMORY * self.spent));
    }
}

/// Divides ticks by the members' rates of gain, with a rate of `prior` divided by their weights.
fn share_out(members: &mut [Member], ticks: f64, prior: f64) {
    let weights: f64 = members.iter().map(|member| member.weight).sum();
    let rate =
        |member: &Member| member.gain / member.effort.max(1.0) + prior * member.weight / weights;
    let rates: f64 = members.iter().map(rate).sum();
    let contested = 1.0 - LEAST_SHARE * members.len() as f64;
    for member in members {
        member.credit += ticks * (LEAST_SHARE + contested * rate(member) / rates);
    }
}
