"""Runs of small notebooks: what is rebuilt, and what a failure, an interruption or a rival run leaves."""

import contextlib
import csv
import io
import os
import signal
import subprocess
import sys
import time

import nbformat
import pytest
from surveys.made_up import ecv_files, save

from ineqlib._cli import main
from ineqlib._paths import NOTEBOOKS
from ineqlib._runs import freshness
from ineqlib._runs.catalogue import select
from ineqlib._runs.runner import run


class Project:
    def __init__(self, folder):
        self.folder, self.out = folder / "mis cuadernos é {1}", folder / "informes ñ"
        self.folder.mkdir()
        self.command = ["run", "--notebooks", str(self.folder), "--out", str(self.out)]

    def write(self, name, code):
        cells = [
            nbformat.v4.new_markdown_cell(f"# {name}"),
            nbformat.v4.new_code_cell("word: str = 'first'", metadata={"tags": ["parameters"]}),
            nbformat.v4.new_code_cell(code),
        ]
        metadata = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), self.folder / f"{name}.ipynb")

    def start(self, *arguments, setting="pass"):
        """The command in a process of its own, after a line of Python."""
        command = [sys.executable, "-c", f"{setting}; import ineqlib.__main__", *self.command, *arguments]
        return subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", cwd=self.folder)

    def run(self, *arguments):
        """What the command tells, and its status."""
        with contextlib.redirect_stderr(io.StringIO()) as told:
            status = main([*self.command, *arguments])
        return told.getvalue(), status

    def files(self):
        return {file: file.read_bytes() for file in self.out.rglob("*") if file.is_file()}


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_only_what_has_changed_runs_again(project):
    project.write("one", "print(word)")
    project.write("two", "print(2)")
    progress, status = project.run()
    assert (status, "[ 2/ 2]" in progress) == (0, True)
    stamps = {file: file.stat().st_mtime_ns for file in project.out.glob("*.*") if file.is_file()}
    assert "Nothing has changed" in project.run()[0]
    assert stamps == {file: file.stat().st_mtime_ns for file in stamps}

    hostile = '"""\'\\\n{x}<b>é'
    progress, _ = project.run("one", "-p", f"word={hostile}")
    assert "one done" in progress and "two" not in progress
    assert nbformat.read(project.out / "notebooks" / "one.ipynb", 4).cells[-1].outputs[0].text == f"{hostile}\n"
    assert "{x}<b>" not in (project.out / "one.html").read_text(encoding="utf-8")
    assert "two.html" in (project.out / "index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("x = 1\nx / 0\nprint(x)", ["two.ipynb, code cell 2, `x / 0`", "ZeroDivisionError"]),
        ("import json\njson.loads('?')\nprint(1)", ["two.ipynb, code cell 2, `json.loads('?')`", "JSONDecodeError"]),
        ("import os; os._exit(1)", ["two.ipynb", "died"]),
    ],
)
def test_a_failure_names_its_cell_and_leaves_every_report_whole(project, code, words):
    project.write("one", "print(1)")
    project.run()
    before = project.files()
    project.write("one", "print('changed')")
    project.write("two", code)
    message, status = project.run("-p", "word=given")
    assert status == 1
    assert all(word in message for word in words), message
    assert "Traceback" not in message
    assert project.files() == before


def ends(pid):
    """Whether a process is gone within half a minute."""
    for _ in range(300):
        state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout.strip()
        if not state or state.startswith("Z"):
            return True
        time.sleep(0.1)
    return False


SLOW = "import os, time, pathlib\npathlib.Path('pid').write_text(str(os.getpid()))\n{}\ntime.sleep(300)"
WITHOUT_FORKING = "from ineqlib._runs import kernels; kernels.warm_up = lambda: None"


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_terminated_run_leaves_no_report_and_no_kernel(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    project.write("slow", SLOW.format(f"os.kill({os.getpid()}, {signal.SIGTERM})"))
    told, status = project.run()
    assert (status, told.splitlines()[-1]) == (130, "ineqlib: interrupted")
    assert ends((project.folder / "pid").read_text())
    assert [file.name for file in project.files()] == ["lock"]


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(
    ("name", "setting", "status"),
    [("SIGTERM", "pass", 130), ("SIGKILL", "pass", -9), ("SIGKILL", WITHOUT_FORKING, -9)],
    ids=["terminated", "killed", "killed without forking"],
)
def test_a_signalled_process_leaves_no_report_and_no_kernel(project, name, setting, status):
    project.write("slow", SLOW.format(""))
    process = project.start(setting=setting)
    marker = project.folder / "pid"
    while not (marker.exists() and marker.read_text()):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.1)
    process.send_signal(getattr(signal, name))
    process.communicate()
    assert ends(marker.read_text())
    assert process.returncode == status
    assert [file.name for file in project.files()] == ["lock"]


