//! The rules of the integer variables.

use itertools::Itertools;

use crate::model::{Comparison, Relation, Value, Variables};

impl Variables {
    /// Whether these values, one per variable, satisfy everything.
    pub fn admit(&self, values: &[Value]) -> bool {
        let holds = |&Relation { left, comparison, right, offset }: &Relation| match comparison {
            Comparison::Equal => values[left] == values[right] + offset,
            Comparison::Different => values[left] != values[right] + offset,
            Comparison::AtMost => values[left] <= values[right] + offset,
        };
        let differ = |group: &Vec<usize>| group.iter().map(|&v| values[v]).all_unique();
        values.len() == self.domains.len()
            && self.domains.iter().zip(values).all(|(domain, value)| domain.contains(value))
            && self.relations.iter().all(holds)
            && self.all_different.iter().all(differ)
    }
}
