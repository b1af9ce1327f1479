"""Markdown that reads the same as plain text, on a code host and in MkDocs."""

import html
import inspect
import re
from collections.abc import Iterable, Sequence

UNDESCRIBED = re.compile(r"<!-- undescribed: (.+?) -->")
"""What `said` leaves in a page where a description is missing. A test looks for it."""


def said(text: str | None, name: str) -> str:
    """The description of `name`, ending as a sentence does, with its paragraphs kept."""
    text = inspect.cleandoc(text or "").strip()
    if not text:
        return f"<!-- undescribed: {name} -->"
    return text if text.endswith((".", "?", "|", "```")) else f"{text}."


def code(name: object) -> str:
    """A name as it is typed."""
    return f"`{name}`"


def codes(names: Iterable[object], last: str = "") -> str:
    """Several names, with a word such as "or" before the last."""
    every = [code(name) for name in names]
    if last and len(every) > 1:
        return f"{', '.join(every[:-1])} {last} {every[-1]}"
    return ", ".join(every)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A column that is empty throughout is left out."""
    body = [[_cell(text) for text in row] for row in rows]
    kept = [at for at in range(len(header)) if any(row[at] for row in body)]
    lines = [header, ["---"] * len(header), *body] if body else []
    return "\n".join(f"| {' | '.join(line[at] for at in kept)} |" for line in lines)


def _cell(text: str) -> str:
    """Renderers disagree on how to escape a bar within backticks, but not within `<code>`."""

    def without_bars(span: re.Match[str]) -> str:
        if "|" not in span[1]:
            return span[0]
        return f"<code>{html.escape(span[1]).replace('|', '&#124;')}</code>"

    return re.sub(r"`([^`]*)`", without_bars, " ".join(text.split())).replace("|", r"\|")
