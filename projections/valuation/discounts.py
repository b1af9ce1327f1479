"""Discount factors on the grid for each layer: locked-in, or current at a date."""

import datetime as dt
from collections.abc import Sequence

import numpy as np

from projections.arithmetic.arrays import Floats, Ints
from projections.valuation.blend import first_layers
from projections.valuation.curves import Curve, flat_curve
from projections.valuation.layers import Layers
from projections.valuation.market import CurveChoice, Market
from projections.valuation.measures import OwnCurves


class Discounts:
    """Factors as (point x layer), or as one column where every layer has the same curve."""

    def __init__(
        self,
        layers: Layers,
        market: Market,
        choices: Sequence[CurveChoice],
        own_curves: OwnCurves | None,
    ) -> None:
        self._layers, self._points, self._market = layers, layers.grid.points, market
        self._choices = choices
        kinds: dict[object, int] = {}
        owned = zip(layers.each, layers.cohort.tolist(), strict=True)
        keys = ((k.date, k.locked_on, at if own_curves else choices[at]) for k, at in owned)
        self._kind: Ints = np.array([kinds.setdefault(key, len(kinds)) for key in keys], np.int64)
        """Layers of one kind have the same curves on every date."""
        self._one_of_each: list[int] = np.unique(self._kind, return_index=True)[1].tolist()
        self._own_curves = own_curves
        self._on_grid: dict[Curve, Floats] = {}
        self._current: dict[dt.date, Floats] = {}
        self._last: tuple[list[Curve], Floats] = [], np.zeros(0)
        self.curves = self.curves_on(None)
        self.locked = self._factors(self.curves)
        self._first: Floats | None = None

    def shift(self, column: int, force: float) -> None:
        """Moves one layer's locked-in curve in parallel."""
        self.curves[column] = self.curves[column].shifted(force)
        self.locked = self._factors(self.curves)
        self._first = None

    def of_first_layers(self) -> Floats:
        """For each layer, the curve that its cohort's first layer locked in."""
        if self._first is None:
            self._first = self._factors([self.curves[k] for k in first_layers(self._layers)])
        return self._first

    def current(self, date: dt.date) -> Floats:
        """The curves in force on `date`, or on the day of a layer that comes later.

        The factors are one object for as long as the curves are the same.
        """
        if date not in self._current:
            self._current = dict(list(self._current.items())[-1:])
            curves = self._distinct_on(date)
            if curves != self._last[0]:
                self._last = curves, self._factors(curves, self._kind)
            self._current[date] = self._last[1]
        return self._current[date]

    def at_rate(self, rate: float) -> Floats:
        """One yearly rate for every layer."""
        return self._factors([flat_curve(rate)])

    def curves_on(self, date: dt.date | None) -> list[Curve]:
        """Each layer's current curve or, with no date, the one that it locked in."""
        curves = self._distinct_on(date)
        return [curves[kind] for kind in self._kind.tolist()]

    def _distinct_on(self, date: dt.date | None) -> list[Curve]:
        """The same, once for each kind of layer."""
        layers, curves = self._layers, []
        for column in self._one_of_each:
            layer, cohort = layers.each[column], layers.cohort[column]
            choice = self._choices[cohort]
            on = max(date, layer.date) if date else None
            curves.append(
                self._own_curves(self._market, choice, layers.terms[cohort], layer.locked_on, on)
                if self._own_curves
                else self._market.curve(choice, on or layer.locked_on)
            )
        return curves

    def _factors(self, curves: Sequence[Curve], of_layer: Ints | None = None) -> Floats:
        """`of_layer` is each layer's place in `curves`, if they are not one a layer."""
        distinct = {curve: at for at, curve in enumerate(dict.fromkeys(curves))}
        for curve in distinct.keys() - self._on_grid.keys():
            self._on_grid[curve] = np.exp(curve.log_discount(self._points))
        table = np.stack([self._on_grid[curve] for curve in distinct], axis=1)
        if len(distinct) == 1:
            return table
        places = np.array([distinct[curve] for curve in curves])
        return table.take(places if of_layer is None else places[of_layer], axis=1)
