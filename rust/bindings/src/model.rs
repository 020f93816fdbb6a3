//! The model, which crosses the boundary once, as JSON in the schema of saved models.

use osched_core::model::{Cost, Model, Time, Value, Wide};
use osched_core::solve::InSteps;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyType};

use crate::refusal;

/// A model, and the arguments that make it again in another process.
#[pyclass(module = "osched._core", name = "Model", frozen)]
pub struct PyModel {
    pub model: Model,
    #[pyo3(get)]
    text: Py<PyString>,
    /// `None` if it is as stated, and not in steps.
    #[pyo3(get)]
    step: Option<Wide>,
    #[pyo3(get)]
    cost_units: Vec<Wide>,
    #[pyo3(get)]
    limits: Option<Vec<Cost>>,
}

type Arguments = (Py<PyString>, Option<Wide>, Option<Vec<Cost>>);

#[pymethods]
impl PyModel {
    #[new]
    #[pyo3(signature = (text, step_divides=None, limits=None))]
    fn new(
        text: Bound<'_, PyString>,
        step_divides: Option<Wide>,
        limits: Option<Vec<Cost>>,
    ) -> PyResult<Self> {
        let stated = Model::from_json(text.to_str()?).map_err(refusal)?;
        let (model, step, cost_units) = match step_divides {
            None => (stated, None, Vec::new()),
            Some(also) => {
                let InSteps { model, step, cost_units } = stated.in_steps(also).map_err(refusal)?;
                (model, Some(step), cost_units)
            }
        };
        let model = limits.as_ref().map(|limits| model.stage(limits)).unwrap_or(model);
        Ok(Self { model, text: text.unbind(), step, cost_units, limits })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, Arguments) {
        (py.get_type::<Self>(), (self.text.clone_ref(py), self.step, self.limits.clone()))
    }

    fn task_count(&self) -> usize {
        self.model.tasks.len()
    }

    fn validate(&self) -> PyResult<()> {
        self.model.validate().map_err(refusal)
    }

    fn has_forced_pause(&self) -> bool {
        self.model.has_forced_pause()
    }

    fn weights(&self) -> Vec<[Wide; 5]> {
        self.model.objectives().map(|objective| objective.weights()).collect()
    }

    fn first_modes(&self) -> (Vec<u32>, Vec<Time>) {
        let modes = self.model.tasks.iter().map(|task| task.first_mode());
        modes.map(|mode| (mode.machine.raw(), mode.duration as Time)).unzip()
    }

    fn admits(&self, values: Vec<Value>) -> bool {
        self.model.variables.admit(&values)
    }

    fn stops_between_shifts(&self, machine: usize, end: Time, steady: bool) -> Vec<(Wide, Wide)> {
        let zone = self.model.zone.as_ref().filter(|_| !steady);
        let own = self.model.working_hours().filter(|it| it.machines.contains(&machine.into()));
        own.flat_map(|hours| hours.stops(zone, end.into())).collect()
    }

    fn costs(&self, ends: Vec<Time>) -> Vec<Cost> {
        self.model.costs(ends)
    }
}
