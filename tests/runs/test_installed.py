"""The package outside the checkout: from a wheel and from a git address, in an empty folder."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from ineqlib._paths import ROOT

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]

# One process stands for a user's several commands, since each new one would import pandas again.
JSON = """
from ineqlib._cli import main
from ineqlib._paths import ROOT

print(ROOT)
assert main(["analyze", "own.csv", "--income", "income", "--json"]) == 0
assert main(["notebooks"]) == 0
"""
EDITED_STUDY = """
import pathlib

assert main(["analyze", "own.csv", "--income", "income"]) == 0
copy = pathlib.Path("notebooks", "italy.ipynb")
copy.write_text(copy.read_text(encoding="utf-8").replace("## References", "## My Italy"), encoding="utf-8")
assert main(["notebooks"]) == 2
pathlib.Path("notebooks", "italy_theory.ipynb").unlink()
assert main(["run", "italy", "--notebooks", "notebooks"]) == 0
"""
SHIPPED_STUDY = """
assert main(["run", "italy"]) == 0
"""


def install(source, site):
    subprocess.run([*PIP, "install", *OFFLINE, "--no-compile", "--target", site, source], check=True)
    return site


def python(site, home, *arguments):
    environment = {name: value for name, value in os.environ.items() if name != "INEQLIB_DATA"}
    options = {"cwd": home, "env": environment | {"PYTHONPATH": str(site)}, "encoding": "utf-8"}
    done = subprocess.run([sys.executable, *arguments], capture_output=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def used(site, folder, commands):
    """The folder of reports, after a user's commands in a new home."""
    home = folder / "mi carpeta é"
    home.mkdir()
    (home / "own.csv").write_text("income\n1\n2\n3\n4\n")
    root, figures = python(site, home, "-c", JSON + commands).splitlines()
    assert root.startswith(str(site.resolve()))
    assert json.loads(figures)["gini"] == 0.25
    return home / "reports"


def files(site):
    return {file.relative_to(site) for file in (site / "ineqlib").rglob("*.*") if file.suffix != ".pyc"}


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT], check=True)
    return install(next(folder.glob("*.whl")), folder / "site")


def test_an_installed_wheel_works_in_an_empty_folder(from_wheel, tmp_path):
    reports = used(from_wheel, tmp_path, EDITED_STUDY)
    assert (reports / "analysis of own.csv" / "survey.html").is_file()
    page = (reports / "italy.html").read_text(encoding="utf-8")
    assert "Built from summaries" in page and "My Italy" in page


@pytest.mark.skipif(not (shutil.which("git") and (ROOT / ".git").exists()), reason="needs git, and a repository")
def test_a_git_address_installs_the_same_files_and_runs_a_study(from_wheel, tmp_path):
    from_git = install(f"git+{ROOT.as_uri()}", tmp_path / "site")
    uncommitted = subprocess.run(["git", "status", "--porcelain"], cwd=ROOT, capture_output=True, check=True).stdout
    assert uncommitted or files(from_git) == files(from_wheel)
    assert "SHIW 1995" in python(from_git, tmp_path, "-m", "ineqlib", "status")
    page = (used(from_git, tmp_path, SHIPPED_STUDY) / "italy.html").read_text(encoding="utf-8")
    assert "Built from summaries" in page