def test_forked_kernels_share_no_state_and_no_random_draws(project):
    code = "import os, numpy as np; assert 'SEEN' not in os.environ; os.environ['SEEN'] = '1'; print(np.random.rand())"
    names = ("one", "two", "three")
    for name in names:
        project.write(name, code)
    assert project.run()[1] == 0
    executed = [nbformat.read(project.out / "notebooks" / f"{name}.ipynb", 4) for name in names]
    assert len({each.cells[-1].outputs[0].text for each in executed}) == len(names)


@pytest.mark.skipif(sys.platform != "linux", reason="kernels are forked on Linux")
def test_a_forked_kernel_that_dies_ends_the_run_and_the_other_kernels(project):
    marker = project.folder / "pid"
    project.write("slow", f"import os, time\nprint(os.getpid(), file=open({str(marker)!r}, 'w'))\ntime.sleep(300)")
    wait = f"while not (os.path.exists({str(marker)!r}) and os.path.getsize({str(marker)!r})): time.sleep(0.05)"
    project.write("dying", f"import os, time\n{wait}\nos._exit(1)")
    told, status = project.run()
    assert status == 1 and "dying.ipynb: its kernel died" in told
    assert ends(marker.read_text().strip())


def test_two_runs_at_once_both_reach_the_index(project):
    """The first run's notebook ends only once the second run has said that it waits."""
    go = project.folder / "go"
    project.write("one", f"import os, time\nwhile not os.path.exists({str(go)!r}): time.sleep(0.01)")
    project.write("two", "print(word)")
    other = project.start("one")
    assert "one ..." in other.stderr.readline()  # it holds the folder now
    two = select(project.folder, ["two"])
    run(two, {}, project.folder, project.out, lambda told: go.write_text(told) if not go.exists() else None)
    other.communicate()
    assert other.returncode == 0
    assert go.read_text().startswith("Waiting for another run")
    index = (project.out / "index.html").read_text(encoding="utf-8")
    assert "one.html" in index and "two.html" in index
    with (project.out / "claims.csv").open(encoding="utf-8") as lines:
        assert list(csv.DictReader(lines)) == []


def keys(data, **parameters):
    return freshness.keys(select(NOTEBOOKS, []), parameters, data)


def changed(before, after):
    return {name for name in before if before[name] != after[name]}


def test_new_data_touch_only_the_notebooks_that_read_them(tmp_path):
    before = keys(tmp_path)
    save(tmp_path, ecv_files(2024))
    assert changed(before, keys(tmp_path)) == {"spain", "bonferroni", "waves", "countries", "survey"}


def test_a_file_named_in_a_parameter_counts_as_data(tmp_path):
    own = tmp_path / "own.csv"
    own.write_text("income\n1\n")
    before = keys(tmp_path, survey={"file": str(own)})
    own.write_text("income\n1\n2\n")
    assert changed(before, keys(tmp_path, survey={"file": str(own)})) == {"survey"}


@pytest.mark.parametrize(
    ("file", "count"), [("notebooks/italy.ipynb", 1), ("published/spain_theory.csv", 1), ("_measures/rank.py", 12)]
)
def test_a_changed_file_touches_the_notebooks_that_may_use_it(file, count, tmp_path, monkeypatch):
    before, read = keys(tmp_path), type(tmp_path).read_bytes
    monkeypatch.setattr(type(tmp_path), "read_bytes", lambda path: read(path) + b"#" * path.match(file))
    assert len(changed(before, keys(tmp_path))) == count
