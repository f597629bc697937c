"""Downloading the raw files: from the agencies or, on request, from pinned third-party copies."""

import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pooch

from .._errors import DataError
from .._files.archives import on_disk, unpack
from .inventory import containers, holding
from .manifest import Download, Source, read_manifest

TIMEOUT = 60
RETRIES = 2
_THIRD_PARTY = (
    "  These are third-party copies, not the agency's own downloads. They have the bytes of the reference run,\n"
    "  which each file's SHA-256 confirms. The agency's terms apply to them."
)


def fetch(
    manifest: Path,
    folder: Path,
    source: str | None,
    waves: Sequence[int],
    tell: Callable[[str], None],
    timeout: float = TIMEOUT,
    *,
    copies: bool = False,
) -> list[str]:
    """Download what is not there yet, and return one message for each failure."""
    fetcher = _Fetcher(folder, tell, timeout)
    failures: list[str] = []
    for each in read_manifest(manifest, source):
        if not (copies or each.only_copies):
            failures += fetcher.from_agency(each, each.waves(waves))
            continue
        lacking = [wave for wave in each.waves(waves) if not each.copies(wave)]
        named = " ".join([each.name, *(str(wave) for wave in lacking if wave)])
        message = f"no copy of {named} is pinned; `ineqlib fetch {named}` asks the agency"
        pinned = [wave for wave in each.waves(waves) if wave not in lacking]
        if lacking and (waves or (source and not pinned)):
            raise ValueError(message)
        failures += fetcher.from_copies(each, pinned) if pinned else []
        if lacking:
            tell(f"Left out: {message}")
    return failures


@dataclass(frozen=True)
class _Fetcher:
    folder: Path
    tell: Callable[[str], None]
    timeout: float

    def from_agency(self, source: Source, waves: Sequence[int | None]) -> Iterator[str]:
        downloads = {wave: source.from_agency(wave) for wave in waves}
        self.tell(source.notice)
        for wave, download in downloads.items():
            pinned = source.copies(wave)
            if (self.folder / download.file).exists():
                self.tell(f"  {download.file} is there already")
            elif wave is None and containers(source.name, wave, self.folder):
                self.tell(f"  {source.name} is there already, under another name or folder")
            elif pinned and all(map(self._is_in_place, pinned)):
                self.tell(f"  {wave or source.name} is there already, as the pinned copies")
            elif failure := self._get(download):
                way_out = f"\n  Or get pinned third-party copies: {source.command(wave, copies=True)}"
                yield failure + way_out if pinned else failure
            elif (state := holding(source, wave, self.folder)).reference == "differs":
                self.tell(f"  {state.name} differs from the reference run's. {state.advice}")

    def from_copies(self, source: Source, waves: Sequence[int | None]) -> Iterator[str]:
        self.tell(f"{source.notice}\n{_THIRD_PARTY}")
        for wave in waves:
            pinned = source.copies(wave)
            in_place = {self.folder / each.file for each in pinned if self._is_in_place(each)}
            wanted = [each for each in pinned if self.folder / each.file not in in_place]
            taken = {self.folder / each.file for each in wanted if (self.folder / each.file).exists()}
            if not wanted:
                self.tell(f"  {wave or source.name} is there already")
            elif others := (containers(source.name, wave, self.folder) | taken) - in_place:
                yield (
                    f"{source.label(wave)}: {', '.join(map(str, sorted(others)))} would be a second version of it.\n"
                    "  Move that out of the data folder, or give the copies a folder of their own with --data"
                )
            else:
                yield from filter(None, map(self._get, wanted))

    def _is_in_place(self, copy: Download) -> bool:
        target = self.folder / copy.file
        return target.is_file() and pooch.file_hash(target) == copy.sha256

    def _get(self, download: Download) -> str:
        """Download one file; the result is empty, or else says what failed."""
        target = self.folder / download.file
        self.tell(f"  {download.url} -> {download.file}")
        try:
            _download(download, target, self.timeout)
        except (OSError, ValueError) as error:
            if target.parent != self.folder:
                with suppress(OSError):
                    target.parent.rmdir()  # if it is empty: a source's folder should mean that it has files
            return f"{download.file}: {error}\n  Download {download.url} by hand and save it as {target}"
        return ""


def _check(download: Download, draft: Path) -> None:
    if download.sha256:
        if (found := pooch.file_hash(draft)) != download.sha256:
            raise DataError(f"its SHA-256 is {found}, not the pinned {download.sha256}")
        return
    file = on_disk(draft, Path(download.file).name)
    members, words = unpack(file), download.expect.split("|")
    if members == [file]:
        header = file.read()[:2000].decode(errors="replace").partition("\n")[0]
        good = not header.lstrip().startswith("<") and any(word in header for word in words)
    else:  # reading a member checks its checksum
        good = any(member.read() for member in members if any(word in member.name for word in words))
    if not good:
        raise DataError("the server sent something else, perhaps an error page")


def _download(download: Download, target: Path, timeout: float) -> None:
    pooch.get_logger().setLevel(logging.WARNING)
    http = pooch.HTTPDownloader(progressbar=sys.stderr.isatty(), timeout=timeout, chunk_size=1 << 16)

    def checked(url: str, draft: str, store: Any) -> None:
        """pooch moves the draft into place only if this returns, and tries again if it raises."""
        http(url, draft, store)
        _check(download, Path(draft))
        Path(draft).chmod(target.parent.stat().st_mode & 0o666)  # a temporary file is private to its owner

    target.parent.mkdir(parents=True, exist_ok=True)
    store = pooch.Pooch(target.parent, "", {target.name: None}, {target.name: download.url}, retry_if_failed=RETRIES)
    store.fetch(target.name, downloader=checked)
