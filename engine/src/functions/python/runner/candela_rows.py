"""Writes what a function returned as a table. Each value keeps its type, so the text "007" stays text."""

from __future__ import annotations

import dataclasses
import datetime
import decimal
import enum
import json
import numbers
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
MOST_DIGITS = 38
YEARS = range(1800, 2201)


class NotATableError(Exception):
    """The function's result has no rows and columns."""


def write_table(result: Any, out: Path) -> None:
    if write_arrow(result, out / "rows.arrow"):
        return
    columns = [typed_column(name, values) for name, values in columns_of(result)]
    (out / "rows.json").write_text(json.dumps(columns, ensure_ascii=False), encoding="utf-8", errors="replace")


def is_from(library: str, value: Any, *class_names: str) -> bool:
    """A library that the user's code did not import cannot have made the value."""
    module = sys.modules.get(library)
    return module is not None and isinstance(value, tuple(getattr(module, name) for name in class_names))


def write_arrow(result: Any, path: Path) -> bool:
    if is_from("polars", result, "LazyFrame"):
        result = result.collect()
    if is_from("polars", result, "Series"):
        result = result.to_frame(result.name or "value")
    if is_from("polars", result, "DataFrame"):
        result.write_ipc(path)
        return True
    is_arrow = hasattr(result, "__arrow_c_stream__") or is_from("pyarrow", result, "Table", "RecordBatch")
    if not is_arrow or is_from("pandas", result, "DataFrame", "Series"):
        return False
    import pyarrow
    import pyarrow.ipc

    table = pyarrow.table(result).unify_dictionaries()
    with pyarrow.ipc.new_file(str(path), table.schema) as writer:
        writer.write_table(table)
    return True


def columns_of(result: Any) -> list[tuple[str, list[Any]]]:
    if is_from("pandas", result, "DataFrame", "Series"):
        return pandas_columns(result)
    if is_from("numpy", result, "ndarray") and result.dtype.names:
        return [(name, list(result[name])) for name in result.dtype.names]
    if hasattr(result, "fetchall") and getattr(result, "description", None):
        return cursor_columns(result)
    if isinstance(result, Mapping) and result and all(is_sequence(values) for values in result.values()):
        columns = [(str(name), list(values)) for name, values in result.items()]
        if len({len(values) for _, values in columns}) > 1:
            raise NotATableError("it returned columns of different lengths.")
        return columns
    if as_record(result) is not None:
        return record_columns([result])
    if not is_sequence(result):
        returned = "None" if result is None else f"a value of type {type(result).__name__}"
        raise NotATableError(f"it returned {returned}. Return a list of dicts, or a pandas, polars or Arrow table.")
    return record_columns(result)


def is_sequence(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))


def cursor_columns(cursor: Any) -> list[tuple[str, list[Any]]]:
    """A database's cursor keeps its columns' names apart from its rows."""
    names = [str(column[0]) for column in cursor.description]
    rows = cursor.fetchall()
    if rows and as_record(rows[0]) is not None:
        return record_columns(rows)
    return [(name, [row[position] for row in rows]) for position, name in enumerate(names)]


def pandas_columns(frame: Any) -> list[tuple[str, list[Any]]]:
    if frame.ndim == 1:
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    columns = []
    for position, label in enumerate(frame.columns):
        parts = label if isinstance(label, tuple) else (label,)
        name = "_".join(str(part) for part in parts if part != "")
        series = frame.iloc[:, position]
        # `tolist` would turn a float32's 0.1 into 0.10000000149.
        columns.append((name, list(series.to_numpy()) if series.dtype == "float32" else series.tolist()))
    labels = []
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        is_a_column_too = name is not None and any(
            str(name) == known and cells == values.tolist() for known, cells in columns
        )
        if (name is not None or not only_numbers_rows(values, frame)) and not is_a_column_too:
            labels.append(("index" if name is None else str(name), values.tolist()))
    return labels + columns


def only_numbers_rows(labels: Any, frame: Any) -> bool:
    """Filtering and sorting leave row numbers in any order, so they look like years or like counted values."""
    if labels.dtype.kind not in "iu":
        return False
    if list(frame.columns) in (["count"], ["proportion"]):
        return False
    if set(labels) == set(range(labels.nunique())):
        return True
    is_the_only_label = len(frame.columns) == 1
    return not is_the_only_label and not all(label in YEARS for label in labels.tolist())


