"""Records a CSV file of cash with the `eventsourcing` package: an aggregate for each cohort."""

import csv
import sys
from itertools import islice
from uuid import UUID

from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event

ROWS_A_COMMIT = 50_000


class Cohort(Aggregate):
    def __init__(self, name: str) -> None:
        self.name = name

    @event("Paid")
    def pay(self, date: str, kind: str, amount: str, reference: str) -> None:
        """The event is all that is wanted."""


def main(cash: str, book: str) -> None:
    application = Application[UUID](
        env={"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": book}
    )
    cohorts: dict[str, Cohort] = {}
    with open(cash, newline="") as file:
        rows = csv.reader(file)
        next(rows)
        while some := list(islice(rows, ROWS_A_COMMIT)):
            for date, name, kind, amount, reference in some:
                if name not in cohorts:
                    cohorts[name] = Cohort(name)
                cohorts[name].pay(date, kind, amount, reference)
            application.save(*cohorts.values())


if __name__ == "__main__":
    main(*sys.argv[1:])
