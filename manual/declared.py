"""Reads a declaration: a field's docstring, and its type and default in a user's words.

Docstrings are read from the source here, so that the product need not do so as it starts.
"""

import ast
import dataclasses
import datetime as dt
import inspect
import sys
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cache
from itertools import pairwise
from pathlib import Path
from types import ModuleType, NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from ledger.events import LARGEST_AMOUNT
from manual.markdown import code, codes, said, table
from projections.valuation.settings import spelt

_KINDS: dict[Any, str] = {
    bool: "yes or no",
    int: "a whole number",
    float: "a number",
    Decimal: "a number",
    str: "text",
    Path: "a file",
    dt.date: "a date",
}
_BOUNDS = {"ge": "from", "gt": "above", "le": "up to", "lt": "below"}
REQUIRED = "required"


class Field(NamedTuple):
    """A column or a key, as Markdown."""

    name: str
    takes: str
    default: str
    says: str


def fields_of(model: type[Any]) -> list[Field]:
    """Those of a pydantic model or a dataclass. A docstring wins over a short `description`."""
    if issubclass(model, BaseModel):
        declared = model.model_fields
    else:
        declared = {
            each.name: FieldInfo.from_annotated_attribute(each.type, each.default)  # type: ignore[arg-type]
            for each in dataclasses.fields(model)
        }
    return [
        Field(
            name,
            kind_of(field.annotation, field.metadata),
            REQUIRED if field.is_required() else default_of(field.default),
            said(_description(model, name), f"{_declaring(model, name)[-1].__name__}.{name}"),
        )
        for name, field in declared.items()
    ]


def table_of(fields: Sequence[Field], heading: str) -> str:
    """`heading` says what the names are."""
    rows = [(code(each.name), each.says, each.takes, each.default) for each in fields]
    return table((heading, "Meaning", "Takes", "Default"), rows)


def _description(model: type, name: str) -> str | None:
    """From the nearest class that declares the field and says anything of it."""
    for each in _declaring(model, name):
        docstring = docstrings(sys.modules[each.__module__], each.__name__).get(name)
        short = each.model_fields[name].description if issubclass(each, BaseModel) else None
        if docstring or short:
            return docstring or short
    return None


@cache
def docstrings(module: ModuleType, class_name: str = "") -> dict[str, str]:
    """The string under each assignment of a module, or of one of its classes."""
    body = ast.parse(inspect.getsource(module)).body
    if class_name:
        body = next(k.body for k in body if isinstance(k, ast.ClassDef) and k.name == class_name)
    found = {}
    for statement, following in pairwise(body):
        match statement, following:
            case (
                ast.AnnAssign(target=ast.Name(name)) | ast.Assign(targets=[ast.Name(name)]),
                ast.Expr(ast.Constant(str(text))),
            ):
                found[name] = inspect.cleandoc(text)
    return found


def kind_of(kind: Any, rules: Sequence[Any] = ()) -> str:
    """A type and its bounds, or nothing for one that has no short name."""
    origin = get_origin(kind) or kind
    parts = get_args(kind)
    if origin is Literal:
        return codes(parts, "or")
    if origin is Annotated:
        inner = (k for part in parts[1:] for k in getattr(part, "metadata", [part]))
        return kind_of(parts[0], [*rules, *inner])
    if origin in (Union, UnionType):
        return ", or ".join(kind_of(part, rules) for part in parts if part is not NoneType)
    if origin in (tuple, list):
        return "a list"
    if origin in (dict, Mapping):
        return "a table"
    bounds = [
        f"{word} {bound:g}"
        for key, word in _BOUNDS.items()
        for rule in rules
        if (bound := getattr(rule, key, None)) is not None and abs(bound) < LARGEST_AMOUNT
    ]
    return f"{_KINDS.get(kind, '')} {' and '.join(bounds)}".strip()


def default_of(value: Any) -> str:
    """As a user would type it, or nothing where the default is to leave it out."""
    if value is None or value in ("", (), {}, dt.date.min, dt.date.max):
        return ""
    return code(f"{value:g}" if isinstance(value, float) else spelt(value))


def _declaring(model: type, name: str) -> list[type]:
    """The classes that declare a field, the nearest first."""
    return [each for each in model.__mro__ if name in inspect.get_annotations(each)]
