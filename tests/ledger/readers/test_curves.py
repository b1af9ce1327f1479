"""Published layouts are imitated here with invented rates."""

import datetime as dt
import math

import numpy as np
import openpyxl
import pytest

from ledger.events import SpreadReset
from tests.ledger.readers.reading import Reading

TREASURY = """
    Date,"1 Mo","1.5 Month","3 Mo","6 Mo","1 Yr","2 Yr","3 Yr","5 Yr","7 Yr","10 Yr","30 Yr"
    03/14/2025,3.10,3.12,3.15,3.20,3.05,2.90,2.95,3.10,3.30,3.55,4.00
    03/03/2025,3.11,,3.16,3.21,3.06,2.91,2.96,3.11,3.31,3.56,N/A
"""


def curve(*quotes, column="rate"):
    return f"date,curve,tenor,{column}\n" + "".join(f"2024-12-31,c,{t},{r}\n" for t, r in quotes)


def par_price(event, tenor, coupon, times_a_year):
    logs = [-t * math.log1p(r) for t, r in zip(event.tenors, event.rates, strict=True)]

    def discount(time):
        return math.exp(np.interp(time, [0, *event.tenors], [0, *logs]))

    if tenor < 1 / times_a_year:
        return (1 + coupon * tenor) * discount(tenor)
    dates = [n / times_a_year for n in range(1, round(tenor * times_a_year) + 1)]
    return discount(tenor) + sum(coupon / times_a_year * discount(time) for time in dates)


def test_rows_are_grouped_by_date_and_name(read):
    first, flat = read(curve(("10Y", 0.03), ("6M", -0.01)) + "2024-12-31,d,,0").sound().events
    assert (first.tenors, first.rates) == ((0.5, 10), (-0.01, 0.03))
    assert (flat.curve, flat.tenors, flat.rates) == ("d", (), (0,))


def test_a_spread(read):
    event = read("date,spread,tenor,rate\n2024-12-31,illiquidity,5,0.4%").event()
    assert event == SpreadReset(
        date="2024-12-31", spread="illiquidity", tenors=(5,), rates=(0.004,)
    )


def test_a_percentage_is_the_very_float_of_its_decimal(read):
    points = range(1, 2000)
    decimals = tuple(float(f"0.{n:04}") for n in points)
    marked = curve(*((n / 10, f"{n / 100}%") for n in points))
    assert read(marked).event().rates == decimals
    assert read(marked, rate_unit="percent").event().rates == decimals
    assert read(marked.replace("%", ""), rate_unit="percent").event().rates == decimals
    assert read(marked.replace("%", "").replace("rate", "Rate (%)")).event().rates == decimals


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (curve((1, 5)), "'5' is not a plausible rate, since 5% is written 0.05; give --rate-unit"),
        (curve((1, 0.5)), "--rate-unit"),
        (curve((1, 0.04), column="rate %"), "--rate-unit"),
        (curve((1, "150%")), "between -20% and 100%"),
        (curve((1, "")), "is empty"),
        (curve((1, "nan")), "not a number"),
        (curve((0, 0.01)), "above 0"),
        (curve((1, 0.01), ("12M", 0.02)), "already given for this date in row 2"),
        (curve((1, 0.01), ("", 0.02)), "flat curve"),
        (curve((1, 0.01), column="par_yield"), "--compounding"),
    ],
)
def test_refused_rates(read, text, cause):
    assert cause in read(text).refusal()


def test_a_high_rate_is_taken_when_the_unit_is_stated(read):
    assert read(curve((1, 0.45)), rate_unit="decimal").event().rates == (0.45,)


@pytest.mark.parametrize(
    ("options", "rates", "spots"),
    [
        ({"compounding": "semi-annual"}, (0.04, -0.01), (0.0404, -0.009975)),
        ({"compounding": "continuous"}, (0.05, -0.01), (math.e**0.05 - 1, math.e**-0.01 - 1)),
        ({"rate_type": "forward"}, (0.02, 0.04), (0.02, (1.02 * 1.04) ** 0.5 - 1)),
        (
            {"rate_type": "forward", "compounding": "continuous"},
            (0.02, 0.04),
            (math.e**0.02 - 1, math.e**0.03 - 1),
        ),
        (
            {"rate_type": "par", "compounding": "annual"},
            (0.02, 0.04),
            (0.02, (1.04 / (1 - 0.04 / 1.02)) ** 0.5 - 1),
        ),
    ],
)
def test_conversions(read, options, rates, spots):
    event = read(curve(*zip((1, 2), rates, strict=True)), **options).event()
    assert event.rates == pytest.approx(spots, abs=1e-12)


