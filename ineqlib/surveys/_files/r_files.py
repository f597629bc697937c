"""R's rds and RData files. They are parsed as data: nothing in them is run."""

import warnings
from typing import Any

import numpy as np
import pyarrow as pa

from .._errors import DataError
from .encodings import Texts
from .sheets import Reading, Sheet, Wanted


def read_r(data: bytes, wanted: Wanted, reading: Reading) -> Sheet:
    """The data frame that has the wanted columns, with its factors and haven's value labels."""
    from rdata.parser import parse_data

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the extension, which does not matter here
        top = parse_data(data).object
    texts = Texts(wanted.path, reading.encoding)
    frames = _data_frames(top, texts)
    if not frames:
        raise DataError(f"{wanted.path} is an R file with no data frame in it; save one with saveRDS")
    headers = {name: _names(frame, texts) for name, frame in frames.items()}
    chosen = wanted.table(headers, reading.sheet, "data frame")

    sheet = Sheet({}, None, headers[chosen], notes=texts.notes)
    for name, position in wanted.positions(headers[chosen]).items():
        column = _followed(frames[chosen].value[position])
        values = _values(column, name, texts)
        sheet.columns[name] = pa.chunked_array([values[: reading.before_footer(len(values))]])
        sheet.value_labels[name] = _value_labels(column, name, texts)
        sheet.rows = np.arange(len(sheet.columns[name])) + 1
    return sheet


def _followed(node: Any) -> Any:
    return node.referenced_object or node


def _pairs(node: Any) -> dict[bytes, Any]:
    """The members of a pair list by name."""
    members = {}
    while node is not None and node.info.type.name == "LIST":
        first, rest = node.value
        if node.tag is not None:
            members[_followed(node.tag).value.value] = _followed(first)
        node = rest
    return members


def _strings(node: Any, attribute: bytes) -> list[bytes]:
    found = _pairs(node.attributes).get(attribute)
    return [each.value or b"" for each in found.value] if found else []


def _names(node: Any, texts: Texts) -> list[str]:
    return [texts.name(name) for name in _strings(node, b"names")]


def _data_frames(top: Any, texts: Texts) -> dict[str, Any]:
    """The one of an rds file, or those in a workspace or in a named list."""
    if b"data.frame" in _strings(top, b"class"):
        return {"data": top}
    if top.info.type.name == "VEC":
        members = dict(zip(_names(top, texts), top.value, strict=False))
    else:
        members = {texts.name(name): member for name, member in _pairs(top).items()}
    return {name: member for name, member in members.items() if b"data.frame" in _strings(member, b"class")}


def _values(column: Any, name: str, texts: Texts) -> Any:
    """A vector as an Arrow array."""
    kind, attributes, classes = column.info.type.name, _pairs(column.attributes), _strings(column, b"class")
    if kind == "STR":
        raw = pa.array([each.value for each in column.value], pa.binary()).dictionary_encode()
        return pa.array([texts.cell(each, name) for each in raw.dictionary.to_pylist()], pa.string()).take(raw.indices)
    is_matrix = b"dim" in attributes and np.prod(attributes[b"dim"].value[1:]) > 1
    if kind not in ("INT", "REAL", "LGL") or is_matrix:
        raise DataError(f"{texts.path}: the column {name} holds neither numbers nor text")

    values, absent = np.ma.getdata(column.value), np.ma.getmaskarray(column.value)
    if b"factor" in classes:
        return _values(attributes[b"levels"], name, texts).take(pa.array(values - 1, mask=absent))
    if b"integer64" in classes:  # bit64 keeps whole numbers in the bits of doubles
        values = values.view(np.int64)
        return pa.array(values, mask=values == np.iinfo(np.int64).min)
    if kind == "REAL":
        absent = absent | np.isnan(values)
    if b"na_values" in attributes:  # SPSS's missing codes, as haven keeps them
        absent = absent | np.isin(values, attributes[b"na_values"].value)
    if b"na_range" in attributes:
        low, high = attributes[b"na_range"].value
        absent = absent | ((low <= values) & (values <= high))
    if b"Date" in classes:
        return pa.array(np.where(absent, 0, values).astype(np.int32), pa.date32(), mask=absent)
    return pa.array(values, mask=absent)


def _value_labels(column: Any, name: str, texts: Texts) -> dict[Any, str]:
    labels = _pairs(column.attributes).get(b"labels")
    if labels is None or labels.info.type.name not in ("INT", "REAL", "STR"):
        return {}
    codes = _values(labels, name, texts).to_pylist()
    return {code: texts.cell(label, name) for code, label in zip(codes, _strings(labels, b"names"), strict=False)}
