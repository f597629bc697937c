"""Whether a stored result still holds.

It does if its key is the same (the notebook, its parameters and the software) and every file that its kernel read is
as it was. A notebook that may have read something out of the watcher's sight is always run again.
"""

import hashlib
import json
import os
import platform
import re
import sys
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from .. import __version__
from .._paths import PACKAGE
from .catalogue import Notebook, read_notebook
from .watch import UNSEEN, WRITTEN, software_folders, stamp

# These packages open files through Python, where the watcher sees it. Any other may do so in compiled code.
_WATCHED_PACKAGES = (sys.stdlib_module_names - {"ctypes", "dbm", "importlib"}) | {
    *("IPython", "ineqlib", "matplotlib", "mpmath", "numpy", "pandas", "scipy", "statsmodels", "sympy", "tqdm"),
}
# Even so, these read in compiled code, or read what is no file: the environment and the date.
_UNWATCHED_CODE = re.compile(
    r"\b(read_(parquet|orc|hdf|iceberg)|load_ext|environ|getenv|(today|now)(?=\()|__import__)\b"
)
_IMPORT = re.compile(r"(?:^|[;:])\s*(?:from +(\w+)[\w.]* +import|import +([\w., ]+))", flags=re.MULTILINE)


@cache
def versions() -> dict[str, str]:
    """The software behind the numbers."""
    stack = ("numpy", "scipy", "pandas", "statsmodels", "matplotlib", "papermill")
    return {"ineqlib": __version__, "Python": platform.python_version()} | {
        name: metadata.version(name) for name in stack
    }


def keys(notebooks: Iterable[Notebook], parameters: Mapping[str, Mapping[str, Any]], data: Path) -> dict[str, str]:
    """For each notebook, a digest of all that decides its result and is known before it runs."""
    library = sorted([*PACKAGE.rglob("*.py"), *PACKAGE.glob("*/templates/*")])
    installed = sorted(each.name for folder in software_folders() for each in Path(folder).glob("*.*-info"))
    settings = sorted(each for each in os.environ.items() if each[0].startswith(("INEQLIB_MAX", "PYTHONPATH", "MPL")))
    raw = str(data) if any(data.glob("*")) else ""  # one folder without files is as good as another
    common = _digest(library, [versions(), installed, settings, str(Path.cwd()), raw])
    return {
        each.name: _digest(
            [each.file], [common, str(each.file.resolve()), each.exhibits, parameters.get(each.name, {})]
        )
        for each in notebooks
    }


def _digest(files: Iterable[Path], facts: Any) -> str:
    digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode())
    for file in files:
        digest.update(file.name.encode() + file.read_bytes())
    return digest.hexdigest()


def sources_of(notebook: Notebook, log: Path) -> dict[str, str]:
    """The stamp of each file that a kernel used, from its log. A file that it wrote is stamped as it was left."""
    if not log.is_file():
        return {"the log": UNSEEN}
    logged = dict(json.loads(line) for line in log.read_text(encoding="utf-8").splitlines())
    sources = {path: stamp(path) if state == WRITTEN else state for path, state in logged.items()}
    if not _is_watchable(notebook, [Path(path) for path in sources]):
        sources["the code"] = UNSEEN
    return sources


def _is_watchable(notebook: Notebook, used: list[Path]) -> bool:
    """Whether a notebook, with the user's modules and notebooks that it used, reads only what the watcher sees."""
    own = [file for file in used if file.is_file() and not file.is_relative_to(PACKAGE)]
    modules = [file for file in own if file.suffix == ".py"]
    codes = [notebook.code, *(file.read_text(encoding="utf-8", errors="replace") for file in modules)]
    try:
        codes += [read_notebook(file).code for file in own if file.suffix == ".ipynb"]
    except ValueError:
        return False
    code = "\n".join(codes)
    known = _WATCHED_PACKAGES | {name for file in modules for name in (file.stem, file.parent.name)}
    return _packages_imported(code) <= known and not _UNWATCHED_CODE.search(code)


def _packages_imported(code: str) -> set[str]:
    statements = ",".join(package or several for package, several in _IMPORT.findall(code))
    return set(re.findall(r"(?:^|,) *(\w+)", statements))


def unchanged(sources: Mapping[str, str]) -> bool:
    """Whether every source is as it was. One that could not be watched never is."""
    return all(stamp(path) == state for path, state in sources.items())
