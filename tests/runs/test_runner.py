"""Runs of small notebooks: what is rebuilt, and what a failure, an interruption or a rival run leaves."""

import os
import signal
import subprocess
import time

import nbformat
import pytest

from ineqlib._runs.catalogue import select
from ineqlib._runs.runner import run


def test_only_what_has_changed_runs_again(project):
    project.write("one", "print(word)")
    project.write("two", "print(2)")
    progress, status = project.run()
    assert (status, "[ 2/ 2]" in progress) == (0, True)
    stamps = {file: file.stat().st_mtime_ns for file in project.out.glob("*.*") if file.is_file()}
    assert "Nothing has changed" in project.run()[0]
    assert stamps == {file: file.stat().st_mtime_ns for file in stamps}
    assert project.ran("two", "--force") == ["two"]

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
        ("%nosuchmagic", ["two.ipynb, code cell 2", "UsageError", "%nosuchmagic"]),
        ("import sys\nsys.exit('no rows')", ["two.ipynb, code cell 2", "no rows"]),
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


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_terminated_run_leaves_no_report_and_no_kernel(project):
    project.write("slow", SLOW.format(f"os.kill({os.getpid()}, {signal.SIGTERM})"))
    told, status = project.run()
    assert (status, told.splitlines()[-1]) == (130, "ineqlib: interrupted")
    assert ends((project.folder / "pid").read_text())
    assert [file.name for file in project.files()] == ["lock"]


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGTERM", 130), ("SIGKILL", -9)])
def test_a_signalled_process_leaves_no_report_and_no_kernel(project, name, status):
    project.write("slow", SLOW.format(""))
    process = project.start()
    marker = project.folder / "pid"
    while not (marker.exists() and marker.read_text()):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.1)
    process.send_signal(getattr(signal, name))
    process.communicate()
    assert ends(marker.read_text())
    assert process.returncode == status
    assert [file.name for file in project.files()] == ["lock"]


def test_kernels_share_no_state_and_no_random_draws(project):
    code = "import os, numpy as np; assert 'SEEN' not in os.environ; os.environ['SEEN'] = '1'; print(np.random.rand())"
    names = ("one", "two", "three")
    for name in names:
        project.write(name, code)
    assert project.run()[1] == 0
    executed = [nbformat.read(project.out / "notebooks" / f"{name}.ipynb", 4) for name in names]
    assert len({each.cells[-1].outputs[0].text for each in executed}) == len(names)


@pytest.mark.skipif(os.name != "posix", reason="asks ps about a process")
def test_a_kernel_that_dies_ends_the_run_and_the_other_kernels(project):
    marker = project.folder / "pid"
    project.write(
        "slow",
        f"import os, time\nprint(os.getpid(), file=open({str(marker)!r}, 'w'))\ntime.sleep(300)",
        independent=True,
    )
    wait = f"while not (os.path.exists({str(marker)!r}) and os.path.getsize({str(marker)!r})): time.sleep(0.05)"
    project.write("dying", f"import os, time\n{wait}\nos._exit(1)", independent=True)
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
    assert project.rows("claims.csv") == []


def test_notebooks_run_in_the_order_of_their_names_and_see_what_the_one_before_wrote(project):
    clean = "import time; time.sleep(1.5); open('clean.csv', 'w').write('y\\n1\\n{}\\n')"
    (project.folder / "clean.csv").write_text("y\n1\n3\n")
    project.write("cleaning", clean.format(9))
    project.write(
        "survey", "import pandas as pd, ineqlib as iq; print('G', round(iq.gini(pd.read_csv('clean.csv').y), 3))"
    )
    assert project.ran() == ["cleaning", "survey"]  # although the index lists a notebook named survey first
    assert "G 0.4 " in project.words("survey")
    project.write("cleaning", clean.format(4))
    assert project.ran() == ["cleaning", "survey"]
    assert "G 0.3 " in project.words("survey")
    assert project.ran() == []
    (project.folder / "clean.csv").unlink()
    assert project.ran() == ["cleaning", "survey"]


def test_a_kernel_keeps_the_users_thread_settings_and_folder_and_finds_modules_beside_its_notebook(
    project, monkeypatch
):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "3")
    (project.folder / "beside.py").write_text("")
    project.write("one", "import os, beside; print(os.environ['OPENBLAS_NUM_THREADS'], os.getcwd())")
    monkeypatch.chdir(project.folder.parent)
    (result,) = run(select(project.folder, []), {}, project.folder, project.out, print)
    assert result.all("output")[0]["text"] == f"3 {project.folder.parent.resolve()}"
