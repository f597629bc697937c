"""What kind of file some bytes are, so that a sound file is read or named, and never called damaged."""

import re

from .._errors import DataError

_READ = {
    "xlsx": rb"PK\x03\x04",
    "xls": rb"\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1",
    "dta": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01",
    "sav": rb"\$FL[23]",
    "xpt": rb"HEADER RECORD\*{7}LIB",
    "sas7bdat": rb"\0{12}\xc2\xea\x81\x60",
    "rds": rb"RD[ABX][23]\r?\n|[XB]\n\0{0,3}[\x02\x03]|A\r?\n[23]\r?\n\d{6}\r?\n",
}
_EXTENSIONS = {
    **{kind: kind for kind in _READ},
    **dict.fromkeys(("xlsm", "xlsb", "ods"), "xlsx"),
    **dict.fromkeys(("rda", "rdata"), "rds"),
    "zsav": "sav",
    "pq": "parquet",
}
EXTENSIONS = tuple(f".{extension}" for extension in _EXTENSIONS)

_UNPACK = "unpack it, and name the table inside"
_EXPORT = "save the table as CSV"
_NOT_READ = [
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard file", _UNPACK),
    (rb"\x1f\x9d", "a file packed by Unix compress", _UNPACK),
    (rb"%PDF-", "a PDF document", _EXPORT),
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb"\0\x01\0\0Standard (Jet|ACE)", "an Access database", _EXPORT),
    (rb"\x89HDF", "an HDF5 file", _EXPORT),
    (rb"ARROW1\0|FEA1", "a Feather file", _EXPORT),
    (rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{8}\0\0", "a dBase table", _EXPORT),
    (rb"\*\*COMPRESSED\*\*", "a SAS CPORT file", "open it with PROC CIMPORT, and name the sas7bdat file"),
    (rb"\0{12}\xc2\xea\x81\x63", "a SAS catalogue of formats", "name the sas7bdat file"),
    (rb".{0,80}SPSS PORT FILE", "an SPSS portable file", _EXPORT),
    (rb".{8}ENCRYPTEDSAV", "an SPSS file with a password", "save it without one"),
    (rb'\s*(\[\s*)?\{\s*"', "a JSON file", _EXPORT),
]


def binary_kind(data: bytes, name: str) -> str | None:
    """The binary format that the first bytes show or, failing that, the name. None for text, whatever its name."""
    for kind, signature in _READ.items():
        if re.match(signature, data[:40]):
            return kind
    head = data[:2000]
    wide = head.startswith((b"\xff\xfe", b"\xfe\xff")) or wide_encoding(head)
    is_text = re.search(rb"[\r\n]", data) and (wide or b"\0" not in head)
    return None if is_text else _EXTENSIONS.get(name.rpartition(".")[2])


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 with no byte-order mark shows in its zeros: they fall on every other byte."""
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if 4 * max(even, odd) <= len(data[:400]) or 10 * min(even, odd) > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def refuse_other_formats(data: bytes, path: str) -> None:
    """Name a format that is known but not read."""
    for signature, name, advice in _NOT_READ:
        if re.match(signature, data[:400], re.DOTALL):
            raise DataError(f"{path} is {name}, a format that is not read; {advice}")
