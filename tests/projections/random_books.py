"""Seeded random books with every kind of cohort, as tables that `Book.append` takes."""

import datetime as dt
from collections import defaultdict

import numpy as np
import pandas as pd

from replay import Book

START = dt.date(2021, 1, 1)
RUN_OFF = dt.date(2027, 12, 31)
"""Every flow of every random book has fallen by this day."""
KINDS = (
    "general",
    "limited-pay",
    "short-duration",
    "direct-participating",
    "indirect-participating",
    "reinsurance",
)
SIZES = {"premium": 1000, "claim": 700, "expense": 60, "acquisition": 40, "risk_adjustment": 150}
LEVELS = ("coverage_units", "in_force", "capital", "face_amount")
RECEIPTS = {"premium", "investment_income", "underlying_return"}
PAYMENTS = {"claim", "expense", "acquisition", "unsuccessful_acquisition", "overhead"}


def later(date, months):
    return (pd.Timestamp(date) + pd.DateOffset(months=months)).date()


class RandomBook:
    """`tables` hold the events. `net_cash` is every receipt less every payment, by currency,
    apart from capital, dividends and tax; it is added up here, not by the ledger.

    With `plain`, cohorts are all in one currency and live their whole lives in the book.
    """

    def __init__(self, seed, kinds=KINDS, *, plain=False):
        self.rng, self.plain = np.random.default_rng(seed), plain
        self.rows, self.net_cash, self.cohorts = defaultdict(list), defaultdict(float), {}
        self.last_rate = {"USD": 1.0}
        self._market()
        for number, kind in enumerate(kinds):
            self._cohort(f"C{number}", kind)
        self._bond("company bond", "", "USD")
        for kind in ("capital", "overhead", "investment_income", "dividend", "tax"):
            self._cash("", self._day(START, 24), kind, self.rng.uniform(50, 900))

    @property
    def tables(self):
        return [pd.DataFrame(rows) for rows in self.rows.values()]

    def book(self, db):
        book = Book(db, create=True)
        book.append(*self.tables)
        return book

    def _chance(self, probability):
        return self.rng.random() < probability

    def _pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def _day(self, since, months):
        """A day in the next `months`; half of the time, a month's last."""
        day = since + dt.timedelta(days=int(self.rng.integers(30 * months)))
        return later(day.replace(day=1), 1) - dt.timedelta(days=1) if self._chance(0.5) else day

    def _market(self):
        dates = sorted({dt.date(2019, 12, 31), *(self._day(START, 48) for _ in range(4))})
        for date in dates:
            for curve in ("main", "fixed"):
                level = self.rng.uniform(-0.005, 0.08)
                for tenor in (0.5, 2, 7):
                    rate = round(level + self.rng.uniform(0, 0.01), 5)
                    self.rows["curves"].append(
                        {"date": date, "curve": curve, "tenor": tenor, "rate": rate}
                    )
            rate = round(self.rng.uniform(0, 0.01), 5)
            self.rows["spreads"].append(
                {"date": date, "spread": "credit", "tenor": 3, "rate": rate}
            )
            for currency, usual in (("EUR", 1.1), ("JPY", 0.008)):
                self.last_rate[currency] = round(usual * self.rng.uniform(0.8, 1.2), 6)
                quote = {
                    "currency": currency,
                    "into": "USD",
                    "exchange_rate": self.last_rate[currency],
                }
                self.rows["exchange"].append({"date": date, **quote})

    def _cohort(self, name, kind):
        begins = later(START, int(self.rng.integers(12))) + dt.timedelta(days=self._pick(0, 0, 13))
        terms = {
            "date": START,
            "cohort": name,
            "currency": "USD"
            if self.plain or not self.cohorts
            else self._pick("USD", "EUR", "JPY"),
            "curve": "main",
            "portfolio": self._pick("Life", "Savings"),
            "premium_timing": self._pick("start", "start", "end", "even"),
            "claim_timing": self._pick("end", "end", "start", "even"),
            "limited_pay": "yes" if kind == "limited-pay" else "no",
            "contract": "general" if kind in ("limited-pay", "reinsurance") else kind,
        }
        if kind == "indirect-participating" and self._chance(0.6):
            terms["fixed_curve"] = "fixed"
        if kind == "reinsurance":
            covered = self._pick(*(c for c in self.cohorts.values() if "covers" not in c))
            terms.update(covers=covered["cohort"], currency=covered["currency"], ceded=0.3)
            terms.update(
                non_performance=self._pick(0, 0.02),
                contract=self._pick("general", "short-duration"),
            )
        self.cohorts[name] = terms
        self.rows["cohorts"].append(terms)
        self._ends = (
            self._day(later(begins, 26), 12) if self._chance(0.15) and not self.plain else RUN_OFF
        )
        if self._ends < RUN_OFF:
            price = self._money(name, self.rng.uniform(-200, 900))
            self.rows["ends"].append({"date": self._ends, "cohort": name, "transfer_price": price})
            self._count(name, -price)
        if self._chance(0.25) and not self.plain:
            self._transition(name, begins, kind)
        elif begins > START and self._chance(0.4):
            self._cash(name, START, self._pick("premium", "acquisition"), self.rng.uniform(10, 90))
        self._estimates(name, kind, begins)
        self._extras(name, kind, begins)

    def _estimates(self, name, kind, begins):
        loss_ratio = self._pick(0.6, 0.9, 1.2, 1.6)
        layers = [
            begins,
            *sorted({self._day(later(begins, 1), 9) for _ in range(self._pick(0, 0, 1, 2))}),
        ]
        for number, date in enumerate(layers):
            event = {"date": date, "cohort": name, "event": "layer", "layer": f"L{number}"}
            for row in self._vectors(date, kind, loss_ratio):
                self.rows["layers"].append({**event, **row})
                for flow in (
                    "premium",
                    "claim",
                    "expense",
                    "acquisition",
                    "unsuccessful_acquisition",
                ):
                    if self._chance(0.9):
                        day = row["end" if flow == "claim" else "start"]
                        self._cash(name, day, flow, row[flow] * self.rng.uniform(0.7, 1.3))
        for number in range(self._pick(0, 1, 2, 4)):
            date = self._day(begins, 24)
            event = {"date": date, "cohort": name, "cause": f"cause {number}"}
            if self._chance(0.2):
                factor = round(self.rng.uniform(0.5, 1.5), 2)
                self.rows["scalings"].append(
                    {**event, "scale": self._pick("claim", "premium"), "factor": factor}
                )
                continue
            event.update(
                event="assumption",
                layer=self._pick("", "", "L0"),
                financial=self._pick("no", "no", "yes"),
            )
            left_out = self._pick((), ("premium",), (*LEVELS, "expense", "risk_adjustment"))
            first = self._pick(date + dt.timedelta(days=1), date.replace(day=1))
            for row in self._vectors(first, kind, loss_ratio * self.rng.uniform(0.5, 1.5)):
                self.rows[f"changes {left_out}"].append(
                    {**event, **{k: v for k, v in row.items() if k not in left_out}}
                )

    def _vectors(self, first, kind, loss_ratio):
        step = self._pick(1, 3, 12, 12)
        count = int(self.rng.integers(12, 37)) // step // (3 if step == 1 else 1) + 1
        for row in range(count):
            amounts = {flow: size * self.rng.uniform(0.6, 1.4) for flow, size in SIZES.items()}
            amounts["claim"] *= loss_ratio / 0.7
            if kind == "limited-pay":
                amounts["premium"] *= count * (row == 0)
            parts = {"investment_component": 0.3, "fixed_claim": 0.4, "guarantee": 0.05}
            amounts.update(
                {
                    part: amounts["claim"] * share * ("participating" in kind)
                    for part, share in parts.items()
                }
            )
            amounts["unsuccessful_acquisition"] = 15.0 * (row == 0)
            amounts.update({level: 500 * 0.9**row * self.rng.uniform(0.8, 1.1) for level in LEVELS})
            end = later(first, (row + 1) * step) - dt.timedelta(days=1)
            yield {
                "start": later(first, row * step),
                "end": end,
                **{k: round(v, 3) for k, v in amounts.items()},
            }

    def _transition(self, name, date, kind):
        how = self._pick("carried", "carried", "fair-value", "transfer", "business-combination")
        event = {"date": date, "cohort": name, "transition": how, "liability": 800, "dac": 50}
        if kind == "limited-pay":
            event["deferred_profit"] = 120
        if how == "carried":
            event[self._pick("csm", "loss_component") if kind != "reinsurance" else "csm"] = 200
            event.update(self._pick({}, {"locked_in_date": dt.date(2020, 6, 30)}))
        else:
            event["fair_value"] = self._money(name, self.rng.uniform(-500, 1500))
            self._count(name, event["fair_value"] * (how != "fair-value"))
        self.rows["transitions"].append(event)

    def _extras(self, name, kind, begins):
        if kind == "short-duration" or self._chance(0.3):
            for incurred in sorted({self._day(begins, 12) for _ in range(2)}):
                self._incurred(name, incurred)
        if self._chance(0.3):
            due = self._day(later(begins, 1), 12)
            self._cash(name, due, "premium_due", 300)
            self._cash(name, later(due, 6), "premium", 300)
        if kind == "direct-participating":
            self._bond(f"{name} bond", name, self.cohorts[name]["currency"])
            for months, flow, amount in (
                (0, "in", 2000),
                (7, "return", 150),
                (13, "return", -60),
                (24, "out", 2090),
            ):
                self._cash(name, later(begins, months), f"underlying_{flow}", amount)

    def _incurred(self, name, incurred):
        for date in sorted({self._day(incurred, 3), self._day(later(incurred, 4), 6)}):
            for row in range(2):
                start = later(date, 6 * row) + dt.timedelta(days=1)
                end = later(date, 6 * row + 6)
                event = {"date": date, "cohort": name, "event": "incurred", "incurred": incurred}
                amounts = {
                    flow: round(self.rng.uniform(10, 300), 2)
                    for flow in ("claim", "expense", "risk_adjustment")
                }
                self.rows["incurred"].append({**event, "start": start, "end": end, **amounts})
            self._cash(
                name, self._day(incurred, 12), "claim", self.rng.uniform(50, 400), incurred=incurred
            )

    def _bond(self, asset, cohort, currency):
        date, coupon = self._day(START, 12), self._pick(0, 0.04)
        years, price = self._pick(2, 4), float(self.rng.integers(850, 1100))
        bond = {"date": date, "asset": asset, "price": price, "face": 1000, "coupon": coupon}
        designation = self._pick("amortised-cost", "fair-value-oci", "fair-value-profit")
        self.rows["bonds"].append(
            {
                **bond,
                "maturity": later(date, 12 * years),
                "curve": "main",
                "designation": designation,
                "cohort": cohort,
            }
        )
        held = 1000
        if self._chance(0.5):  # before the first coupon
            self.rows["sales"].append(
                {"date": self._day(date, 9), "asset": asset, "proceeds": 390, "face_sold": 400}
            )
            held = 600
        self.net_cash[currency] += held * (1 + coupon * years) + 390 * (held < 1000) - price

    def _money(self, cohort, amount):
        return round(
            float(amount), 0 if cohort and self.cohorts[cohort]["currency"] == "JPY" else 2
        )

    def _count(self, cohort, amount):
        terms = self.cohorts.get(cohort, {"currency": "USD"})
        self.net_cash[terms["currency"]] += -amount if "covers" in terms else amount

    def _cash(self, cohort, date, kind, amount, **more):
        if amount and (not cohort or date <= self._ends):
            amount = self._money(cohort, amount)
            row = {"date": date, "cohort": cohort, "type": kind, "amount": amount, **more}
            self.rows["cash"].append({**row, "reference": f"R{len(self.rows['cash'])}"})
            self._count(cohort, amount * ((kind in RECEIPTS) - (kind in PAYMENTS)))
