"""Imports all that any benchmark runs, including what the product would import on first use."""

import pkgutil
from importlib import import_module

import ledger
import projections
import replay

_LIBRARIES = (
    "alembic.command",
    "benchmarks.floors",
    "benchmarks.work",
    "pyarrow.dataset",
    "sqlalchemy.dialects.postgresql.psycopg",
    "sqlalchemy.dialects.sqlite",
    "xlsxwriter",
)

for _package in (ledger, projections, replay):
    for _module in pkgutil.walk_packages(_package.__path__, f"{_package.__name__}."):
        if not _module.name.endswith("__main__"):
            import_module(_module.name)
for _name in _LIBRARIES:
    import_module(_name)
