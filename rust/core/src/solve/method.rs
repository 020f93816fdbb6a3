//! A depth-first method put together from its settings: the papers', or a user's own.

use super::shared_bounds::Handle;
use super::{Branching, Options};
use crate::compile::Problem;
use crate::context::SearchContext;
use crate::counters::Counters;
use crate::engine::{Engine, Halt};
use crate::model::{Model, Value, Variables};
use crate::search::{
    Block, Brancher, DepthFirst, Discrepancy, FailureDirected, Heuristic, Position, Profile, Rank,
    Restarts, SetTimes, Slack, SlackMeasure, SplitResult, UserBranching, bisect,
    search_by_discrepancies,
};

/// Searches for schedules, once the integer variables have their values.
pub fn search(problem: &Problem, options: &Options, seed: u64, context: &mut Handle) -> Counters {
    let (settings, mut counters) = (&options.settings, Counters::default());
    let Ok(mut root) = settings.engine(problem) else {
        context.raise_bound(problem.ceiling() + 1);
        return counters;
    };
    let is_users = settings.branching == Branching::Heuristic;
    if let Some(values) = context.shared.values.get().filter(|_| is_users) {
        root.add_variables(&Variables::fixed_to(values));
    }
    let start = || {
        let mut engine = root.clone();
        let brancher = brancher(&mut engine, options, seed);
        (engine, brancher)
    };
    let mut descend = |context: &mut dyn SearchContext| {
        if settings.discrepancy != Discrepancy::None {
            return search_by_discrepancies(settings.discrepancy, start, context, &mut counters);
        }
        let (engine, brancher) = start();
        let search = DepthFirst::new(engine, brancher, settings.cutoffs(problem), settings.nogoods);
        search.with_subsumption().finish(context, &mut counters);
    };
    if settings.bisection {
        bisect(context, descend);
    } else {
        descend(context);
    }
    counters
}

fn brancher<'a>(engine: &mut Engine, options: &'a Options, seed: u64) -> Box<dyn Brancher + 'a> {
    let [root, second_root] = options.settings.slack_roots;
    let slack = |measure| Box::new(Slack::new(measure));
    match options.settings.branching {
        Branching::FailureDirected => Box::new(FailureDirected::new(engine, seed)),
        Branching::Profile => Box::new(Profile::new(engine, seed)),
        Branching::SetTimes => Box::new(SetTimes::new(engine)),
        Branching::Block => Box::new(Block::new(engine)),
        Branching::Position => Box::new(Position::default()),
        Branching::ConflictPosition => Box::new(Position::by_conflicts(engine)),
        Branching::Rank => Box::new(Rank::new(engine)),
        Branching::MinSlack => slack(SlackMeasure::Min),
        Branching::BiasedSlack => slack(SlackMeasure::Biased(root)),
        Branching::CompositeSlack => slack(SlackMeasure::Composite(root, second_root)),
        Branching::SlidesSlack => slack(SlackMeasure::Slides),
        Branching::Heuristic => Box::new(UserBranching::new(&options.heuristic)),
    }
}

/// Values for the integer variables, or `None` if there are none or the run ends first.
///
/// No constraint links them to the tasks, so the first values found serve every schedule. Only a
/// user's heuristic, which may look at the tasks, searches for them in the whole problem.
pub(super) fn assign_variables(
    model: &Model,
    problem: &Problem,
    options: &Options,
    context: &mut dyn SearchContext,
    counters: &mut Counters,
) -> Option<Vec<Value>> {
    if model.variables.domains.is_empty() {
        return Some(Vec::new());
    }
    let no_tasks = Problem::new(&Model::default()).expect("an empty shop is well formed");
    let mut assign = |searched: &Problem, heuristic: &Heuristic| {
        let Ok(mut engine) = Engine::new(searched, options.settings.rules) else {
            context.raise_bound(problem.ceiling() + 1);
            return None;
        };
        engine.add_variables(&model.variables);
        let brancher = UntilAssigned { inner: UserBranching::new(heuristic), values: None };
        let search = DepthFirst::new(engine, Box::new(brancher), Restarts::Never, false);
        let values = search.finish(context, counters).values?;
        assert!(model.variables.admit(&values), "the solver gave the variables wrong values");
        Some(values)
    };
    if options.settings.branching != Branching::Heuristic {
        return assign(&no_tasks, &Heuristic::default());
    }
    // Variables without values would otherwise be refuted again under every order of the tasks.
    if problem.task_count() > 0 {
        assign(&no_tasks, &Heuristic::default())?;
    }
    assign(problem, &options.heuristic)
}

struct UntilAssigned<'a> {
    inner: UserBranching<'a>,
    values: Option<Vec<Value>>,
}

impl Brancher for UntilAssigned<'_> {
    fn split(&mut self, engine: &mut Engine, context: &mut dyn SearchContext) -> SplitResult {
        self.values = engine.values();
        if self.values.is_some() {
            return Err(Halt::Interrupted);
        }
        self.inner.split(engine, context)
    }
}
