"""The examples in the documents and the docstrings run, and their links lead somewhere."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil

import pytest

import osched
from tests.support import (
    DOCUMENTS,
    ROOT,
    assert_examples_print_their_comments,
    examples,
    run_command,
)


def test_the_examples_in_docstrings_hold():
    names = ["osched", *(info.name for info in pkgutil.walk_packages(osched.__path__, "osched."))]
    names = [name for name in names if not name.startswith("osched.adapters.")]
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(outcome.attempted for outcome in outcomes) > 0
    assert sum(outcome.failed for outcome in outcomes) == 0


@pytest.mark.parametrize("blocks", examples("python"))
def test_python_examples_print_what_their_comments_say(blocks, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    assert_examples_print_their_comments(blocks, capsys)


@pytest.mark.parametrize("blocks", examples("console"))
def test_command_examples_succeed(blocks, tmp_path):
    commands = re.findall(r"^\$ osched (.*)$", "".join(blocks), re.MULTILINE)
    assert commands
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for command in commands:
        assert run_command(*shlex.split(command), cwd=tmp_path).returncode == 0, command


def test_the_first_command_of_the_readme_makes_a_chart(tmp_path):
    (command,) = re.findall(r"\.venv/bin/osched (.*)", (ROOT / "README.md").read_text("utf-8"))
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    assert run_command(*shlex.split(command), cwd=tmp_path).returncode == 0
    assert (tmp_path / "plan.html").stat().st_size > 0


@pytest.mark.parametrize("document", DOCUMENTS, ids=lambda path: path.name)
def test_links_lead_to_files_and_headings_that_exist(document):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", document.read_text("utf-8"), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = document.parent / name if name else document
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in slugs, f"{name}#{anchor}"
