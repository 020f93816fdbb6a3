//! Integer variables and their constraints. They share no constraint with the tasks.

use itertools::Itertools;
use serde::Deserialize;

/// The value of an integer variable.
pub type Value = i64;

/// Integer variables, numbered from 0, and the constraints between them.
#[derive(Clone, Debug, Default)]
pub struct Variables {
    /// Each variable's values: at least one, in increasing order.
    pub domains: Vec<Vec<Value>>,
    /// Relations between two variables.
    pub relations: Vec<Relation>,
    /// Groups of distinct variables that take distinct values.
    pub all_different: Vec<Vec<usize>>,
}

/// `left comparison right + offset`.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Relation {
    /// The variable on the left.
    pub left: usize,
    /// How the two sides compare.
    pub comparison: Comparison,
    /// The variable on the right.
    pub right: usize,
    /// What is added to the right.
    pub offset: Value,
}

/// How the two sides of a [`Relation`] compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Comparison {
    /// `==`
    #[serde(rename = "==")]
    Equal,
    /// `!=`
    #[serde(rename = "!=")]
    Different,
    /// `<=`
    #[serde(rename = "<=")]
    AtMost,
}

impl Variables {
    /// The greatest magnitude of a value or an offset, so that no sum of two overflows.
    pub const LARGEST: Value = 1_000_000_000_000_000_000;

    /// Whether the domains and constraints are as their documentation says.
    pub(super) fn is_well_formed(&self) -> bool {
        let in_range = |value: &Value| (-Self::LARGEST..=Self::LARGEST).contains(value);
        let exists = |variable: &usize| *variable < self.domains.len();
        let is_domain = |values: &Vec<Value>| {
            !values.is_empty() && values.is_sorted_by(|a, b| a < b) && values.iter().all(in_range)
        };
        self.domains.iter().all(is_domain)
            && self.relations.iter().all(|r| exists(&r.left.max(r.right)) && in_range(&r.offset))
            && self.all_different.iter().all(|it| it.iter().all(exists) && it.iter().all_unique())
    }

    /// Variables that have only these values, and no constraints.
    pub fn fixed_to(values: &[Value]) -> Self {
        Self { domains: values.iter().map(|&value| vec![value]).collect(), ..Self::default() }
    }
}
