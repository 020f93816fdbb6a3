"""The command that a message suggests."""

import shlex
import subprocess
import sys
from collections.abc import Collection, Sequence

from osched._io.advice import Answer
from osched._text import printable

# In a batch, these hold all the files' results.
_OF_A_BATCH = ("--output", "--checkpoint")


def command_with(typed: Sequence[str], other_files: Collection[str], answer: Answer) -> str:
    """What was typed, with the flags of an answer in place of any that they overrule."""
    pairs = answer.get("columns", {}).items()
    flags = [("--column", f"{role}={header or ''}") for role, header in pairs]
    flags += [(f"--{k.replace('_', '-')}", value) for k, value in answer.items() if k != "columns"]
    words = list(typed)
    added: list[str] = []
    for flag, value in flags:
        words = _without(words, flag, value.partition("=")[0] if flag == "--column" else None)
        if value is not None:
            added += [f"{flag}={value}"] if value.startswith("-") else [flag, value]
    for flag in _OF_A_BATCH if other_files else ():
        words = _without(words, flag)
    words = [word for word in words if word not in other_files]
    end = words.index("--") if "--" in words else len(words)
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return printable(join(["osched", *words[:end], *added, *words[end:]]))


def _without(words: list[str], flag: str, role: str | None = None) -> list[str]:
    """Drops a flag with its value; with a `role`, only where the value is for that."""
    kept: list[str] = []
    rest = iter(words)
    for word in rest:
        name, equals, value = word.partition("=")
        if name != flag:
            kept.append(word)
            continue
        value = value if equals else next(rest, "")
        if role is not None and value.partition("=")[0].strip().lower() != role:
            kept += [word] if equals else [word, value]
    return kept
