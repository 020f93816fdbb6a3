//! The shifts that Python hands over, as `_core.pyi` describes them.

use osched_core::model::{Shifts, WorkingHours, Zone};
use pyo3::prelude::*;

use crate::shop::indices;

type Pairs = Vec<(i128, i128)>;
/// The hours, the period, and whether they follow the local clocks.
type PlainShifts = (Pairs, i128, bool);

#[derive(Default, FromPyObject)]
#[pyo3(from_item_all)]
pub struct PlainWorkingHours {
    calendars: Vec<(Vec<usize>, Vec<PlainShifts>)>,
    zone: Option<(Pairs, i128, i128)>,
}

impl PlainWorkingHours {
    pub fn convert(self) -> (Vec<WorkingHours>, Option<Zone>) {
        let shifts = |(hours, period, is_local)| Shifts { hours, period, is_local };
        let calendars = self.calendars.into_iter().map(|(machines, patterns)| WorkingHours {
            machines: indices(&machines),
            shifts: patterns.into_iter().map(shifts).collect(),
        });
        let zone =
            self.zone.map(|(offsets, known_until, week)| Zone { offsets, known_until, week });
        (calendars.collect(), zone)
    }
}
