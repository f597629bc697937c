"""Finding files by name in a folder, at any depth of nested archives. Nothing is extracted to disk."""

import bz2
import copy
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial, wraps
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

from .._errors import DataError
from .formats import refuse_other_formats

MOST_BYTES = 2 << 30
MOST_DEPTH = 5
MOST_MEMBERS = 20_000
_DEFLATE64 = 9
_PACKERS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d1AY&SY": bz2, rb"\xfd7zXZ\0": lzma}
_ARCHIVE = re.compile(r"\.(zip|7z)$", re.IGNORECASE)
_NOT_OURS = re.compile(r"(^|/)(\.|__MACOSX|~\$|ECV_L)", re.IGNORECASE)  # ECV_L: the longitudinal files

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Member:
    """A file on disk or inside archives. `path` is for people: it runs through the archives' names."""

    path: str
    container: Path
    _raw: Callable[[], bytes] = field(compare=False, repr=False)

    @cached_property
    def name(self) -> str:
        """The file's own name, in lower case and without .gz, .bz2 or .xz."""
        return re.sub(r"\.(gz|bz2|xz)$", "", self.path.rpartition("/")[2].lower())

    def read(self) -> bytes:
        """The file's content, with gzip, bzip2 or xz undone."""
        with _blaming(self.path):
            data = self._raw()
            packer = next((module for signature, module in _PACKERS.items() if re.match(signature, data)), None)
            if packer is None:
                return data
            declared = int.from_bytes(data[-4:], "little") if packer is gzip else 0
            with packer.open(io.BytesIO(data)) as stream:
                expanded = io.BytesIO()
                while chunk := stream.read(1 << 24):
                    expanded.write(chunk)
                    check_size(expanded.tell(), self.path)
                    if len(chunk) == 1 << 24 and declared <= 1032 * len(data):  # deflate packs no tighter
                        check_size(declared, self.path)
            return expanded.getvalue()


def check_size(size: int, path: str) -> None:
    """Refuse a file that expands past the limit, which INEQLIB_MAX_BYTES can move."""
    setting = os.environ.get("INEQLIB_MAX_BYTES") or str(MOST_BYTES)
    if not setting.isdecimal():
        raise DataError(f"INEQLIB_MAX_BYTES must be a number of bytes, not {setting!r}")
    if size > (limit := int(setting)):
        raise DataError(f"{path} expands to more than the limit of {limit:,} bytes; INEQLIB_MAX_BYTES raises it")


@contextmanager
def _blaming(path: str) -> Iterator[None]:
    try:
        yield
    except DataError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError) as error:
        raise DataError(f"{path} cannot be read; it may be truncated, damaged or an error page ({error})") from None


def on_disk(file: Path, label: str | None = None) -> Member:
    """A plain file as a member."""
    path = label or file.name

    def read() -> bytes:
        check_size(file.stat().st_size, path)
        return file.read_bytes()

    return Member(path, file, read)


def unpack(member: Member, damaged: dict[str, str] | None = None) -> list[Member]:
    """The member itself or, if it is an archive, the files in it at any depth.

    An archive that cannot be opened is an error or, if `damaged` is given, an entry in it.
    """
    found = list(islice(_descend(member, 0, damaged), MOST_MEMBERS + 1))
    if len(found) > MOST_MEMBERS:
        raise DataError(f"{member.path} holds more than {MOST_MEMBERS:,} files")
    return [each for each in found if not _ARCHIVE.search(each.name)]


def _descend(member: Member, depth: int, damaged: dict[str, str] | None) -> Iterator[Member]:
    yield member
    if not _ARCHIVE.search(member.name):
        return
    if depth == MOST_DEPTH:
        raise DataError(f"{member.path}: archives are nested more than {MOST_DEPTH} deep")
    try:
        head = member.read()[:400]
        refuse_other_formats(head, member.path)
        sizes, extract = (_open_7z if head.startswith(b"7z") else _open_zip)(member)
    except DataError as error:
        if damaged is None:
            raise
        damaged[member.path] = str(error)
        return

    def read(name: str) -> bytes:
        check_size(sizes[name], f"{member.path}/{name}")
        return extract(name)

    for name in sorted(sizes):
        inner = name.replace("\\", "/").removeprefix("./")
        if not _NOT_OURS.search(inner):
            part = Member(f"{member.path}/{inner}", member.container, partial(read, name))
            yield from _descend(part, depth + 1, damaged)


def _open_zip(member: Member) -> tuple[dict[str, int], Callable[[str], bytes]]:
    def extract(name: str) -> bytes:
        with zipfile.ZipFile(io.BytesIO(member.read())) as archive:
            info = archive.getinfo(name)
            if info.flag_bits & 1:
                raise DataError(f"{member.path} has a password; unpack it, and name the table inside")
            try:
                return _inflate64(archive, info) if info.compress_type == _DEFLATE64 else archive.read(name)
            except NotImplementedError:
                method = f"is packed by a method that is not read (number {info.compress_type})"
                raise DataError(f"{member.path} {method}; unpack it, and name the table inside") from None

    data = member.read()
    if re.match(rb"(?!PK)[^\0<\n]+\n[^\0]*$", data[:2000]):
        raise DataError(f"{member.path} is text, not an archive: an error page, or a table that needs a name in .csv")
    with _blaming(member.path), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {info.filename: info.file_size for info in archive.infolist() if not info.is_dir()}, extract


