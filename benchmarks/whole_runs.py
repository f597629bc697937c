"""Time whole commands beside a yardstick, in one run, and print a table of their ratios and limits. POSIX only.

    python benchmarks/whole_runs.py                every row
    python benchmarks/whole_runs.py json report    some rows

json    `analyze --json`, beside a process that only runs pandas.read_csv
report  `analyze` with its report, beside the same
run     `ineqlib run` on the data folder, beside release 0.2.0

The release comes from git, and runs in this environment. Ratios are of wall time, so use a quiet machine. Memory is
the peak of the sum over all the command's processes, in a run of its own. The exit status is 1 if a command fails; a
ratio over its limit is only reported.
"""

import argparse
import compileall
import contextlib
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "631d01d"
MOST_MEMORY = 3e9

WRITE_INCOMES = """
import sys, numpy as np, pandas as pd
generator, rows = np.random.default_rng(0), int(sys.argv[2])
columns = {
    "income": generator.lognormal(10, 0.7, rows).round(2),
    "weight": generator.uniform(1, 9, rows).round(3),
    "region": generator.choice(list("ABCDE"), rows),
}
pd.DataFrame(columns).to_csv(sys.argv[1], index=False)
"""
READ_CSV = "import sys, pandas; pandas.read_csv(sys.argv[1])"
FIND_DATA = "from ineqlib._paths import data_folder; print(data_folder(must_exist=False).resolve())"


class Skipped(Exception):
    """A row cannot run on this machine; the message says why."""


class Failed(Exception):
    """A command did not end well; the message is its last line."""


@contextlib.contextmanager
def running(
    arguments: Sequence[str | Path], tree: Path = ROOT, data: Path | None = None
) -> Iterator[subprocess.Popen[bytes]]:
    """Start Python with these arguments on the package in `tree`, and wait for it after the block."""
    environment = {name: value for name, value in os.environ.items() if name != "INEQLIB_DATA"}
    environment |= {"PYTHONPATH": str(tree)} | ({"INEQLIB_DATA": str(data)} if data else {})
    command = [sys.executable, *arguments]
    with tempfile.TemporaryFile("w+") as log:
        with subprocess.Popen(command, cwd=tree, env=environment, stdout=log, stderr=log) as process:
            yield process
        if process.returncode:
            log.seek(0)
            last_line = log.read().strip().rpartition("\n")[2]
            raise Failed(f"in {tree.name}: {last_line}")


def seconds(arguments: Sequence[str | Path], tree: Path = ROOT, data: Path | None = None) -> float:
    start = time.monotonic()
    with running(arguments, tree, data) as process:
        process.wait()
    return time.monotonic() - start


def peak_memory(arguments: Sequence[str | Path]) -> int:
    """The most bytes that a command and its kernels hold at once. A page that two of them share counts twice."""
    peak = 0
    with running(arguments) as process:
        command = psutil.Process(process.pid)
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [command, *command.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.005)
    return peak


def line(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def verdict(met: bool) -> str:
    return "met" if met else "missed"


def ratio_line(work: str, own: float, yardstick: str, beside: float, most: float) -> str:
    times, ratio = (f"{own:.1f} s", f"{yardstick}: {beside:.1f} s"), own / beside
    return line(work, *times, f"{ratio:.2f}×", f"at most {most:g}×", verdict(ratio <= most))


class Benchmarks:
    """The rows of the table, and what they share."""

    def __init__(self, scratch: Path, rows: int, repeats: int) -> None:
        self.scratch, self.rows, self.repeats = scratch, rows, repeats

    @cached_property
    def incomes(self) -> Path:
        """Lognormal incomes with weights and five groups."""
        file = self.scratch / "incomes.csv"
        seconds(["-c", WRITE_INCOMES, file, str(self.rows)])
        return file

    def _new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def _clone(self, commit: str) -> Path:
        """A new clone at this commit, with its package compiled as an installer would."""
        tree = self._new_folder() / commit
        for git in (["clone", "--no-checkout", ROOT, tree], ["-C", tree, "checkout", commit]):
            if subprocess.run(["git", *git], capture_output=True, check=False).returncode:
                raise Skipped(f"needs a clone that has the commit {commit}")
        compileall.compile_dir(tree / "ineqlib", quiet=1)
        return tree

    def _analyze(self, *options: str) -> list[str | Path]:
        columns = ["--income=income", "--weight=weight", "--by=region"]
        return ["-m", "ineqlib", "analyze", self.incomes, *columns, *options, "--out", self._new_folder()]

    def _beside_reading(self, *options: str) -> tuple[float, float]:
        """The fastest run of `analyze` and of its yardstick, taken in turns."""
        own, beside = [], []
        for _ in range(self.repeats):
            beside.append(seconds(["-c", READ_CSV, self.incomes]))
            own.append(seconds(self._analyze(*options)))
        return min(own), min(beside)

    def json(self) -> Iterator[str]:
        own, beside = self._beside_reading("--json")
        yield ratio_line(f"`analyze --json`, {self.rows:,} rows, weights, 5 groups", own, "`read_csv`", beside, 5)

    def report(self) -> Iterator[str]:
        own, beside = self._beside_reading()
        yield ratio_line(f"The report on {self.rows:,} rows, with all intervals", own, "`read_csv`", beside, 30)
        peak = peak_memory(self._analyze())
        held, most = f"{peak / 1e9:.2f} GB", f"at most {MOST_MEMORY / 1e9:g} GB"
        yield line("Its peak memory", held, "", held, most, verdict(peak <= MOST_MEMORY))

    def run(self) -> Iterator[str]:
        data = Path(subprocess.check_output([sys.executable, "-c", FIND_DATA], cwd=ROOT, text=True).strip())
        if not any(file.is_file() for file in data.rglob("[!.]*")):
            raise Skipped("needs the raw files: run `ineqlib fetch`, or set INEQLIB_DATA")
        command = ["-m", "ineqlib", "run", "--out"]
        beside, own = (seconds([*command, self._new_folder()], tree, data) for tree in (self._clone(RELEASE), ROOT))
        yield ratio_line("`ineqlib run`, every notebook and review", own, "0.2.0", beside, 2.5)


def main() -> int:
    names = ["json", "report", "run"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("chosen", nargs="*", metavar="ROW", help=f"any of {', '.join(names)}")
    parser.add_argument("--size", type=int, default=10_000_000, metavar="N", help="rows of the file to analyze")
    parser.add_argument("--repeats", type=int, default=3, metavar="N", help="runs of analyze; the fastest counts")
    args = parser.parse_args()
    if unknown := [name for name in args.chosen if name not in names]:
        parser.error(f"no row {unknown[0]!r}: choose from {', '.join(names)}")
    if min(args.size, args.repeats) < 1:
        parser.error("--size and --repeats must be 1 or more")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print(line("Work", "ineqlib", "Beside", "Result", "Limit", "Verdict"), "|---" * 6 + "|", sep="\n", flush=True)
    status = 0
    with tempfile.TemporaryDirectory() as scratch:
        benchmarks = Benchmarks(Path(scratch), args.size, args.repeats)
        for name in args.chosen or names:
            try:
                print(*getattr(benchmarks, name)(), sep="\n", flush=True)
            except Skipped as reason:
                print(line(name, "", "", reason, "", "skipped"), flush=True)
            except Failed as reason:
                print(line(name, "", "", reason, "", "failed"), flush=True)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
