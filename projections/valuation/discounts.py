"""Discount factors on the grid for each layer: locked-in, or current at a date."""

import datetime as dt
from collections.abc import Sequence

import numpy as np

from projections.arrays import Floats
from projections.curves import Curve
from projections.market import CurveChoice, Market
from projections.valuation.layers import Layers


class Discounts:
    """Factors as (point x layer), or as one column where every layer has the same curve."""

    def __init__(self, layers: Layers, market: Market, choices: Sequence[CurveChoice]) -> None:
        self._points, self._market = layers.grid.points, market
        self._choices = [choices[cohort] for cohort in layers.cohort]
        self._dates = [layer.date for layer in layers.each]
        self._on_grid: dict[Curve, Floats] = {}
        self._current: dict[dt.date, Floats] = {}
        self.curves = [
            market.curve(choice, layer.locked_on)
            for choice, layer in zip(self._choices, layers.each, strict=True)
        ]
        self.locked = self._factors(self.curves)

    def shift(self, column: int, force: float) -> None:
        """Moves one layer's locked-in curve in parallel."""
        self.curves[column] = self.curves[column].shifted(force)
        self.locked = self._factors(self.curves)

    def current(self, date: dt.date) -> Floats:
        """The curves in force on `date`, or on the day of a layer that comes later."""
        if date not in self._current:
            keys = [
                (choice, max(date, own))
                for choice, own in zip(self._choices, self._dates, strict=True)
            ]
            curves = {key: self._market.curve(*key) for key in set(keys)}
            self._current = dict(list(self._current.items())[-1:])
            self._current[date] = self._factors([curves[key] for key in keys])
        return self._current[date]

    def _factors(self, curves: Sequence[Curve]) -> Floats:
        distinct = {curve: at for at, curve in enumerate(dict.fromkeys(curves))}
        for curve in distinct.keys() - self._on_grid.keys():
            self._on_grid[curve] = np.exp(curve.log_discount(self._points))
        table = np.stack([self._on_grid[curve] for curve in distinct], axis=1)
        return table if len(distinct) == 1 else table.take([distinct[c] for c in curves], axis=1)
