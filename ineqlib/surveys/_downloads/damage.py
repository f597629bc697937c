"""Archives that cannot be opened: an error for the wave that one might hold, a warning for all else."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._errors import DataError, MissingData
from .._files.archives import damaged_archives

_SOURCE_IN_NAME = {
    "ecv": r"ecv|esudb|datos_\d{4}",
    "shiw": r"shiw|ind\d\d_|rfam|carcom|pesijack",
    "eusilc": r"silc|udb_c",
    "eurostat": r"ilc_di",
    "pip": r"\bpip\b",
    "percentiles": r"\bpip\b|100bin",
    "jain": r"wiid|pwt",
}
_WAVE_IN_NAME = re.compile(r"(?:datos_20|ecvb04_20|ecv_t._20|esudb|\bind|rfam|carcom|pesijack)(\d\d)(?!\d)(?!-\d)")


def damage_warnings(folder: Path) -> list[str]:
    """A warning for each archive in the folder that cannot be opened."""
    return [f"An archive in the data folder was passed over: {cause}." for cause in damaged_archives(folder).values()]


@contextmanager
def minding_damage(folder: Path, source: str, wave: int | None = None) -> Iterator[None]:
    """Around a loader: an archive named for the wave is an error, as is any that may hold what is missing."""
    suspects = {path: cause for path, cause in damaged_archives(folder).items() if _may_hold(path, source, wave)}
    wanted = f"{source.upper()} {wave}" if wave else f"the {source} table"
    advice = f"It may hold {wanted}: get it again, or move it out of the data folder"
    for path, cause in suspects.items():
        if _named_wave(path) is not None:
            raise DataError(f"{cause}. {advice}")
    try:
        yield
    except MissingData:
        if suspects:
            raise DataError(f"{next(iter(suspects.values()))}. {advice}") from None
        raise


def _may_hold(path: str, source: str, wave: int | None) -> bool:
    """False only if the path names another source, or by the agency's own rule another wave."""
    named = {name for name, pattern in _SOURCE_IN_NAME.items() if re.search(pattern, path.lower())}
    if named and source not in named:
        return False
    named_wave = _named_wave(path)
    return named_wave is None or (wave is not None and named_wave == wave % 100)


def _named_wave(path: str) -> int | None:
    found = _WAVE_IN_NAME.findall(path.lower())
    return int(found[-1]) if found else None
