"""Findings, each under a code of its own, and the reasons with which they are answered.

A code changes with its finding's words and amounts, so an answer does not outlive the file that
it was given for. Answers to codes are kept with a recorded batch, so its close need not repeat
them.
"""

import datetime as dt
import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ledger.documents import Document, read_toml
from ledger.errors import LedgerError
from ledger.events import AnsweredFinding
from ledger.store.texts import plain_text
from replay.sealed.findings import CHECKS, Finding, findings_table

KEPT = "answers.json"
"""The document in which a batch keeps the answers that were given when it was recorded."""


def code_of(finding: Finding, date: dt.date) -> str:
    """It changes with any word or amount, so that an answer cannot outlive what it was given to."""
    words = "\n".join((str(date), finding.check, finding.subject, finding.detail))
    return "F" + hashlib.sha256(words.encode()).hexdigest()[:7]


@dataclass(frozen=True)
class Review:
    """A period's findings by code, the largest first, and the reason for each that has one."""

    findings: Mapping[str, Finding]
    reasons: Mapping[str, str]

    @classmethod
    def of(cls, found: Iterable[Finding], date: dt.date, answers: Mapping[str, str]) -> "Review":
        """An answer is to one finding's code, or to every finding of one check."""
        findings = {code_of(each, date): each for each in found}
        reasons = {
            code: reason
            for code, finding in findings.items()
            if (reason := answers.get(code) or answers.get(finding.check))
        }
        return cls(findings, reasons)

    @classmethod
    def kept(cls, answered: Sequence[AnsweredFinding]) -> "Review":
        """Those of a close."""
        findings = {k.code: Finding(**k.model_dump(exclude={"code", "reason"})) for k in answered}
        return cls(findings, {each.code: each.reason for each in answered})

    def __or__(self, other: "Review") -> "Review":
        return Review({**self.findings, **other.findings}, {**self.reasons, **other.reasons})

    @property
    def unanswered(self) -> int:
        """How many have no reason."""
        return len(self.findings) - len(self.reasons)

    def unused(self, answers: Iterable[str]) -> list[str]:
        """Those answers that no finding calls for."""
        asked = {*self.findings, *(each.check for each in self.findings.values())}
        return [key for key in answers if key not in asked]

    def table(self) -> pd.DataFrame:
        """`code`, the columns of `check`, and `reason`, which is empty until it is answered."""
        table = findings_table(self.findings.values())
        table.insert(0, "code", list(self.findings))
        return table.assign(reason=[self.reasons.get(code, "") for code in self.findings])

    def answered(self) -> tuple[AnsweredFinding, ...]:
        """As a close keeps them."""
        return tuple(
            AnsweredFinding(code=code, reason=reason, **self.findings[code]._asdict())
            for code, reason in self.reasons.items()
        )


def to_keep(answers: Mapping[str, str]) -> list[Document]:
    """As a batch keeps them, so that the close need not be given them again."""
    content = json.dumps(dict(answers), indent=2, ensure_ascii=False).encode()
    return [Document(KEPT, content)] if answers else []


def kept_in(documents: Sequence[Document]) -> dict[str, str]:
    """The answers among some batches' documents. A later one wins.

    One to a whole check is not used again, since it would cover findings that nobody has seen.
    """
    kept = (json.loads(each.content) for each in documents if each.name == KEPT)
    return {key: reason for answers in kept for key, reason in answers.items() if key not in CHECKS}


def read_answers(path: Path) -> dict[str, str]:
    """A file of `CODE = "reason"`. A period with nothing to answer needs none."""
    return checked(read_toml(path, "answers")[1], str(path)) if path.exists() else {}


def checked(answers: Mapping[str, object], place: str) -> dict[str, str]:
    """Refuses a key that can be no finding, and an empty reason. A key may be in any case."""
    reasons = {}
    for given, reason in answers.items():
        key = str(given).strip().lower().replace("-", "_")
        if key not in CHECKS and not re.fullmatch("f[0-9a-f]{7}", key):
            raise LedgerError(
                f"{place}: {given} is neither a finding's code nor the name of a check."
            )
        if not (isinstance(reason, str) and reason.strip()):
            raise LedgerError(f"{place}: the answer to {given} needs a reason, in words.")
        text = plain_text(f"answer to {given} in {place}", " ".join(reason.split()))
        reasons[key if key in CHECKS else key.capitalize()] = text
    return reasons
