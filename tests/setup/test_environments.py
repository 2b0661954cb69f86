"""pyproject.toml, the constraints, the conda files, Binder and the workflows say the same thing."""

import json
import re
import shutil
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from course import ROOT


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


PROJECT = tomllib.loads(text("pyproject.toml"))["project"]


def conda_requirements(name):
    *conda, pip = yaml.safe_load(text(name))["dependencies"]
    return [line.replace("matplotlib-base", "matplotlib") for line in conda] + pip["pip"]


def test_both_conda_files_list_the_dependencies_of_the_package():
    binder = conda_requirements("binder/environment.yml")
    assert sorted(binder) == sorted(["python=3.12", "pip", *PROJECT["dependencies"]])
    assert conda_requirements("environment.yml") == [*binder, "-e ."]


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
def test_the_constraints_pin_every_requirement(python):
    machine = {"python_version": python, "python_full_version": f"{python}.0"}
    pins = {}
    for pin in map(Requirement, text("constraints.txt").splitlines()):
        assert pin.url is None
        (exact,) = pin.specifier
        assert exact.operator == "=="
        if pin.marker is None or pin.marker.evaluate(machine):
            pins[canonicalize_name(pin.name)] = exact.version
    for group in [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]:
        for requirement in map(Requirement, group):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_repo2docker_builds_from_the_binder_folder(tmp_path):
    shutil.copytree(ROOT / "binder", tmp_path / "binder")
    for name in ("environment.yml", "pyproject.toml", "package.json"):
        shutil.copy(ROOT / name, tmp_path)
    command = [sys.executable, "-m", "repo2docker", "--no-build", "--user-id=1000"]
    command += ["--user-name=jovyan", str(tmp_path)]
    dockerfile = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert re.search(r"env update .*binder/environment\.yml", dockerfile)
    assert re.search(r"RUN .*binder/postBuild", dockerfile)
    assert re.search(r"COPY .*py-(2d)?3(\.|-2e)12.* /tmp/env/environment\.lock", dockerfile)


def test_binder_installs_the_package_and_opens_a_notebook_that_exists():
    assert "set -e" in text("binder/postBuild")
    assert re.search(r"pip install .* \.$", text("binder/postBuild"), flags=re.M)
    assert "workspaces import binder/workspace.json" in text("binder/postBuild")
    layout = json.loads(text("binder/workspace.json"))["data"]["layout-restorer:data"]
    opened = layout["main"]["current"].removeprefix("notebook:")
    assert opened == "notebooks/00_start_here.ipynb"
    assert (ROOT / opened).exists()


def test_the_workflows_run_the_projects_own_commands():
    def steps(workflow, job):
        return yaml.safe_load(text(f".github/workflows/{workflow}.yml"))["jobs"][job]["steps"]

    assert steps("ci", "check")[-1]["run"] == "bash .ci/run"
    build, upload = steps("pages", "build")[-2:]
    assert (build["run"], upload["with"]["path"]) == ("make site", "build/site")


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_refuses_an_old_python(tmp_path):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.version_info = (3, 10, 4)")
    old = f"PYTHON=env PYTHONPATH=. '{sys.executable}'"
    result = subprocess.run(["make", "lab", old], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode != 0
    assert "needs Python 3.11 or later" in result.stderr
    assert not (tmp_path / ".venv").exists()
