"""Refusals that an option settles, and the calls that they suggest."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any, TypeAlias

from osched._errors import OschedError

# Arguments of `osched.read`. Its "columns" add to those already given, and `None` removes another.
Answer: TypeAlias = Mapping[str, Any]

# In an answer, in place of a header that only the user can choose.
SOME_HEADER = "HEADER"
_MOST_TRIES = 6


class UnsettledError(OschedError):
    """The source can be read once the user has chosen among some `answers`.

    A `waiver` would read it too, but as another shop, so it is never suggested.
    """

    def __init__(self, cause: str, *answers: Answer, waiver: Answer | None = None) -> None:
        super().__init__(cause)
        self.answers, self.waiver = answers, waiver

    @property
    def likely_answer(self) -> Answer | None:
        """One to read on with. What is open on one sheet says nothing of another."""
        answer = self.waiver or self.answers[0]
        is_blind = "instance" in answer or SOME_HEADER in answer.get("columns", {}).values()
        return None if is_blind else answer

    @property
    def is_guess(self) -> bool:
        """Whether its only answer names columns, which only their cells speak for."""
        return len(self.answers) == 1 and "columns" in self.answers[0]


class AdvisedError(OschedError):
    """A report on all that is open. Whoever knows how it was called words the `tries`."""

    def __init__(self, report: str, tries: Sequence[Answer] = ()) -> None:
        super().__init__(report)
        self.tries = tries

    def worded(self, call_of: Callable[[Answer], str]) -> OschedError:
        """The error for the user, which ends in a call or a command for each try."""
        return OschedError("\n  ".join([str(self), *map(call_of, self.tries)]))


class Caution(str):
    """A note that the model may not be the shop that was meant."""

    __slots__ = ()


def naming(role: str, header: object) -> Answer:
    """The answer that gives a role to the column with this header, or to none."""
    return {"columns": {role: None if header is None else str(header)}}


def mapping_advice(role: str) -> str:
    return f"name it with columns={{{role!r}: HEADER}} (--column {role}=HEADER on the command line)"


def omitting_advice(role: str) -> str:
    argument = f"columns={{{role!r}: None}} (--column {role}= on the command line)"
    return f"to leave it out, give {argument}"


def role_advice(role: str) -> str:
    return f"{mapping_advice(role)}, and {omitting_advice(role)}"


def merged(given: Answer, answer: Answer) -> dict[str, Any]:
    columns = {**(given.get("columns") or {}), **answer.get("columns", {})}
    return {**given, **answer, **({"columns": columns} if columns else {})}


def advised(
    errors: Sequence[OschedError], accounts: Sequence[str] = (), name: str = ""
) -> AdvisedError:
    """One error for several, which gives the source's `name` once. `accounts` show the source."""
    unsettled = [error for error in errors if isinstance(error, UnsettledError)]
    lines = [str(errors[0]), *(f"Also: {error}" for error in errors[1:]), *accounts]
    if tries := _tries(unsettled):
        if "start" in tries[0]:
            lines.append("The start below is taken from the table; put in the plan's own.")
        if any(error.is_guess for error in unsettled) or SOME_HEADER in str(tries):
            fill = f", and put the right one for any {SOME_HEADER}" * (SOME_HEADER in str(tries))
            lines.append(f"Check the headers below{fill}.")
        if words := [value for option, value in tries[0].items() if value == option.upper()]:
            lines.append(f"Put a value in place of {' and '.join(words)}.")
        is_whole = len(unsettled) == len(errors) and all(error.answers for error in unsettled)
        heading = "Try" if is_whole else "Once the table is mended, try"
        lines.append(f"{heading}{' the one that fits' * (len(tries) > 1)}:")
    report = "\n".join(lines)
    return AdvisedError(_named_once(report, name) if name else report, tries)


def _named_once(report: str, name: str) -> str:
    first, _, rest = report.partition(name)
    if not rest:
        return report
    rest = rest.replace(f"\n{name} has", "\nThe table has").replace(f"\n{name}, sheet", "\nSheet")
    return first + name + re.sub(rf"(?<= ){re.escape(name)}(?:: |, (?=row|sheet))", "", rest)


def _tries(errors: Sequence[UnsettledError]) -> list[Answer]:
    """Each way to answer them all. Where those are too many, a value is left for the user."""
    tries: list[Answer] = [{}]
    for answers in (error.answers for error in errors if error.answers):
        if len(tries) * len(answers) > _MOST_TRIES:
            answers = ({option: _blank(option, value) for option, value in answers[0].items()},)
        tries = [merged(each, answer) for each in tries for answer in answers]
    return [each for each in tries if each]


def _blank(option: str, value: Any) -> object:
    return dict.fromkeys(value, SOME_HEADER) if option == "columns" else option.upper()


def python_call(source: object, given: Answer, answer: Answer) -> str:
    """The call of `osched.read` with an answer. A frame appears as the name of its argument."""

    def spelled(name: str, value: object) -> str:
        if isinstance(value, os.PathLike | date):
            value = str(value)
        return repr(value) if isinstance(value, str | int) or name == "columns" else name

    arguments = (pair for pair in merged(given, answer).items() if pair[1] is not None)
    words = [spelled("source", source), *(f"{k}={spelled(k, value)}" for k, value in arguments)]
    return f"osched.read({', '.join(words)})"
