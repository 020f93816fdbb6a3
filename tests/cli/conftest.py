"""Fixtures for the tests of this folder."""

import pytest

from osched import _cli


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs the command in this process and in an empty folder, and gives what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        ended = _cli.main(list(map(str, arguments)))
        printed = capsys.readouterr()
        assert ended == code, printed.err
        return printed

    return run