@pytest.mark.parametrize(("compounding", "times"), [("annual", 1), ("semi-annual", 2)])
@pytest.mark.parametrize("yields", [(-0.007, -0.005, -0.001, 0.004), (0.16, 0.15, 0.13, 0.12)])
def test_par_bonds_reprice_to_par(read, compounding, times, yields):
    quotes = list(zip((2, 5, 10, 50), yields, strict=True))
    event = read(curve(*quotes), rate_type="par", compounding=compounding).event()
    assert [par_price(event, *quote, times) for quote in quotes] == pytest.approx(
        [1] * 4, abs=1e-10
    )


def test_par_yields_that_no_curve_fits(read):
    reading = read(curve((29, 0.01), (30, 0.2)), rate_type="par", compounding="annual")
    assert "prices the 30-year bond at par" in reading.refusal()


def test_treasury_par_yields(read):
    newer, older = read(TREASURY).sound().events
    assert (newer.curve, newer.date, older.date.day) == ("UST", dt.date(2025, 3, 14), 3)
    tenors = [1 / 12, 0.125, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 30]
    assert newer.tenors == pytest.approx(tenors)
    yields = [float(cell) / 100 for cell in TREASURY.split()[-2].split(",")[1:]]
    prices = [par_price(newer, *quote, 2) for quote in zip(tenors, yields, strict=True)]
    assert prices == pytest.approx([1] * 11, abs=1e-10)
    assert (len(older.tenors), older.tenors[-1]) == (9, 10)


def test_treasury_dates_are_month_first_even_when_none_shows_it(read):
    assert read(TREASURY.replace("03/14", "03/04")).sound().events[0].date == dt.date(2025, 3, 4)


def test_treasury_s_header_over_decimals(read):
    text = TREASURY.replace(",3.", ",0.03").replace(",2.", ",0.02").replace(",4.", ",0.04")
    assert "--rate-unit decimal" in read(text).refusal()
    assert read(text, rate_unit="decimal").content() == read(TREASURY).content()


def test_the_hqm_table(read):
    tenors = ",".join(f"{half / 2:g}" for half in range(1, 201))
    event = read(f"month,{tenors}\n2024-02-01,4{',6' * 199}", curve="AA").event()
    assert (event.curve, event.date, event.tenors[-1]) == ("AA", dt.date(2024, 2, 29), 100)
    assert event.rates[:2] == (0.0404, 0.0609)


def test_any_other_table_with_tenors_across(read):
    event = read("date;0,5;1;10Y\n2024-12-31;0,01;0,02;0,03", curve="c").event()
    assert (event.tenors, event.rates) == ((0.5, 1, 10), (0.01, 0.02, 0.03))


def test_eiopa_s_workbook(tmp_path):
    book = openpyxl.Workbook()
    for name, extra in (("RFR_spot_no_VA", 0), ("RFR_spot_with_VA", 0.001)):
        sheet = book.create_sheet(name)
        for row in (
            [],
            ["Main menu", "Euro", "Norway"],
            [None, "EUR_30_6_2024_SWP_LLP_20", "NO_30_6_2024_SWP_LLP_10"],
            ["LLP", 20, 10],
            ["VA"],
            [1, -0.002 + extra, 0.03 + extra],
            [2, 0.011 + extra, 0.031 + extra],
        ):
            sheet.append([None, *row])
    book.save(path := tmp_path / "rfr.xlsx")
    assert "--sheet RFR_spot_no_VA" in Reading(path).refusal()
    assert "--country, one of Euro, Norway" in Reading(path, sheet="RFR_spot_no_VA").refusal()
    euro = Reading(path, sheet="RFR_spot_no_VA", country="euro").event()
    assert (euro.curve, euro.date) == ("EIOPA-EUR", dt.date(2024, 6, 30))
    assert (euro.tenors, euro.rates) == ((1, 2), (-0.002, 0.011))
    norway = Reading(path, sheet="rfr_spot_with_va", country="NO").event()
    assert (norway.curve, norway.rates) == ("EIOPA-NO-VA", (0.031, 0.032))


def test_a_name_typed_two_ways(read):
    reading = read(curve((1, 0.01)) + "2024-12-31,C,2,0.02")
    assert "row 3, column curve: 'C' is written 'c' in row 2" in reading.refusal()
