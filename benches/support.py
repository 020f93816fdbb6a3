"""What several benchmarks share."""

import resource
import sys

from osched import _core


def require_release_build():
    if _core.DEBUG_BUILD:
        sys.exit("this is a debug build of osched; time a release build")


def peak_megabytes():
    """The most memory that this process has held."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**20


def print_table(heads, rows):
    """As Markdown, and each row as soon as it is measured."""
    print(f"| {' | '.join(heads)} |\n|{' --- |' * len(heads)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
