"""Makes a form of a function's signature and docstring, and turns the form's values back into arguments."""

from __future__ import annotations

import ast
import collections.abc
import dataclasses
import datetime
import decimal
import enum
import inspect
import math
import pathlib
import re
import types
import typing
from typing import Any, Callable

LIST_TYPES = (list, tuple, set, frozenset, collections.abc.Sequence, collections.abc.Iterable, collections.abc.Set)
UNIONS = (typing.Union, getattr(types, "UnionType", typing.Union))
# A subclass comes before its base.
PLAIN_TYPES: list[tuple[type, str, Callable[[Any], Any]]] = [
    (bool, "boolean", bool),
    (int, "integer", int),
    (float, "number", float),
    (decimal.Decimal, "number", lambda value: decimal.Decimal(str(value))),
    (datetime.datetime, "text", lambda value: datetime.datetime.fromisoformat(re.sub("Z$", "+00:00", value))),
    (datetime.date, "date", datetime.date.fromisoformat),
    (datetime.time, "text", datetime.time.fromisoformat),
    (pathlib.PurePath, "text", pathlib.Path),
    (str, "text", str),
]
EXAMPLES: dict[type, str] = {datetime.datetime: "2024-01-31 09:30", datetime.time: "09:30"}
# What a hint that is only text may name without importing it. Before Python 3.9, `list[int]` is an error.
USUAL_NAMES = {**vars(typing), "list": typing.List, "set": typing.Set, "tuple": typing.Tuple, "date": datetime.date}
SECTION = re.compile(
    r"(Args|Arguments|Parameters|Keyword Args|Returns?|Yields?|Raises|Examples?|Notes?|See Also):?$"
    r"|:(param|return|raise)"
)


class UnsupportedHintError(Exception):
    """No form can give a value of this type."""


class BadArgumentError(Exception):
    """A form's value cannot be turned into what the function takes."""


@dataclasses.dataclass
class Shape:
    """What a type hint means for a form."""

    kind: str
    convert: Callable[[Any], Any]
    # The form's value, its label, and what the function gets.
    choices: list[tuple[Any, str, Any]] | None = None
    container: type | None = None
    nullable: bool = False
    help: str = ""
    # How to write a value that the form takes as text.
    example: str = ""
    minimum: Any = None
    maximum: Any = None


def shape_of(hint: Any) -> Shape:
    origin = typing.get_origin(hint)
    arguments = typing.get_args(hint)
    if hasattr(hint, "__metadata__"):
        return annotated(shape_of(hint.__origin__), hint.__metadata__)
    if hasattr(hint, "__supertype__"):
        return shape_of(hint.__supertype__)
    if type(hint).__name__ == "TypeAliasType":
        return shape_of(hint.__value__)
    if origin in UNIONS:
        return union([case for case in arguments if case is not type(None)], type(None) in arguments)
    if getattr(origin, "_name", None) == "Literal":
        return one_of([case for case in arguments if case is not None], None in arguments)
    if (origin or hint) in LIST_TYPES:
        item_hints = [item for item in arguments if item is not Ellipsis and not isinstance(item, typing.TypeVar)]
        item = union(item_hints, False) if item_hints else shape_of(str)
        if item.container is None:
            container = origin or hint
            return dataclasses.replace(item, container=container if container in (tuple, set, frozenset) else list)
    if hint is Any or hint is object:
        return shape_of(str)
    if origin is None and inspect.isclass(hint):
        if issubclass(hint, enum.Enum):
            return one_of(list(hint), False)
        for plain_type, kind, convert in PLAIN_TYPES:
            if issubclass(hint, plain_type):
                return Shape(kind, convert, example=EXAMPLES.get(plain_type, ""))
    raise UnsupportedHintError(inspect.formatannotation(hint))


