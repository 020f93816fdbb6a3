//! The parts that make up a method, and the combinations that are refused.

use crate::compile::Problem;
use crate::disjunctive::{ReversalCut, Rules};
use crate::engine::Engine;
use crate::model::Model;
use crate::search::{Discrepancy, FailureDirected, Restarts};
use crate::state::Conflict;

/// An exact search keeps a few hundred bytes per pair of tasks on a resource.
pub(super) const MOST_PAIRS: usize = 2_000_000;

/// The rules without explanations take up to cubic time on a resource, between looks at the clock.
const MOST_MEMBERS_UNEXPLAINED: usize = 300;

/// The precedence graph keeps two bits for each pair of tasks, on a resource or not.
const MOST_TASKS_FOR_GRAPH: usize = 10_000;

/// A method. The default is the one that measures best.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// The search.
    pub search: Search,
    /// The filtering rules.
    pub rules: Rules,
    /// How the symmetry of time reversal is broken.
    pub symmetry_cut: SymmetryCut,
    /// Where the first schedule comes from.
    pub first_schedule: FirstSchedule,
    /// How many schedules CROSH builds, if not as many as the paper has for the size.
    pub crosh_iterations: Option<u32>,
    /// How depth-first search branches.
    pub branching: Branching,
    /// The root of biased slack, and the second one of composite slack.
    pub slack_roots: [f64; 2],
    /// When depth-first search restarts.
    pub restarts: RestartPolicy,
    /// The first cutoff for each task, if not the paper's.
    pub restart_scale: Option<f64>,
    /// The growth of the cutoffs, if not the paper's.
    pub restart_factor: Option<f64>,
    /// Whether depth-first search records nogoods at each restart.
    pub nogoods: bool,
    /// Whether depth-first search limits its discrepancies.
    pub discrepancy: Discrepancy,
    /// Whether depth-first search bisects the makespan, or only lowers it.
    pub bisection: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            search: Search::default(),
            rules: Rules::default(),
            symmetry_cut: SymmetryCut::default(),
            first_schedule: FirstSchedule::default(),
            crosh_iterations: None,
            branching: Branching::default(),
            slack_roots: [2.0, 3.0],
            restarts: RestartPolicy::default(),
            restart_scale: None,
            restart_factor: None,
            nogoods: true,
            discrepancy: Discrepancy::None,
            bisection: false,
        }
    }
}

/// How the solver looks for schedules and proofs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Search {
    /// Local search and both exact searches, sharing bounds, schedules and nogoods.
    #[default]
    Portfolio,
    /// Depth-first search.
    DepthFirst,
    /// Clause learning.
    Learning,
}

/// How the symmetry of time reversal is broken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum SymmetryCut {
    /// It is not.
    None,
    /// By [`ReversalCut::Start`].
    Start,
    /// By [`ReversalCut::Prec`].
    Prec,
    /// Where the problem is reversible, by the cut that suits the branching.
    #[default]
    Auto,
}

/// The heuristic that runs before any search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum FirstSchedule {
    /// The search finds its own.
    None,
    /// Longest processing time first.
    Lpt,
    /// LPT, then random non-delay schedules.
    Crosh,
    /// Dispatching by the work that remains.
    #[default]
    Auto,
}

/// The branching rule of a depth-first search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumString, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum Branching {
    /// The pair that has failed most.
    #[default]
    FailureDirected,
    /// Malapert et al.: the pair at the peak of demand.
    Profile,
    /// Malapert et al.: the earliest task starts or is postponed.
    SetTimes,
    /// Malapert et al.: a task moves to an end of its block on a critical path.
    Block,
    /// Monette et al.: a task takes its first position.
    Position,
    /// The same, with the positions that failed last chosen first.
    ConflictPosition,
    /// Torres and Lopez: a task goes first on the tightest resource.
    Rank,
    /// Smith and Cheng: the pair of least slack.
    MinSlack,
    /// Smith and Cheng: the pair of least Bslack.
    BiasedSlack,
    /// Smith and Cheng: the pair of the least sum of two Bslacks.
    CompositeSlack,
    /// Prosser's slides: the pair whose larger slack is least.
    SlidesSlack,
    /// The heuristic in the options.
    Heuristic,
}

