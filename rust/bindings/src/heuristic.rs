//! A user's branching, and the calls back into Python that it may need.

use std::sync::Arc;

use osched_core::model::Value;
use osched_core::solve::{Choice, Halt, Heuristic, Selector, Snapshot, ValueOrder};
use pyo3::prelude::*;

use crate::input::variant;
use crate::listener::Raised;
use crate::output::PlainSnapshot;

/// 0 and a variable, 1 and a task, or 2 and two tasks.
type PlainChoice = (u8, usize, usize);

fn from_plain((kind, first, second): PlainChoice) -> Choice {
    match kind {
        0 => Choice::Variable(first),
        1 => Choice::Start(first.into()),
        _ => Choice::Order(first.into(), second.into()),
    }
}

fn to_plain(choice: Choice) -> PlainChoice {
    match choice {
        Choice::Variable(variable) => (0, variable, 0),
        Choice::Start(task) => (1, task.index(), 0),
        Choice::Order(first, second) => (2, first.index(), second.index()),
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct PlainHeuristic {
    /// `None` if the selector picks the choices.
    order: Option<Vec<PlainChoice>>,
    #[pyo3(from_py_with = variant)]
    values: ValueOrder,
    selector: Option<Py<PyAny>>,
}

impl PlainHeuristic {
    pub fn convert(self, raised: &Raised) -> Heuristic {
        let picks_choices = self.order.is_none();
        let selector = |function| -> Arc<dyn Selector> {
            Arc::new(PythonSelector { function, picks_choices, raised: raised.clone() })
        };
        Heuristic {
            order: self.order.into_iter().flatten().map(from_plain).collect(),
            values: self.values,
            selector: self.selector.map(selector),
        }
    }
}

#[derive(Debug)]
struct PythonSelector {
    function: Py<PyAny>,
    picks_choices: bool,
    raised: Raised,
}

impl Selector for PythonSelector {
    fn picks_choices(&self) -> bool {
        self.picks_choices
    }

    fn select(
        &self,
        node: Snapshot,
        given: Option<Choice>,
    ) -> Result<Option<(Choice, Option<Value>)>, Halt> {
        let arguments = (PlainSnapshot::from(node), given.map(to_plain));
        let answer = Python::try_attach(|py| -> PyResult<Option<(PlainChoice, Option<Value>)>> {
            self.function.call1(py, arguments)?.extract(py)
        });
        // No answer: the interpreter is shutting down.
        match answer.ok_or(Halt::Interrupted)? {
            Ok(answer) => Ok(answer.map(|(choice, value)| (from_plain(choice), value))),
            Err(exception) => {
                self.raised.get_or_init(|| exception);
                Err(Halt::Interrupted)
            }
        }
    }
}