def as_record(value: Any) -> Mapping[Any, Any] | None:
    if isinstance(value, Mapping):
        return value
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    for method in ("_asdict", "model_dump"):
        if hasattr(value, method):
            return dict(getattr(value, method)())
    if is_from("sqlite3", value, "Row"):
        return dict(value)
    return vars(value) if is_from("types", value, "SimpleNamespace") else None


def record_columns(records: Iterable[Any]) -> list[tuple[str, list[Any]]]:
    columns: dict[tuple[str, ...], list[Any]] = {}
    count = 0
    for item in records:
        record = as_record(item)
        if record is None and is_sequence(item):
            record = {f"column_{number}": value for number, value in enumerate(item, 1)}
        for path, value in flattened({"value": item} if record is None else record, ()):
            values = columns.setdefault(path, [])
            values.extend([None] * (count - len(values)))
            values.append(value)
        count += 1
    return [(".".join(path), values + [None] * (count - len(values))) for path, values in columns.items()]


def flattened(record: Mapping[Any, Any], path: tuple[str, ...]) -> Iterable[tuple[tuple[str, ...], Any]]:
    for key, value in record.items():
        inner = None if type(value) in (str, int, float) else as_record(value)
        if inner:
            yield from flattened(inner, (*path, str(key)))
        else:
            yield (*path, str(key)), value


def typed_cell(value: Any) -> tuple[str, str] | None:
    """A value's type, and its text. None for a missing value."""
    if isinstance(value, enum.Enum):
        return typed_cell(value.value)
    if isinstance(value, str):
        return ("date" if is_date(value) else "text"), value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, bool):
        return "boolean", str(value).lower()
    if is_from("numpy", value, "datetime64", "timedelta64", "bool_"):
        is_too_fine = value.dtype.name.endswith("[ns]")
        return typed_cell((value.astype(value.dtype.name.replace("ns", "us")) if is_too_fine else value).item())
    if isinstance(value, numbers.Integral):
        return ("integer" if -(2**63) <= int(value) < 2**63 else "decimal"), str(int(value))
    if isinstance(value, decimal.Decimal) and value.is_finite():
        return "decimal", format(value, "f")
    if isinstance(value, (numbers.Real, decimal.Decimal)):
        written = str(value) if is_from("numpy", value, "floating") else repr(float(value))
        return None if written == "nan" else ("number", written)
    if isinstance(value, datetime.datetime):
        if value.utcoffset() is None:
            return "timestamp", value.isoformat()
        return "instant", value.astimezone(datetime.timezone.utc).isoformat()
    if isinstance(value, datetime.date):
        return "date", value.isoformat()
    if isinstance(value, datetime.time) and value.tzinfo is None:
        return "time", value.isoformat()
    if isinstance(value, datetime.timedelta):
        return "number", repr(value.total_seconds())
    if isinstance(value, bytes):
        return "text", value.hex()
    if isinstance(value, (list, tuple, set, frozenset, Mapping)) or is_from("numpy", value, "ndarray"):
        return "text", json.dumps(value, default=json_stand_in, ensure_ascii=False, separators=(",", ":"))
    return "text", str(value)


def json_stand_in(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    record = as_record(value)
    if record is not None:
        return dict(record)
    return list(value) if is_sequence(value) else str(value)


def is_date(text: str) -> bool:
    try:
        return bool(ISO_DATE.fullmatch(text) and datetime.date.fromisoformat(text))
    except ValueError:
        return False


def typed_column(name: str, values: list[Any]) -> dict[str, Any]:
    """A column of mixed types is text, unless one type holds them all."""
    cells = [typed_cell(value) for value in values]
    kinds = {cell[0] for cell in cells if cell}
    texts = [cell[1] if cell else None for cell in cells]
    kind = "text"
    scale = 0
    if "decimal" in kinds and kinds <= {"decimal", "integer"}:
        parts = [text.lstrip("-").partition(".") for text in texts if text]
        scale = max(len(fraction) for _, _, fraction in parts)
        if scale + max(len(whole) for whole, _, _ in parts) <= MOST_DIGITS:
            kind = "decimal"
        elif scale > 0:
            kind = "number"
    elif len(kinds) == 1:
        kind = kinds.pop()
    elif kinds and kinds <= {"decimal", "integer", "number"}:
        kind = "number"
    elif kinds == {"date", "timestamp"}:
        kind = "timestamp"
    return {"name": name, "kind": kind, "scale": scale if kind == "decimal" else 0, "values": texts}
