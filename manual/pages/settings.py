"""Every setting once, with how it differs by method, and the presets."""

import tomllib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, get_args

from manual.declared import Field, fields_of
from manual.markdown import code, codes, table
from projections.measurement.methods import METHODS, PERMITTED
from projections.valuation.settings import WHOLE_BOOK, spelt
from replay.bases import load_basis, preset_names, preset_text

_SECTIONS = (
    "Settings of every method",
    "Settings that IFRS 17 and US GAAP share",
    "Settings of IFRS 17",
    "Settings of US GAAP",
    "Settings of the other methods",
)


class Setting(NamedTuple):
    """`says` are paragraphs, and `facts` the items of a list."""

    name: str
    says: list[str]
    facts: list[str]


def values() -> dict[str, Any]:
    """A setting is listed under the standards that have it."""
    by_name: dict[str, dict[str, Field]] = defaultdict(dict)
    for method, declared in METHODS.items():
        for field in fields_of(declared.settings):
            by_name[field.name][method] = field
    sections: dict[str, list[Setting]] = {title: [] for title in _SECTIONS}
    for name, fields in sorted(by_name.items()):
        texts = _by_text({method: field.says for method, field in fields.items()})
        says = [f"Under {methods}: {text}" if methods else text for text, methods in texts.items()]
        sections[_section(fields)].append(Setting(name, says, list(_facts(name, fields))))
    own = {
        method: [name for name in sorted(by_name) if method in by_name[name]] for method in METHODS
    }
    shared = {each.name for each in sections[_SECTIONS[0]]}
    index = [
        (code(method), ", ".join(f"[{code(k)}](#{k})" for k in names if k not in shared))
        for method, names in own.items()
    ]
    return {
        "sections": sections,
        "presets": table(("Preset", "Title", "Method", "What it is", "Changes"), _presets()),
        "methods": table(("Method", "Its further settings"), index),
    }


def _section(methods: Mapping[str, Field]) -> str:
    is_us_gaap = any(METHODS[name].presentation == "premiums" for name in methods)
    if len(methods) == len(METHODS):
        return _SECTIONS[0]
    if "ifrs17" in methods:
        return _SECTIONS[1 if is_us_gaap else 2]
    return _SECTIONS[3 if is_us_gaap else 4]


def _by_text(texts: Mapping[str, str]) -> dict[str, str]:
    """Each text once, with the methods that have it, or with nothing if they all do."""
    methods = defaultdict(list)
    for method, text in texts.items():
        methods[text].append(method)
    return {text: codes(names, "and") * (len(methods) > 1) for text, names in methods.items()}


def _varying(opening: str, texts: Mapping[str, str]) -> str:
    sentences = (
        f"{opening} {text}{methods and f' under {methods}'}."
        for text, methods in _by_text(texts).items()
    )
    return " ".join(sentences)


def _takes(method: str, field: Field) -> str:
    """Without any value of the setting's type that the method refuses."""
    settings = METHODS[method].settings
    if not (refused := getattr(settings, "refused", {}).get(field.name)):
        return field.takes
    values = get_args(settings.model_fields[field.name].annotation)
    return codes([value for value in values if value != refused], "or")


def _facts(name: str, fields: Mapping[str, Field]) -> Iterator[str]:
    if len(fields) < len(METHODS):
        yield f"It applies to {codes(fields, 'and')}."
    yield _varying("It takes", {method: _takes(method, k) for method, k in fields.items()})
    defaults = {method: field.default or "empty" for method, field in fields.items()}
    yield _varying("By default it is", defaults)
    for standard, permitted in PERMITTED.items():
        if name in permitted:
            allowed = [spelt(value) for value in permitted[name] if value != ""]
            yield f"{standard} permits only {codes(allowed, 'or') or 'the default'}."
    if dated := [method for method in fields if METHODS[method].may_be_dated(name)]:
        where = f" under {codes(dated, 'and')}" * (len(dated) < len(fields))
        yield f"It is an accounting estimate, so it may change from a date{where}."
    if name in WHOLE_BOOK:
        yield "It has one value for the whole book."


def _presets() -> Iterator[tuple[str, ...]]:
    for name in preset_names():
        basis = load_basis(name)
        text = preset_text(name)
        declared = basis.method.settings.model_fields
        changed = [
            f"{key}={spelt(value)}"
            for key, value in tomllib.loads(text).items()
            if key in declared and value != declared[key].default
        ]
        comment = text.splitlines()[0].removeprefix("# ")
        yield code(name), basis.title, code(basis.method_name), comment, codes(changed)
