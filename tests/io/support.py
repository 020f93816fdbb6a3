"""`osched.read` with the account that the command gives of a file."""

from collections import namedtuple

import osched
from osched._io import options, reading


class Reading(namedtuple("Reading", "model spelling notes")):
    @property
    def summary(self):
        return options.Reading(self.model._data, self.spelling).summary


def read_source(source, given):
    data, spelling, notes = reading.read_source(source, given)
    return Reading(osched.Model._of(data), spelling, notes)
