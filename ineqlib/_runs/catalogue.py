"""Which notebooks there are, and what each says about itself."""

import ast
import difflib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_FIRST = ("pareto", "spain", "italy", "bonferroni", "waves", "countries", "survey")
_METADATA = {
    "paper": (str, "text"),
    "title": (str, "text"),
    "about": (str, "text"),
    "address": (str, "text"),
    "picture": (str | list, "a figure's name, or a list of names"),
    "independent": (bool, "true or false"),
    "checks": (list, "a list"),
}


@dataclass(frozen=True)
class Notebook:
    """A notebook file.

    `declared` gives each parameter's annotation and default, and `metadata` is the notebook's under "ineqlib".
    """

    file: Path
    declared: Mapping[str, tuple[ast.expr, Any]]
    metadata: Mapping[str, Any]
    code: str

    @property
    def name(self) -> str:
        """The file's name without its extension."""
        return self.file.stem

    @property
    def study(self) -> str:
        """A companion such as spain_theory belongs to the study spain."""
        return self.name.partition("_")[0]

    @property
    def paper(self) -> str:
        """The citation of the paper that it studies, if it names one."""
        return self.metadata.get("paper", "")

    @property
    def defaults(self) -> dict[str, Any]:
        """The default of each parameter."""
        return {name: default for name, (_, default) in self.declared.items()}

    @property
    def exhibits(self) -> str:
        """The name of its folders under tables/ and figures/. A review shares those of the study beside it."""
        reviewed = self.name.removesuffix("_review")
        return reviewed if self.file.with_name(f"{reviewed}.ipynb").is_file() else self.name


def order(name: str) -> tuple[int, str, bool, bool, str]:
    """The order of the pages: the papers first, each followed by its review and then by its other companions."""
    study = name.partition("_")[0]
    rank = _FIRST.index(study) if study in _FIRST else len(_FIRST)
    return rank, study, name != study, name != f"{study}_review", name


def read_notebook(file: Path) -> Notebook:
    """The notebook in a file. One that cannot be read is an error that names it."""
    try:
        content = json.loads(file.read_text(encoding="utf-8"))
        cells = [cell for cell in content["cells"] if cell["cell_type"] == "code"]
        code = "\n".join("".join(cell["source"]) for cell in cells)
        tagged = ["".join(cell["source"]) for cell in cells if "parameters" in cell["metadata"].get("tags", [])]
        metadata = dict(content["metadata"].get("ineqlib", {}))
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{file.name} cannot be read as a notebook: {error}") from None
    for key, (kind, words) in _METADATA.items():
        if key in metadata and not isinstance(metadata[key], kind):
            raise ValueError(f"in the metadata of {file.name}, {key} must be {words}, not {metadata[key]!r}")
    return Notebook(file, dict(each for source in tagged for each in _declarations(source)), metadata, code)


def _declarations(source: str) -> Iterator[tuple[str, tuple[ast.expr, Any]]]:
    """The parameters of a cell: the names that it sets to plain values. Its other lines just run."""
    without_magics = "\n".join(line for line in source.splitlines() if not line.startswith(("%", "!")))
    try:
        lines = ast.parse(without_magics).body
    except SyntaxError:
        return  # the kernel names the fault, with its cell
    for line in lines:
        match line:
            case ast.AnnAssign(target=ast.Name(name), value=ast.expr() as value) | ast.Assign([ast.Name(name)], value):
                try:
                    default = json.loads(json.dumps(ast.literal_eval(value)))
                except (ValueError, TypeError):
                    continue
                yield name, (line.annotation if isinstance(line, ast.AnnAssign) else _type_of(default), default)


def _type_of(default: Any) -> ast.expr:
    """The annotation that a default implies. A default of None, or an empty list, is taken to hold text."""
    if isinstance(default, list):
        return ast.Subscript(ast.Name("list"), _type_of(default[0] if default else ""))
    return ast.Name("str" if default is None else type(default).__name__)


def unknown(what: str, name: str, valid: Iterable[str], meant: Sequence[str] = ()) -> ValueError:
    """The error for a name that is none of the valid ones. It suggests those `meant`, or else a like spelling."""
    names = list(dict.fromkeys(valid))
    guesses = " or ".join(map(repr, meant or difflib.get_close_matches(name, names, 1)))
    near = f" (did you mean {guesses}?)" if guesses else ""
    return ValueError(f"there is no {what} {name!r}{near}; the valid ones are: {', '.join(names) or 'none'}")


def select(folder: Path, names: Sequence[str]) -> list[Notebook]:
    """The notebooks of the studies named, or all."""
    files = sorted(folder.glob("[!.]*.ipynb"), key=lambda file: order(file.stem))
    if not files:
        raise ValueError(f"there are no notebooks in {folder}")
    notebooks = [read_notebook(file) for file in files]
    for name in names:
        if not any(name in (each.name, each.study) for each in notebooks):
            raise unknown("study", name, (each.name for each in notebooks))
    chosen = [each for each in notebooks if not names or {each.name, each.study} & set(names)]
    for notebook in chosen:
        if notebook.name.lower() in ("index", "review"):
            raise ValueError(f"rename {notebook.file.name}: {notebook.name.lower()}.html is the run's own page")
        if "from ineqlib._notebook import" in notebook.code:
            raise ValueError(
                f"{notebook.file.name} is a copy from ineqlib 0.1, whose cells call private modules that are gone. "
                "Take a fresh copy with `ineqlib notebooks FOLDER`; the parameters are the same"
            )
    return chosen
