import datetime as dt

import pytest


@pytest.fixture
def dates(read):
    def read_dates(*cells, **options):
        return read("date,type,amount\n" + "".join(f'"{c}",tax,1\n' for c in cells), **options)

    return read_dates


@pytest.mark.parametrize(
    "written",
    [
        *("2024-12-31", "2024/12/31", "20241231", "12/31/2024", "31/12/2024", "31.12.2024"),
        *("31-Dec-24", "31 December 2024", "Dec 31, 2024", "31DEC2024", "31DEC2024:00:00:00"),
        *("2024-12-31 00:00:00", "2024-12-31T00:00:00+09:00", "12/31/2024 12:00:00 AM"),
        *("2024-12-31 16:45", "31st Dec 2024", "2024-Dec-31"),
    ],
)
def test_spellings_of_a_date(dates, written):
    assert dates(written).column("date") == [dt.date(2024, 12, 31)]


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("2023-02-29", "not a day of the calendar"),
        ("2024-13-01", "not a day of the calendar"),
        ("31/31/2024", "not a day of the calendar"),
        ("0024-01-01", "outside the years"),
        ("9999-12-31", "outside the years"),
        ("31-Dec-75", "1975 or 2075"),
        ("24-01-31", "--dates"),
        ("01/02/2024", "--dates day-first"),
        ("45657", "--dates excel-serial"),
        ("2024-12-31T23:00:00Z", "time zone"),
        ("2024-12", "not a date"),
        ("soon", "not a date"),
        ("", "is empty"),
    ],
)
def test_refused_dates(dates, written, cause):
    reading = dates(written)
    assert reading.places() == [(2, "date")]
    assert cause in reading.refusal()


def test_the_order_is_settled_by_the_flag_or_by_any_other_date(dates):
    february, january = dt.date(2024, 2, 1), dt.date(2024, 1, 2)
    assert dates("01/02/2024", dates="day-first").column("date") == [february]
    assert dates("01/02/2024", dates="month-first").column("date") == [january]
    assert dates("01/02/2024", "13/02/2024").column("date")[0] == february
    assert dates("01/02/2024", "02/13/2024").column("date")[0] == january
    assert dates("01.02.2024").column("date") == [february]
    assert dates("02/02/2024").column("date") == [dt.date(2024, 2, 2)]


def test_another_column_settles_the_order(read):
    layer = read("""
        date,cohort,event,start,end,claim
        01/04/2024,A,layer,01/04/2024,30/06/2024,1
    """).event()
    assert layer.date == dt.date(2024, 4, 1)


def test_both_orders_in_one_file(dates):
    reading = dates("13/02/2024", "14/02/2024", "02/13/2024")
    assert reading.refusal().startswith("t.csv, row 4, column date: '02/13/2024' is not day-first")


def test_excel_serial_numbers(dates):
    assert dates("45657", dates="excel-serial").column("date") == [dt.date(2024, 12, 31)]
