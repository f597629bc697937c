"""A key that changes whenever something that a notebook's report rests on does."""

import hashlib
import json
import os
import platform
import re
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from .. import __version__
from .._paths import PACKAGE, PUBLISHED, SUMMARIES
from ..surveys._agencies import ecv as _ecv
from ..surveys._agencies import eusilc as _eusilc
from ..surveys._agencies import shiw as _shiw
from ..surveys._agencies.countries import PUBLISHERS
from ..surveys._files.archives import damaged_archives, find
from .catalogue import Notebook

_SOURCES = {
    "ecv": _ecv.FILES,
    "shiw": _shiw.FILES,
    "eusilc": f"{_eusilc.FILES}|{_eusilc.PUBLIC_USE_FILES}",
    **{source: "|".join(publisher.files) for source, publisher in PUBLISHERS.items()},
}


@cache
def versions() -> dict[str, str]:
    """The software behind the numbers."""
    stack = ("numpy", "scipy", "pandas", "statsmodels", "matplotlib", "papermill")
    return {"ineqlib": __version__, "Python": platform.python_version()} | {
        name: metadata.version(name) for name in stack
    }


def keys(notebooks: Iterable[Notebook], parameters: Mapping[str, Mapping[str, Any]], data: Path) -> dict[str, str]:
    """Code, notebook and shipped tables count by content; raw files by name, size and time of change."""
    common = _digest([*PACKAGE.rglob("*.py"), *PACKAGE.glob("*/templates/*"), *(PUBLISHED / "agencies").iterdir()])
    return {each.name: _key(each, parameters.get(each.name, {}), data, common) for each in notebooks}


def _digest(files: Iterable[Path], start: str = "") -> str:
    digest = hashlib.sha256(start.encode())
    for file in sorted(filter(os.path.isfile, set(files))):
        digest.update(file.name.encode() + file.read_bytes())
    return digest.hexdigest()


def _key(notebook: Notebook, parameters: Mapping[str, Any], data: Path, common: str) -> str:
    files = [notebook.file]
    for _, text in re.findall(r"""(["'])([^"'\n{}\0]{1,200})\1""", notebook.code):  # files that its cells name
        files += [PUBLISHED / f"{text}.csv", notebook.file.parent / text, Path(text)]
    for module in re.findall(r"^\s*(?:import|from) (\w+)", notebook.code, flags=re.MULTILINE):  # the user's own
        files.append(Path(f"{module}.py"))
    raw: set[Path] = set()
    for source in _SOURCES if notebook.reads is None else notebook.reads:
        files += [SUMMARIES / f"{source}.csv", SUMMARIES / "fingerprints.csv", SUMMARIES / "profiles.csv"]
        raw |= {member.container for _, member in find(data, _SOURCES[source])}
    for value in ({name: default for name, (_, default) in notebook.declared.items()} | dict(parameters)).values():
        if isinstance(value, str) and value and os.path.exists(path := os.path.expanduser(value)):  # noqa: PTH110, PTH111
            raw |= {file for file in (Path(path), *Path(path).rglob("*")) if file.is_file()}
    stamps = [(str(file.resolve()), file.stat().st_size, file.stat().st_mtime_ns) for file in sorted(raw)]
    damaged = damaged_archives(data) if notebook.reads is None or notebook.reads else {}
    return _digest(files, json.dumps([common, parameters, stamps, damaged, versions()], sort_keys=True))