def union(cases: list[Any], nullable: bool) -> Shape:
    """The case that takes the most values: a list before one value, and text before a number."""
    shapes = []
    for case in cases:
        try:
            shapes.append(shape_of(case))
        except UnsupportedHintError:
            continue
    if not shapes:
        raise UnsupportedHintError(" | ".join(inspect.formatannotation(case) for case in cases))
    if all(shape.choices and not shape.container for shape in shapes) and len(shapes) > 1:
        return one_of([meant for shape in shapes for _, _, meant in shape.choices or []], nullable)
    breadth = ["boolean", "date", "integer", "number", "text"]
    widest = max(shapes, key=lambda shape: (bool(shape.container), not shape.choices, breadth.index(shape.kind)))
    return dataclasses.replace(widest, nullable=nullable or widest.nullable)


def one_of(cases: list[Any], nullable: bool) -> Shape:
    values = [form_value(case) for case in cases]
    kinds = {shape_of(type(value)).kind for value in values}
    kind = "number" if kinds == {"integer", "number"} else kinds.pop() if len(kinds) == 1 else "text"
    choices = []
    for case, value in zip(cases, values):
        label = case.name.replace("_", " ").capitalize() if isinstance(case, enum.Enum) else str(value)
        choices.append((str(value) if kind == "text" else value, label, case))
    meanings = {value: case for value, _, case in choices}
    return Shape(kind, meanings.__getitem__, choices=choices, nullable=nullable)


def annotated(shape: Shape, notes: collections.abc.Iterable[Any]) -> Shape:
    """Takes help from a text, and bounds from annotated_types' `Ge` and `Le` or pydantic's `Field`."""
    step = 1 if shape.kind == "integer" else 0
    for note in notes:
        described = note if isinstance(note, str) else getattr(note, "description", None)
        shape.help = described or shape.help
        for name, bound, shift in [
            ("ge", "minimum", 0),
            ("gt", "minimum", step),
            ("le", "maximum", 0),
            ("lt", "maximum", -step),
        ]:
            limit = getattr(note, name, None)
            if limit is not None:
                setattr(shape, bound, form_value(limit + shift if shift else limit))
        annotated(shape, getattr(note, "metadata", None) or [])
    return shape


def form_value(value: Any) -> Any:
    """A value as JSON holds it. None if it cannot."""
    if isinstance(value, enum.Enum):
        return value.value if isinstance(value.value, (str, int, float)) else value.name
    if isinstance(value, (list, tuple, set, frozenset)):
        items = [form_value(item) for item in value]
        return sorted(items, key=str) if isinstance(value, (set, frozenset)) else items
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if isinstance(value, (float, decimal.Decimal)):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, pathlib.PurePath):
        return str(value)
    return value if isinstance(value, (str, int)) else None


def hint_of(parameter: inspect.Parameter, names: dict[str, Any]) -> Any:
    hint = parameter.annotation
    if hint is parameter.empty:
        default = parameter.default
        if isinstance(default, (list, tuple)) and default:
            return typing.List[type(default[0])]  # type: ignore[misc]
        return str if default is parameter.empty or default is None else type(default)
    # Twice, for a quoted hint under `from __future__ import annotations`.
    for _ in range(2):
        if isinstance(hint, str):
            hint = evaluate(hint, names)
    return hint


def evaluate(hint: str, names: dict[str, Any]) -> Any:
    try:
        # Before Python 3.10, `int | None` can be written but not evaluated.
        tree = ast.parse(hint, mode="eval").body
        if isinstance(tree, ast.BinOp) and isinstance(tree.op, ast.BitOr):
            sides = [ast.get_source_segment(hint, side) or "" for side in (tree.left, tree.right)]
            return typing.Union[evaluate(sides[0], names), evaluate(sides[1], names)]
        return eval(hint, {**USUAL_NAMES, **names})
    except Exception as error:
        raise UnsupportedHintError(hint) from error