/// The family of cutoffs of a depth-first search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum RestartPolicy {
    /// Failure-directed search has its own cutoffs, and other branchings do not restart.
    #[default]
    Auto,
    /// It does not restart.
    None,
    /// The same cutoff each time.
    Fixed,
    /// Luby's sequence.
    Luby,
    /// A geometric sequence.
    Walsh,
}

impl Settings {
    /// The first setting that only depth-first search reads and that is not at its default.
    pub(super) fn depth_first_setting(&self) -> Option<&'static str> {
        let changes = [
            ("branching", self.branching != Branching::FailureDirected),
            ("restarts", self.restarts != RestartPolicy::Auto),
            ("nogoods", !self.nogoods),
            ("discrepancy", self.discrepancy != Discrepancy::None),
            ("bisection", self.bisection),
        ];
        changes.into_iter().find_map(|(name, is_changed)| is_changed.then_some(name))
    }

    /// The rules, with the variables that the branching needs.
    fn engine_rules(&self) -> Rules {
        let positions = self.rules.positions
            || matches!(self.branching, Branching::Position | Branching::ConflictPosition);
        Rules { positions, ..self.rules }
    }

    /// The root of a search. Under the papers' branchings, the automatic cut is Malapert et al.'s
    /// best; otherwise it is the one that suits branching on orders.
    pub(super) fn engine<'a>(&self, problem: &'a Problem) -> Result<Engine<'a>, Conflict> {
        let engine = Engine::new(problem, self.engine_rules())?;
        Ok(match (self.symmetry_cut, self.branching) {
            (SymmetryCut::None, _) => engine,
            (SymmetryCut::Prec, _) | (SymmetryCut::Auto, Branching::FailureDirected) => {
                engine.with_cut(ReversalCut::Prec)
            }
            (SymmetryCut::Start | SymmetryCut::Auto, _) => engine.with_cut(ReversalCut::Start),
        })
    }

    /// The cutoffs. The defaults are the best of Malapert et al.'s Table 4.
    pub(super) fn cutoffs(&self, problem: &Problem) -> Restarts {
        let scaled = |scale| self.restart_scale.unwrap_or(scale) * problem.task_count() as f64;
        let factor = |factor| self.restart_factor.unwrap_or(factor);
        let geometric = |scale, factor| Restarts::Geometric { first: scaled(scale), factor };
        let is_directed = self.branching == Branching::FailureDirected;
        match self.restarts {
            RestartPolicy::Auto if is_directed => FailureDirected::RESTARTS,
            RestartPolicy::Auto | RestartPolicy::None => Restarts::Never,
            RestartPolicy::Fixed => geometric(if self.nogoods { 1.0 } else { 10.0 }, 1.0),
            RestartPolicy::Luby => {
                Restarts::Luby { unit: scaled(1.0), base: factor(3.0).max(2.0) as u64 }
            }
            RestartPolicy::Walsh => geometric(1.0, factor(if self.nogoods { 1.1 } else { 1.5 })),
        }
    }

    /// Why these settings cannot be used on this problem, if they cannot.
    pub(super) fn objection(&self, model: &Model, problem: &Problem) -> Option<String> {
        let is_general = self.depth_first_setting().is_none()
            && self.rules.pairs
            && self.rules.unexplained().is_none()
            && !self.rules.precedence_graph
            && matches!(self.symmetry_cut, SymmetryCut::Auto | SymmetryCut::None)
            && matches!(self.first_schedule, FirstSchedule::Auto | FirstSchedule::None);
        if !is_general && problem.workshop.is_some() {
            return objection_to_features(model, "this method");
        }
        let names_cut = matches!(self.symmetry_cut, SymmetryCut::Start | SymmetryCut::Prec);
        if names_cut && !problem.is_reversible() {
            let cause = "this symmetry cut needs a model that reads the same backwards in time: \
                         no ordered jobs, precedences, releases or differing deadlines";
            return Some(cause.into());
        }
        let objection = match self.search {
            Search::DepthFirst => self.objection_to_depth_first(problem),
            Search::Portfolio | Search::Learning => self.objection_to_learning(),
        };
        let has_size_limit = self.search != Search::Portfolio || self.rules.precedence_graph;
        objection
            .or_else(|| objection_to_size(problem, &self.engine_rules()).filter(|_| has_size_limit))
    }

    fn objection_to_learning(&self) -> Option<String> {
        if let Some(setting) = self.depth_first_setting() {
            return Some(format!("the setting {setting} needs the search depth_first"));
        }
        if let Some(rule) = self.rules.unexplained() {
            return Some(format!(
                "the rule {rule} does not explain its inferences, so clause learning cannot use it; \
                 it needs the search depth_first"
            ));
        }
        let cause = "clause learning needs the rule for pairs to explain its bounds; without it, \
                     use the search depth_first";
        (!self.rules.pairs).then(|| cause.into())
    }

    fn objection_to_depth_first(&self, problem: &Problem) -> Option<String> {
        let branching = self.branching;
        if self.discrepancy != Discrepancy::None
            && !matches!(self.restarts, RestartPolicy::Auto | RestartPolicy::None)
        {
            return Some("discrepancy search has its own probes and takes no restarts".into());
        }
        let has_even_cutoffs =
            matches!(self.cutoffs(problem), Restarts::Geometric { factor, .. } if factor <= 1.0);
        if has_even_cutoffs
            && matches!(branching, Branching::SetTimes | Branching::Block | Branching::Rank)
        {
            return Some(format!(
                "{branching} branching needs cutoffs that grow, such as luby's or walsh's: its \
                 nogoods do not keep it from repeating a run"
            ));
        }
        if branching == Branching::SetTimes && !self.rules.pairs {
            let cause = "needs the rule for pairs, or it postpones a task for good";
            return Some(format!("{branching} branching {cause}"));
        }
        let moves_left = matches!(branching, Branching::SetTimes | Branching::Block);
        (moves_left && !problem.has_only_forward_arcs()).then(|| {
            format!(
                "{branching} branching places tasks from left to right, so it would lose schedules \
                 of a model with maximum lags, a task that may start before its predecessor, or \
                 a cycle of precedences"
            )
        })
    }
}

