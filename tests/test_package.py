"""The package as it ships: its stub, its imports and its extras."""

import ast
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import osched
from tests.support import (
    ROOT,
)


def test_the_stub_matches_the_extension(tmp_path):
    # Following the imports of the optional packages would take most of a minute.
    skipped = "[mypy-matplotlib.*,pandas.*,numpy.*,dask.*,distributed.*]"
    config = f"[mypy]\n{skipped}\nfollow_imports = skip\nfollow_imports_for_stubs = True\n"
    (tmp_path / "mypy.ini").write_text(config)
    flags = ["--mypy-config-file", "mypy.ini"]
    command = [sys.executable, "-m", "mypy.stubtest", *flags, "osched._core"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    assert Path(osched.__file__).with_name("py.typed").exists()


def test_importing_loads_nothing_but_the_standard_library():
    script = (
        "import sys; before = set(sys.modules); import osched, osched._cli;"
        "print({name.split('.')[0] for name in set(sys.modules) - before})"
    )
    loaded = ast.literal_eval(subprocess.check_output([sys.executable, "-c", script], text=True))
    others = loaded - sys.stdlib_module_names
    assert {name for name in others if not name.startswith("_sysconfigdata")} == {"osched"}


def test_every_public_name_is_there_and_no_other():
    assert [name for name in osched.__all__ if getattr(osched, name).__name__ != name] == []
    assert set(dir(osched)) == {*osched.__all__, "__version__"}
    assert not hasattr(osched, "solve")


def extras():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return project["optional-dependencies"]


def test_the_extra_all_is_the_others_together():
    others = extras().keys() - {"all", "dev", "job-shop-lib"}
    without_markers = {package.partition(";")[0] for package in extras()["all"]}
    assert without_markers == {package for extra in others for package in extras()[extra]}


@pytest.mark.parametrize(
    ("python", "machine", "left_out"),
    [
        ("3.11", "x86_64", []),
        ("3.14", "arm64", []),
        ("3.14", "ARM64", ["pyjobshop"]),
        ("3.15", "x86_64", ["pyjobshop"]),
    ],
)
def test_the_extra_all_leaves_out_pyjobshop_where_there_is_no_ortools(python, machine, left_out):
    system = {"python_version": python, "platform_machine": machine}
    packages = map(Requirement, extras()["all"])
    assert [p.name for p in packages if p.marker and not p.marker.evaluate(system)] == left_out


def test_reading_and_solving_import_nothing_more(tmp_path):
    shops = {
        "openshop": "2 2\n3 2\n1 4",
        "jobshop": "1 2\n0 3 1 2",
        "flexible": "1 2 2\n1 2 1 3 2 4",
    }
    for kind, text in shops.items():
        (tmp_path / kind).write_text(text)
    script = (
        "import sys, osched; before = set(sys.modules);"
        f"models = [osched.read('tai_4x4_1'), *(osched.read(k, k) for k in {list(shops)})];"
        "[model.solve().to_dict() for model in models]; print(set(sys.modules) - before)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True, cwd=tmp_path)
    assert printed == "set()\n"


@pytest.mark.parametrize("extra", ["pyjobshop", "job-shop-lib"])
def test_a_missing_extra_gives_the_command_that_installs_it(extra):
    package = extra.replace("-", "_")
    script = f"import sys; sys.modules[{package!r}] = None; import osched.adapters.{package}"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stderr.endswith(f'pip install "osched[{extra}]"\n')


@pytest.mark.parametrize(("extra", "minor"), [("pyjobshop", 15), ("job-shop-lib", 14)])
def test_a_missing_extra_says_so_if_this_python_has_no_ortools(extra, minor):
    package = extra.replace("-", "_")
    script = (
        f"import osched, sys; sys.modules[{package!r}] = None; sys.version_info = 3, {minor}, 0;"
        f"import osched.adapters.{package}"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert f"had no build for Python 3.{minor}" in done.stderr
    assert f"Python 3.{minor - 1}" in done.stderr.splitlines()[-1]