def _inflate64(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    """A member packed by Deflate64, which Windows uses for large files and zipfile lacks."""
    from inflate64 import Inflater

    packed = copy.copy(info)  # the same bytes, described as stored, so that zipfile hands them over
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, info.compress_size
    del packed.CRC
    inflater, expanded = Inflater(), io.BytesIO()
    with archive.open(packed) as stream:
        while expanded.tell() <= info.file_size and (chunk := stream.read(1 << 12)):
            expanded.write(inflater.inflate(chunk))
    if zlib.crc32(expanded.getbuffer()) != info.CRC:
        raise zipfile.BadZipFile("the checksum is wrong")
    return expanded.getvalue()


def _open_7z(member: Member) -> tuple[dict[str, int], Callable[[str], bytes]]:
    import py7zr

    @contextmanager
    def opened() -> Iterator[py7zr.SevenZipFile]:
        data = member.read()
        try:
            with py7zr.SevenZipFile(io.BytesIO(data)) as archive:
                yield archive
        except py7zr.PasswordRequired:
            raise DataError(f"{member.path} has a password; unpack it, and name the table inside") from None
        except Exception as error:  # py7zr lets the errors of each of its codecs through
            raise DataError(f"{member.path} cannot be read; it may be truncated or damaged ({error})") from None

    def extract(name: str) -> bytes:
        memory = py7zr.io.BytesIOFactory(sizes[name] + 1)
        with opened() as archive:
            archive.extract(targets=[name], factory=memory)
        (content,) = memory.products.values()
        content.seek(0)
        return content.read()

    with opened() as archive:
        sizes = {info.filename: info.uncompressed for info in archive.list() if not info.is_directory}
    return sizes, extract


def while_unchanged(most: int) -> Callable[[Callable[..., _Result]], Callable[..., _Result]]:
    """Keep the last results of a function for as long as the files of the members that it takes stay as they are."""

    def decorate(read: Callable[..., _Result]) -> Callable[..., _Result]:
        kept = lru_cache(most)(lambda _versions, *arguments: read(*arguments))

        @wraps(read)
        def remembering(*arguments: Any) -> _Result:
            return kept(tuple(_version(each.container) for each in arguments if isinstance(each, Member)), *arguments)

        return remembering

    return decorate


def _version(file: Path) -> object:
    """What changes when a file, or the limit on its size, does."""
    try:
        state = file.stat()
    except OSError:
        return None
    return state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns, os.environ.get("INEQLIB_MAX_BYTES")


@while_unchanged(1024)
def _contents(archive: Member) -> tuple[list[Member], dict[str, str]]:
    """An archive's files, and why any archive in it, or it itself, cannot be opened."""
    damaged: dict[str, str] = {}
    try:
        return unpack(archive, damaged), damaged
    except DataError as error:
        return [], {archive.path: str(error)}


def _walk(folder: Path) -> Iterator[tuple[list[Member], dict[str, str]]]:
    """The contents of each file under a folder."""
    visited = set()
    for parent, subfolders, names in os.walk(folder, followlinks=True):
        if (real := Path(parent).resolve()) in visited:  # a link may lead back
            subfolders.clear()
            continue
        visited.add(real)
        subfolders[:] = sorted(name for name in subfolders if not _NOT_OURS.search(name))
        place = Path(parent)
        prefix = "".join(f"{part}/" for part in place.relative_to(folder).parts)
        for name in sorted(names):
            if not _NOT_OURS.search(name):
                member = on_disk(place / name, prefix + name)
                yield _contents(member) if _ARCHIVE.search(member.name) else ([member], {})


def find(folder: Path, pattern: str) -> list[tuple[re.Match[str], Member]]:
    """Every file under `folder` whose lower-case name matches `pattern`, with its match. See `damaged_archives`."""
    members = (member for contents, _ in _walk(folder) for member in contents)
    return [(match, member) for member in members if (match := re.fullmatch(pattern, member.name))]


def damaged_archives(folder: Path) -> dict[str, str]:
    """The archives under `folder` that `find` cannot open, by path, each with the cause."""
    return {path: cause for _, damaged in _walk(folder) for path, cause in damaged.items()}


def only(copies: list[Member], *, versioned: bool = False) -> Member:
    """The one file among copies of it. Copies that differ are an error: nobody can tell which is meant.

    A copy has the same name or, where names are `versioned`, the same extension. Others are other layouts.
    """
    best = min(copies, key=lambda member: (not member.name.endswith(".csv"), member.name))
    for other in copies:
        comparable = other.name.endswith(PurePosixPath(best.name).suffix) if versioned else other.name == best.name
        if other is not best and comparable and other.read() != best.read():
            raise DataError(f"{best.path} and {other.path} differ: keep one of them in the data folder")
    return best
