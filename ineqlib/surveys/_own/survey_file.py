"""A user's own survey, described once in a TOML file. docs/survey-file.md gives its keys."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._agencies.transfers import amounts, with_benefit
from .._description import DEFAULT_GROUPING, Description, Request, as_wave, as_waves, listed
from .._errors import DataError
from .._files.sheets import Reading, Wanted
from .._files.tables import as_labels, own_file, read_sheet
from .._known.facts import AGENCIES, PublishedGini
from .._provenance import Wave, announce
from .._survey import Survey
from .columns import NOT_KEPT
from .keys import READ_KEYS, WAVE_KEYS, checked, in_keys, read_keys
from .read import read, several

_MOST_BLANK = 0.1  # beyond this share, an empty benefit is more likely to mean none than unknown
_KEYS_THAT_CHOOSE_INCOMES = ("file", "member", "sheet", "keep", "income")
_SCALES = {
    "oecd": "the modified OECD scale",
    "sqrt": "the square root of the number of its members",
    "per-head": "the number of its members",
}
_MOST_GROWTH = 0.3  # in the logarithm of the real mean in one year; in n years, √n times as much
_YEARS_BETWEEN_LABELS = 5  # assumed where the waves are not years


class SurveyFile(Description):
    """The survey of a TOML file. Each wave is read on its own, so it has its own design and poverty line."""

    def __init__(self, file: str) -> None:
        self._path = path = Path(file).expanduser()
        if not path.is_file() or path.suffix.lower() not in (".toml", ".txt"):  # Notepad adds .txt
            found = "does not end in .toml" if path.is_file() else "is no file"
            raise DataError(f"the survey must be ecv, shiw or a TOML file, and {file!r} {found}")
        self._keys = keys = read_keys(path)
        self._warnings: list[str] = []
        self._as_written: dict[Wave, str] = {}  # each wave's label in a stacked file
        self._keys_of = self._keys_of_waves()
        waves = _in_order(list(self._keys_of))
        name, key = keys.get("name") or path.stem, re.sub(r"[^a-z0-9]+", "_", path.stem.lower()).strip("_")
        self._ginis = self._by_wave("ginis")
        if not all(1 < gini < 100 for gini in self._ginis.values()):
            raise DataError(f"{path.name}: ginis are in percent, such as 31.2, not {list(self._ginis.values())}")
        prices = self._by_wave("prices")
        super().__init__(
            key=key if key and key not in AGENCIES else f"{key}_file",
            name=name,
            label=keys.get("label", ""),
            place=keys.get("place") or name.partition(",")[0],
            unit=keys.get("unit") or "units of money",
            waves=waves,
            breaks=self._breaks(waves),
            populations=[keys.get("population") or ("persons" if "size" in keys else "households")],
            grouping=DEFAULT_GROUPING if any("region" in own for own in self._keys_of.values()) else None,
            benefit=f"the transfer {keys['benefit']}" if "benefit" in keys else None,
            prices=pd.Series({year: prices[year] for year in _in_order(list(prices))}, dtype=float),
            files=list(dict.fromkeys([path, *(own["file"] for own in self._keys_of.values())])),
        )

    def _load(self, wave: Wave, request: Request) -> Survey:
        keys = self._keys_of[wave]
        by_region = request.group in (None, DEFAULT_GROUPING)
        by, benefit = keys.get("region") if by_region else request.group, request.benefit or keys.get("benefit")
        options = {name: value for name, value in keys.items() if name in READ_KEYS}
        options["columns"] = [*several(keys.get("columns")), *request.columns, *several(benefit)]
        if wave in self._as_written:
            options["keep"] = [*several(keys.get("keep")), f"{self._keys['wave']}={self._as_written[wave]}"]

        def with_columns(frame: pd.DataFrame) -> pd.DataFrame:
            if by:
                frame["group"] = frame["group"].astype("str")
            return with_benefit(frame, amounts(frame, benefit)) if benefit else frame

        with self._naming(f"wave {wave}"):
            survey = read(keys["file"], by=by, _name=f"{self.name} {wave}", **options)._derived(
                with_columns,
                grouping=(DEFAULT_GROUPING if by_region else request.group) if by else None,
                benefit=f"the transfer {benefit}" if benefit else None,
                **self._about(wave),
            )
        dropped = dict(survey.dropped)
        if wave in self._as_written and "keep" not in keys:
            dropped.pop(NOT_KEPT, None)  # the other waves' rows are no loss to this one
        on_scale = [f"Each household's {survey.quantity} is divided by {survey.scale}."] if survey.scale else []
        on_words = f"Wherever the text says income, for {self.label} it means {survey.quantity}."
        survey = survey._changed(
            _prices=self.prices,
            dropped={in_keys(reason): count for reason, count in dropped.items()},
            notes=[*on_scale, *map(in_keys, survey.notes)],
            notices=[] if "income" in survey.quantity.lower() else [on_words],
            warnings=[*map(in_keys, survey.warnings), *self._warnings, *_blank_benefit(survey, benefit)],
        )
        if survey.warnings:  # `read` has announced the wave without these
            announce(survey.provenance())
        return survey

    def _compared(self, real: dict[Wave, Survey]) -> dict[Wave, Survey]:
        """Warn of a wave whose real mean is far from that of the wave before, as after a slip in `prices`."""
        checked = dict(real)
        priced = [wave for wave in self.waves if wave in real and real[wave].deflator is not None]
        means = {wave: np.average(real[wave].frame["income"], weights=real[wave].frame["weight"]) for wave in priced}
        for earlier, later in pairwise(priced):
            years = later - earlier if isinstance(earlier, int) and isinstance(later, int) else _YEARS_BETWEEN_LABELS
            survey, (lower, higher) = real[later], sorted((earlier, later), key=means.__getitem__)
            ratio = means[higher] / means[lower]
            if math.log(ratio) > _MOST_GROWTH * math.sqrt(abs(years)):
                warning = (
                    f"In {self.label}, real mean {survey.quantity} is {ratio:,.1f} times as high in {higher} as in "
                    f"{lower}, which is hard to believe. Check the key prices in {self._path.name}: it has "
                    f"{self.prices.loc[earlier]:g} for {earlier} and {self.prices.loc[later]:g} for {later}, and both "
                    "must be on one base. Check also that both waves are in one currency and for one length of time."
                )
                checked[later] = survey._changed(warnings=[*survey.warnings, warning])
        return checked

    def _about(self, wave: Wave) -> dict[str, Any]:
        """What a wave is, as the attributes of its Survey."""
        scale = _SCALES.get(self._keys_of[wave].get("scale", "none"))
        timeline = _in_order(list(dict.fromkeys([*self.waves, *self.breaks])))
        passed = [start for start in self.breaks if timeline.index(start) <= timeline.index(wave)]
        gini = self._ginis.get(wave)
        return {
            "source": str(self._path),
            "wave": wave,
            "income_year": wave,
            "series": f"from {passed[-1] if passed else self.waves[0]}",
            "label": f"{self.label} {wave}",
            "place": self.place,
            "concept": self._keys.get("subject") or ("equivalised income" if scale else "income"),
            "quantity": self._keys.get("subject") or "income",
            "scale": scale,
            "population": self.populations[0],
            "unit": self.unit,
            "published_gini": None if gini is None else PublishedGini(str(gini), self._path.name),
        }

    def _keys_of_waves(self) -> dict[Wave, dict[str, Any]]:
        """For each wave, the survey's keys with those of the wave's own table over them."""
        shared = {key: value for key, value in self._keys.items() if key in WAVE_KEYS}
        named, tables = self._keys.get("waves", {}), {}
        for label in named:
            own = named[label] if isinstance(named, dict) else {}
            table = own if isinstance(own, dict) else {"file": own}
            if as_wave(label) in tables:
                raise DataError(f"{self._path.name} names the wave {as_wave(label)} twice")
            tables[as_wave(label)] = checked(table, WAVE_KEYS, f"{self._path.name}, wave {label}")
        if "wave" in self._keys:
            tables = self._stacked(shared, tables, only=not isinstance(named, dict))
        if not tables:
            raise DataError(
                f'{self._path.name} names no waves. Add a table [waves] with a line such as 2021 = "hbs2021.csv", or '
                'for stacked years the keys file = "all.csv" and wave = "year"'
            )
        merged = {wave: self._with_path(shared | own, f"wave {wave}") for wave, own in tables.items()}
        if "wave" not in self._keys:
            self._refuse_shared_file(merged)
        return merged

    def _refuse_shared_file(self, keys_of: dict[Wave, dict[str, Any]]) -> None:
        """No two waves may read the very same incomes."""
        sources = {wave: [keys.get(key) for key in _KEYS_THAT_CHOOSE_INCOMES] for wave, keys in keys_of.items()}
        for wave, source in sources.items():
            if len(sharing := [other for other in sources if sources[other] == source]) > 1:
                raise DataError(
                    f"{self._path.name}: the waves {listed(sharing)} have the same file, {keys_of[wave]['file'].name}. "
                    "Give each wave its own. If that file does hold several years, name it once in the key file, and "
                    'name the column of its years as in wave = "year"'
                )

    def _stacked(self, shared: dict[str, Any], tables: dict[Wave, Any], *, only: bool) -> dict[Wave, Any]:
        """The waves in the column that the key `wave` names; with `only`, those of them that are listed."""
        column, keys = self._keys["wave"], self._with_path(shared, "the key wave")
        reading = Reading(encoding=keys.get("encoding"), sheet=keys.get("sheet"), footer=keys.get("footer"))
        with self._naming("the key wave"):
            file = own_file(keys["file"], keys.get("member"))
            sheet = read_sheet(file, Wanted(file.path, [column]), reading)
        labels = as_labels(sheet, column, several(keys.get("missing")))
        if lost := int(labels.isna().sum()):
            self._warnings.append(f"{lost:,} rows of {file.path} have no {column}, so they are in no wave.")
        codes = {label: code for code, label in sheet.value_labels.get(column, {}).items()}
        ordered = sorted(labels.categories, key=lambda label: _naturally(str(codes.get(label, label))))
        self._as_written = {as_wave(label): label for label in ordered}
        found = list(self._as_written)
        if lacking := [wave for wave in tables if wave not in found]:
            raise DataError(f"{self._path.name}: the column {column} has no wave {lacking[0]}, only {found}")
        return tables if only and tables else {wave: tables.get(wave, {}) for wave in found}

    def _with_path(self, keys: dict[str, Any], what: str) -> dict[str, Any]:
        """The keys with their `file` as a path, which starts from the survey file's folder."""
        if "file" not in keys:
            raise DataError(f"{self._path.name}: {what} needs the key file")
        path = self._path.parent / Path(keys["file"].replace("\\", "/")).expanduser()
        if not path.is_file():
            raise DataError(f"{self._path.name}, {what}: there is no file {path}; paths start from the survey file")
        return keys | {"file": path}

    def _by_wave(self, key: str) -> dict[Wave, float]:
        """A table with a positive number for each wave."""
        table = self._keys.get(key, {})
        for label, value in table.items():
            if type(value) not in (int, float) or not 0 < value < math.inf:
                raise DataError(
                    f"{self._path.name}: {key} needs a positive number for {label}, with a decimal point and no "
                    f"quotes, not {value!r}"
                )
        return {as_wave(label): value for label, value in table.items()}

    def _breaks(self, waves: list[Wave]) -> list[Wave]:
        """The breaks, earliest first. Among years, one may fall between two waves."""
        breaks = as_waves(self._keys.get("breaks"))
        are_years = all(isinstance(each, int) for each in (*waves, *breaks))
        if not are_years and (unknown := [start for start in breaks if start not in waves]):
            raise DataError(f"{self._path.name}: breaks names {unknown[0]}, and the waves are {listed(waves)}")
        return sorted(breaks, key=None if are_years else waves.index)

    @contextmanager
    def _naming(self, what: str) -> Iterator[None]:
        """Put the survey file's name in front of a fault in a data file."""
        try:
            yield
        except ValueError as error:
            raise DataError(f"{self._path.name}, {what}: {in_keys(str(error))}") from None


def _blank_benefit(survey: Survey, column: str | None) -> Iterator[str]:
    """A warning if many rows have no value for the benefit."""
    if column and (blank := int(survey.frame["benefit"].isna().sum())) > _MOST_BLANK * survey.size:
        yield (
            f"{blank:,} of the {survey.size:,} rows of {survey.name} have no value in {column}, so they are left out "
            "where incomes are compared before and after it. If they receive none, write 0 there."
        )


def _in_order(waves: list[Wave]) -> list[Wave]:
    """Years are sorted. Other labels keep the order in which they are written."""
    return sorted(waves) if all(isinstance(wave, int) for wave in waves) else waves


def _naturally(label: str) -> str:
    """A key by which "round 9" sorts before "round 10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), label)
