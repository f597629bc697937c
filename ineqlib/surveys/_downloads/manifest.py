"""The manifest, data/sources.toml: where each source's files can be downloaded."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..._distributions.arrays import choice


@dataclass(frozen=True)
class Download:
    """One file: its address and its place under the data folder.

    An agency's file must start with or name the text `expect`, and a pinned copy must have its `sha256`.
    """

    url: str
    file: str
    expect: str = ""
    sha256: str = ""

    def __post_init__(self) -> None:
        if Path(self.file).anchor or ".." in Path(self.file).parts:
            raise ValueError(f"the manifest puts {self.file} outside the data folder")


@dataclass(frozen=True)
class Source:
    """A survey with its waves, or one table, whose only wave is None."""

    name: str
    entry: dict[str, Any]
    manifest: Path

    def _field(self, key: str, within: dict[str, Any] | None = None) -> Any:
        try:
            return (self.entry if within is None else within)[key]
        except KeyError:
            raise ValueError(f"{self.manifest}: the source {self.name} lacks {key!r}") from None

    @property
    def notice(self) -> str:
        """Its title, terms and citation."""
        return f"{self._field('title')}\n  Terms: {self._field('terms')}\n  Cite as: {self._field('citation')}"

    @property
    def only_copies(self) -> bool:
        """Whether we know no address of its publisher's, so that the pinned copies are the only way to get it."""
        return "pinned" in self.entry and "url" not in self.entry

    def waves(self, named: Sequence[int] = ()) -> list[int | None]:
        """The waves named, or else those of the reference run."""
        if "waves" not in self.entry:
            if named:
                raise ValueError(f"{self.name} is one table, without waves")
            return [None]
        for wave in named:
            if wave < self._field("first"):
                raise ValueError(f"{self.name} has no wave {wave}: the first is {self._field('first')}")
        return list(named or self.entry["waves"])

    def from_agency(self, wave: int | None) -> Download:
        """The agency's file of a wave."""
        if wave is None:
            return Download(*(self._field(key) for key in ("url", "file", "expect")))
        early = self.entry.get("early", {})
        entry = self.entry | (early if wave < early.get("before", 0) else {})
        return Download(*(_filled(self._field(key, entry), wave) for key in ("url", "file", "expect")))

    def copies(self, wave: int | None) -> list[Download]:
        """The pinned copies of a wave's files or of a table's, if there are any."""
        if wave is None:
            pinned = self.entry.get("pinned", [])
            return [
                Download(self._field("url", each), self._field("file", each), sha256=self._field("sha256", each))
                for each in pinned
            ]
        copies = self.entry.get("copies", {})
        return [
            Download(_filled(self._field("url", copies), wave, name), f"{self.name}/{name}", sha256=sha256)
            for name, sha256 in copies.get("sha256", {}).get(str(wave), {}).items()
        ]

    def label(self, wave: int | None) -> str:
        """A wave as the command line names it."""
        return f"{self.name} {wave}" if wave else self.name

    def command(self, wave: int | None, *, copies: bool = False) -> str:
        """The command that downloads a wave, in backticks."""
        return f"`ineqlib fetch {'--copies ' if copies else ''}{self.label(wave)}`"


def _filled(template: str, wave: int, name: str = "") -> str:
    return template.format(year=wave, yy=f"{wave % 100:02}", name=name)


def read_manifest(manifest: Path, only: str | None = None) -> list[Source]:
    """The sources of a manifest, or the one named."""
    try:
        entries = tomllib.loads(manifest.read_text(encoding="utf-8-sig"))
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"{manifest} is not valid TOML: {error}") from None
    if only is not None:
        choice(only, "the source", list(entries))
    return [Source(name, entry, manifest) for name, entry in entries.items() if only in (None, name)]