def parameters_of(function: Callable[..., Any], names: dict[str, Any]) -> list[tuple[inspect.Parameter, Shape]]:
    """One that no form can fill is left out, if it has a default."""
    names = getattr(inspect.unwrap(function), "__globals__", names)
    found = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        try:
            found.append((parameter, shape_of(hint_of(parameter, names))))
        except UnsupportedHintError as error:
            if parameter.default is parameter.empty:
                raise UnsupportedHintError(
                    f'its parameter "{parameter.name}" is a {error}, which a form cannot give. '
                    "Use text, a number, a boolean, a date, a Literal, an enum or a list of these, "
                    "or give it a default."
                ) from error
    return found


def read_docstring(text: str, parameter_names: list[str]) -> tuple[str, dict[str, str]]:
    """The description, and each parameter's help, from the styles of Google, NumPy and Sphinx."""
    lines = text.splitlines()
    end = next((index for index, line in enumerate(lines) if SECTION.match(line.strip())), len(lines))
    helps: dict[str, str] = {}
    for index in range(end, len(lines)):
        line = lines[index]
        sphinx = re.match(r"\s*:param (?:.* )?(\w+):(.*)", line)
        google = re.match(r"\s+(\w+)(?: \(.*?\))?:(.*)", line)
        numpy = re.match(r"(\w+)(?: ?:.*)?()$", line)
        entry = sphinx or google or numpy
        if entry is None or entry[1] not in parameter_names or entry[1] in helps:
            continue
        words = entry[2].split()
        for following in lines[index + 1 :]:
            if indentation(following) <= indentation(line):
                break
            words += following.split()
        helps[entry[1]] = " ".join(words)
    return " ".join(" ".join(lines[:end]).split()), helps


def indentation(line: str) -> int:
    return len(line) - len(line.lstrip())


def describe(function: Callable[..., Any], names: dict[str, Any]) -> dict[str, Any]:
    try:
        parameters = parameters_of(function, names)
    except (UnsupportedHintError, ValueError, TypeError) as error:
        return {"obstacle": str(error)}
    description, helps = read_docstring(inspect.getdoc(function) or "", [parameter.name for parameter, _ in parameters])
    fields = []
    for parameter, shape in parameters:
        has_default = parameter.default is not parameter.empty
        nullable = shape.nullable or parameter.default is None
        options = [{"value": value, "label": label} for value, label, _ in shape.choices or []]
        hint = f"Such as {shape.example}." if shape.example else ""
        fields.append(
            {
                "name": parameter.name,
                "kind": shape.kind,
                "is_list": shape.container is not None,
                "help": shape.help or helps.get(parameter.name, hint),
                "required": not has_default and not nullable,
                "nullable": nullable,
                "default": form_value(parameter.default) if has_default else None,
                "options": options or None,
                "minimum": shape.minimum,
                "maximum": shape.maximum,
            }
        )
    return {"description": description, "parameters": fields}


def converted(value: Any, name: str, shape: Shape) -> Any:
    try:
        return shape.convert(value)
    except ValueError as error:
        wanted = f"written like {shape.example}" if shape.example else "of its hinted type"
        raise BadArgumentError(f'"{name}" must be {wanted}, not "{value}".') from error


def call_with(function: Callable[..., Any], names: dict[str, Any], given: dict[str, Any]) -> Any:
    arguments = {}
    for parameter, shape in parameters_of(function, names):
        value = given.get(parameter.name)
        has_default = parameter.default is not parameter.empty
        shown_default = form_value(parameter.default)
        is_default = value == shown_default or (shown_default is not None and value == str(shown_default))
        if has_default and (parameter.name not in given or is_default):
            arguments[parameter.name] = parameter.default
        elif value is None:
            arguments[parameter.name] = None
        elif shape.container:
            arguments[parameter.name] = shape.container(converted(item, parameter.name, shape) for item in value)
        else:
            arguments[parameter.name] = converted(value, parameter.name, shape)
    positional = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.POSITIONAL_ONLY:
            positional.append(arguments.pop(parameter.name, parameter.default))
    return function(*positional, **arguments)
