//! Which filtering rules run.

use crate::state::Direction;

/// The optional rules. Arcs, known orders and clauses always propagate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rules {
    /// Order two tasks when only one order fits their windows.
    pub pairs: bool,
    /// Start a task after the earliest completion of all its known predecessors together.
    pub precedence_energy: bool,
    /// Fail when a set of tasks does not fit its span. Edge finding includes this.
    pub overload: bool,
    /// Detectable precedences. `pairs` with `precedence_energy` includes this.
    pub detectable_precedences: bool,
    /// Find tasks that must be first or last of a set.
    pub edge_finding: Sides,
    /// Find tasks that cannot be first or last of a set.
    pub not_first_not_last: Sides,
    /// Run not-first and not-last as Torres and Lopez's quadratic pass, in place of the tree.
    pub quadratic_not_first: bool,
    /// Keep the transitive closure of all orders and precedences.
    pub precedence_graph: bool,
    /// Bound the makespan by the earliest completion of each resource.
    pub makespan_bound: bool,
    /// Keep starts out of the gaps between the subset sums of a resource's durations.
    pub forbidden_intervals: bool,
    /// Put a task after, or before, a task interval that has no place for it.
    pub exclusion: bool,
    /// Order two tasks when the work that others must do between them excludes one order.
    pub energetic: bool,
    /// Keep a variable for each task's position on each of its resources.
    pub positions: bool,
    /// Find the window of each task in each position. It includes `positions`.
    pub position_shaving: PositionShaving,
}

impl Rules {
    /// No optional rule.
    pub const NONE: Self = Self {
        pairs: false,
        precedence_energy: false,
        overload: false,
        detectable_precedences: false,
        edge_finding: Sides::None,
        not_first_not_last: Sides::None,
        quadratic_not_first: false,
        precedence_graph: false,
        makespan_bound: false,
        forbidden_intervals: false,
        exclusion: false,
        energetic: false,
        positions: false,
        position_shaving: PositionShaving::None,
    };

    /// The name of a rule that is on and does not explain its inferences, if there is one.
    pub fn unexplained(&self) -> Option<&'static str> {
        let rules = [
            ("makespan_bound", self.makespan_bound),
            ("forbidden_intervals", self.forbidden_intervals),
            ("exclusion", self.exclusion),
            ("energetic", self.energetic),
            ("position_shaving", self.position_shaving != PositionShaving::None),
            ("positions", self.positions),
        ];
        rules.into_iter().find_map(|(name, is_on)| is_on.then_some(name))
    }

    /// Whether there are position variables.
    pub fn has_positions(&self) -> bool {
        self.positions || self.position_shaving != PositionShaving::None
    }
}

impl Default for Rules {
    /// The set that measures fastest.
    fn default() -> Self {
        Self { pairs: true, precedence_energy: true, edge_finding: Sides::Both, ..Self::NONE }
    }
}

/// What position shaving does to a start variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum PositionShaving {
    /// The rule is off.
    None,
    /// It moves the bounds (PSB).
    Bounds,
    /// It also leaves holes (PS).
    Holes,
}

/// The ends of a set about which a rule reasons.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Sides {
    /// The rule is off.
    None,
    /// First, or not-first.
    First,
    /// Last, or not-last.
    Last,
    /// Both.
    Both,
}

impl Sides {
    /// Whether to run the rule about being last in this direction. Backward, last means first.
    pub(crate) fn has_last(self, direction: Direction) -> bool {
        self == Self::Both || self == [Self::Last, Self::First][direction as usize]
    }
}
