//! The osched solver. Each module uses only those declared above it.

pub mod model;

pub mod check;

pub mod compile;

pub mod context;

pub mod state;

pub mod counters;

pub mod disjunctive;

pub mod engine;

pub mod constraints;

pub mod search;

pub mod improve;

pub mod bound;

pub mod solve;

#[cfg(test)]
mod testing;
