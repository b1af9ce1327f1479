"""Adds to a seeded random book the runs of a working one, and delivers it a period at a time."""

import datetime as dt

import numpy as np
import pandas as pd

from ledger.vocabulary import PARTS_OF_CLAIM, VECTORS
from tests.laws.days import DAY, later, month_end
from tests.projections.random_books import START

LAST = dt.date(2022, 12, 31)
VIEW = "prudent"
_KEPT_TOGETHER = ("claim", *PARTS_OF_CLAIM)


class Busy:
    """More layers and many runs, with the odd dates, gaps and signs that real ones have."""

    def __init__(self, book, seed):
        self.rows, self.rng = book.rows, np.random.default_rng([seed, 1])
        ends = {row["cohort"]: row["date"] for row in self.rows["ends"]}
        for terms in self.rows["cohorts"]:
            name = terms["cohort"]
            first = next(row for row in self.rows["layers"] if row["cohort"] == name)
            self._vectors = {key: value for key, value in first.items() if key in VECTORS}
            self._since, self._until = first["date"], min(ends.get(name, LAST), LAST)
            if self._chance(0.25):
                terms[self._pick("premium_timing", "claim_timing")] = "middle"
            if name not in ends and self._chance(0.15):
                self._end(name)
            self._layers(name)
            self._runs(name)
            self._provided(name)
        for row in self.rows["transitions"]:
            if row["transition"] == "carried" and "locked_in_date" not in row:
                row["aoci"] = 5.0

    def deliveries(self, dates):
        """For each date, the tables of what has happened since the one before."""
        tables = [pd.DataFrame(rows) for rows in self.rows.values() if rows]
        for since, date in zip((dt.date.min, *dates), dates, strict=False):
            due = (table[(since < table["date"]) & (table["date"] <= date)] for table in tables)
            yield [table for table in due if len(table)]

    def _chance(self, probability):
        return self.rng.random() < probability

    def _pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def _days(self, count):
        span = (self._until - self._since).days
        days = (self._since + int(k) * DAY for k in self.rng.integers(1, span, count))
        return sorted({min(self._pick(day, month_end(day)), self._until) for day in days})

    def _end(self, name):
        self._until = later(START, 19) + int(self.rng.integers(140)) * DAY
        for table, rows in self.rows.items():
            own = (k for k in rows if k.get("cohort") != name or k["date"] <= self._until)
            self.rows[table] = list(own)
        self.rows["ends"].append({"date": self._until, "cohort": name, "transfer_price": 0})

    def _estimate(self, table, event, first, left_out=()):
        months, count = self._pick((1, 5), (1, 20), (3, 2), (3, 9), (12, 3))
        cover = self._pick(count, count, count // 2)
        for row in range(count):
            factors = {key: self.rng.uniform(0.5, 1.5) for key in self._vectors}
            factors |= dict.fromkeys(_KEPT_TOGETHER, factors["claim"])
            factors["expense"] = self._pick(1, 1, 1, -0.2)
            if row >= cover:
                factors |= {"coverage_units": 0, "in_force": 0}
            scale = months / 12 * self._chance(0.9)
            amounts = {k: v * factors[k] * scale for k, v in self._vectors.items()}
            amounts = {k: v for k, v in amounts.items() if k not in left_out}
            days = {"start": later(first, row * months)}
            days["end"] = later(first, (row + 1) * months) - DAY
            self.rows[f"{table} {left_out}"].append(event | days | amounts)

    def _layers(self, name):
        for number, date in enumerate(self._days(self._pick(1, 2))):
            date = self._pick(date, min(date + DAY, self._until))
            event = {"date": date, "cohort": name, "event": "layer", "layer": f"M{number}"}
            event["payment_pattern"] = "0=60%|5=40%" if self._chance(0.08) else None
            self._estimate("more layers", event, date, self._pick((), (), ("risk_adjustment",)))

    def _runs(self, name):
        for date in self._days(7):
            cause = self._pick("model", "lapses", "review")
            event = {"date": date, "cohort": name, "cause": cause}
            if self._chance(0.2):
                scale = self._pick("claim", "premium", "expense")
                self.rows["more scalings"].append(event | {"scale": scale, "factor": 1.1})
                continue
            event |= {"event": "assumption", "layer": self._pick("", "", "", "L0")}
            year = max(date.replace(month=1, day=1), self._since)
            first = self._pick(date + DAY, date.replace(day=1), year)
            left_out = self._pick((), (), ("premium", "risk_adjustment"), _KEPT_TOGETHER)
            for view in self._pick([""], [""], ["", VIEW], [VIEW]):
                self._estimate("runs", event | {"view": view}, first, left_out)

    def _provided(self, name):
        for date in self._days(self._pick(0, 2)):
            start = max(date - int(self.rng.integers(60)) * DAY, self._since)
            event = {"date": date, "cohort": name, "event": "provided", "start": start, "end": date}
            self.rows["provided"].append(event | {"coverage_units": self._pick(0, 70)})