/// Why something that covers plain shops only cannot take this one, if it cannot.
pub(super) fn objection_to_features(model: &Model, subject: &str) -> Option<String> {
    let (feature, advice) = (model.first_feature()?, "solve it with the method \"auto\"");
    Some(format!("{subject} does not cover a model with {feature}; {advice}"))
}

/// Why the engine cannot take a problem this large under these rules, if it cannot.
pub(super) fn objection_to_size(problem: &Problem, rules: &Rules) -> Option<String> {
    let pairs = problem.order_count();
    if pairs > MOST_PAIRS {
        return Some(format!(
            "this orders at most {MOST_PAIRS} pairs of tasks and the model has {pairs}; \
             solving with the default method handles larger models"
        ));
    }
    let tasks = problem.task_count();
    if rules.precedence_graph && tasks > MOST_TASKS_FOR_GRAPH {
        return Some(format!(
            "the rule precedence_graph takes at most {MOST_TASKS_FOR_GRAPH} tasks, and the model \
             has {tasks}"
        ));
    }
    let largest = problem.resources.iter().map(|resource| resource.tasks.len()).max()?;
    let rule = rules.unexplained().filter(|_| largest > MOST_MEMBERS_UNEXPLAINED)?;
    Some(format!(
        "the rule {rule} takes at most {MOST_MEMBERS_UNEXPLAINED} tasks on a machine or in an \
         unordered job, and the model has {largest}"
    ))
}
