"""How a close stores its journals: one ZIP file of compressed Parquet tables.

Every row names its component, step and both its accounts, so it can be read without this product,
and by a later version that numbers its steps or posts them otherwise.
"""

import datetime as dt
import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from functools import cache
from hashlib import sha256
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ledger.errors import LedgerError
from projections.accounting.accounts import ACCOUNTS
from projections.accounting.causes import LAST_KIND
from projections.accounting.corrections import Correction
from projections.accounting.direct import debit_sign
from projections.accounting.history import History
from projections.accounting.history_tables import COLUMNS, Piece, Pieces, frame_of, in_order
from projections.accounting.journal import step_label
from projections.accounting.posting import RULES, STEP_CODES, STEPS
from projections.accounting.reported import Grouping, Journal
from projections.accounting.sides import AS_SEALED
from projections.arithmetic.arrays import Ints
from projections.valuation.periods import Periods

Files = dict[str, bytes]

_ABOUT = "about.json"
_POSTING = ["component", "step", "debit_account", "credit_account"]
_UNPOSTED = ("", "")
_TYPES = {"datetime64[s]": "date32", "str": "string"}
_SCHEMAS = {
    name: pa.schema((column, _TYPES.get(kind, kind)) for column, kind in columns.items())
    for name, columns in COLUMNS.items()
}


def packed(files: Mapping[str, bytes]) -> bytes:
    """The ZIP file. Its members carry no time, so the same journals give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def unpacked(data: bytes, folder: str) -> Files:
    """The files under one folder, by their paths within it."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = (name for name in archive.namelist() if name.startswith(f"{folder}/"))
            return {name.removeprefix(f"{folder}/"): archive.read(name) for name in names}
    except (zipfile.BadZipFile, zlib.error, NotImplementedError):
        raise _damaged() from None


def within(folder: str, files: Mapping[str, bytes]) -> Files:
    """The same files, in a folder."""
    return {f"{folder}/{name}": content for name, content in files.items()}


def under(folder: str, files: Mapping[str, bytes]) -> Files:
    """The reverse of `within`, which leaves out the files of other folders."""
    start = f"{folder}/"
    return {k.removeprefix(start): content for k, content in files.items() if k.startswith(start)}


def digest(files: Mapping[str, bytes]) -> str:
    """SHA-256 of a line for each file, in order: its own SHA-256, two spaces and its path."""
    lines = (f"{sha256(files[name]).hexdigest()}  {name}\n" for name in sorted(files))
    return sha256("".join(lines).encode()).hexdigest()


def json_file(value: object) -> bytes:
    """Compact JSON, with dates as ISO text."""
    return json.dumps(value, default=str, ensure_ascii=False, separators=(",", ":")).encode()


def table_file(table: pd.DataFrame) -> bytes:
    """Parquet, without the metadata that would outweigh a small table."""
    columns = pa.Table.from_pandas(table, preserve_index=False).replace_schema_metadata()
    texts = [field.name for field in columns.schema if not pa.types.is_primitive(field.type)]
    if "date" in table:
        place = columns.column_names.index("date")
        columns = columns.set_column(place, "date", columns["date"].cast(pa.date32()))
    buffer = io.BytesIO()
    pq.write_table(
        columns,
        buffer,
        compression="zstd",
        use_dictionary=[*texts, "date"],
        write_statistics=False,
        store_schema=False,
    )
    return buffer.getvalue()


def table_of(content: bytes) -> pd.DataFrame:
    """The reverse of `table_file`."""
    table: pd.DataFrame = _read(content).to_pandas(date_as_object=False)
    return table.astype({"date": "datetime64[s]"}) if "date" in table else table


def journal_files(journal: Journal) -> Files:
    """`about.json`, the tables of the periods' own steps, and those of each correction."""
    caused = set(journal.measured.movements["sequence"].unique().tolist())
    about = {
        "eve": journal.periods.eve,
        "dates": journal.periods.dates,
        "cohorts": journal.cohorts,
        "causes": {key: cause for key, cause in journal.measured.causes.items() if key in caused},
        "corrections": {each.cause: each.treatment for each in journal.corrections},
        "warnings": journal.warnings,
        "caution": journal.caution,
    }
    files = {_ABOUT: json_file(about), **history_files(journal.measured)}
    for each in journal.corrections:
        files |= within(f"{each.cause}/posted", history_files(each.posted))
        files |= within(f"{each.cause}/by-period", history_files(each.by_period))
        files |= within(f"{each.cause}/put-back", history_files(each.put_back))
    return files


def journal_of(files: Mapping[str, bytes]) -> Journal:
    """The reverse of `journal_files`."""
    try:
        about = json.loads(files[_ABOUT])
        dates = tuple(map(dt.date.fromisoformat, about["dates"]))
        causes = {int(key): cause for key, cause in about["causes"].items()}
        corrections = (
            Correction(
                cause,
                treatment,
                history_of(files, f"{cause}/by-period/"),
                history_of(files, f"{cause}/posted/"),
                history_of(files, f"{cause}/put-back/"),
            )
            for cause, treatment in about["corrections"].items()
        )
        return Journal(
            Periods(dt.date.fromisoformat(about["eve"]), dates),
            {name: Grouping(*grouping) for name, grouping in about["cohorts"].items()},
            history_of(files, causes=causes),
            tuple(corrections),
            tuple(about["warnings"]),
            about["caution"],
        )
    except (KeyError, ValueError, TypeError):
        raise _damaged() from None


def history_files(history: History) -> Files:
    """A file for each table that has rows."""
    tables = {name: in_order(name, table) for name, table in history.tables.items()}
    tables["movements"] = _named(history.movements)
    return {f"{name}.parquet": table_file(table) for name, table in tables.items() if len(table)}


def history_of(
    files: Mapping[str, bytes], prefix: str = "", causes: Mapping[int, str] | None = None
) -> History:
    """The reverse of `history_files`."""
    found = {name: files.get(f"{prefix}{name}.parquet") for name in COLUMNS}
    labels = dict(causes or {})
    pieces = {
        name: _movements(content, labels) if name == "movements" else [_piece(name, _read(content))]
        for name, content in found.items()
        if content
    }
    return History(Pieces(pieces), labels)


def _read(content: bytes, coded: list[str] | None = None) -> pa.Table:
    """The columns in `coded` come as places in a list of their values."""
    try:
        file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=coded, pre_buffer=False)
        return file.read(use_threads=False)
    except (pa.ArrowException, OSError):
        raise _damaged() from None


def _piece(name: str, stored: pa.Table) -> pa.Table:
    """With the columns and types that every close's piece of a table has."""
    schema = _SCHEMAS[name]
    try:
        columns = stored.select(schema.names)
        return columns if columns.schema == schema else columns.cast(schema)
    except pa.ArrowException:
        raise _damaged() from None


@cache
def _postings() -> pd.DataFrame:
    """By the code of each step, its name and accounts."""
    postings = [(name, step, *(RULES[name][step] or _UNPOSTED)) for name, step in STEPS]
    return pd.DataFrame(postings, columns=_POSTING)


def _named(movements: pd.DataFrame) -> pd.DataFrame:
    named = _postings().take(movements["step"].to_numpy()).set_axis(movements.index)
    columns = [movements[["date", "cohort"]], named, movements[["sequence", "amount_minor"]]]
    return pd.concat(columns, axis=1)


def _movements(content: bytes, labels: dict[int, str]) -> list[Piece]:
    """Stored rows as today's steps. `labels` gains the names of any that have to be reposted."""
    stored = _read(content, _POSTING)
    postings, which = _distinct_postings(stored)
    codes = np.array([STEP_CODES.get(each[:2], -1) for each in postings], dtype=np.int64)[which]
    rows = _piece("movements", stored.drop_columns("step").append_column("step", pa.array(codes)))
    pieces: list[Piece] = [rows if (codes >= 0).all() else rows.filter(codes >= 0)]
    for (component, step, *accounts), place in sorted((k, at) for at, k in enumerate(postings)):
        today = RULES.get(component, {}).get(step) or _UNPOSTED
        if tuple(accounts) != today:
            moved = frame_of(rows.filter(which == place))
            pieces += _reposted(moved, step, accounts, today, labels)
    return pieces


def _distinct_postings(stored: pa.Table) -> tuple[list[Any], Ints]:
    """Each component, step and pair of accounts that occurs, and which of them each row has."""
    columns = [stored[name].combine_chunks() for name in _POSTING]
    texts = [column.dictionary.to_pylist() for column in columns]
    shape = [len(each) for each in texts]
    places = np.ravel_multi_index([column.indices.to_numpy() for column in columns], shape)
    which, distinct = pd.factorize(places)
    parts = zip(texts, np.array(np.unravel_index(distinct, shape)), strict=True)
    return list(zip(*([own[k] for k in at.tolist()] for own, at in parts), strict=True)), which


def _reposted(
    rows: pd.DataFrame, step: str, stored: list[str], today: tuple[str, str], labels: dict[int, str]
) -> Iterator[pd.DataFrame]:
    """Moves a step from the accounts that it has today to those that it was reported in.

    The direct steps that do so bear the step's own name, so its entry in the journal is as it was.
    """
    keys = {}
    for sequence in rows["sequence"].unique().tolist():
        label = step_label(step, sequence, labels)
        keys[sequence] = LAST_KIND - 1 - zlib.crc32(label.encode())
        labels[keys[sequence]] = label
    for account, debit in (*zip(stored, (1, -1), strict=True), *zip(today, (-1, 1), strict=True)):
        if account and account not in ACCOUNTS:
            raise LedgerError(
                f"A close posted to the account {account!r}, from a newer version. "
                "Upgrade actuarial-ledger."
            )
        if account:
            yield rows.assign(
                step=STEP_CODES[account, AS_SEALED],
                sequence=rows["sequence"].map(keys),
                amount_minor=rows["amount_minor"] * debit * debit_sign(account),
            )


def _damaged() -> LedgerError:
    return LedgerError("The stored journal of a close cannot be read. Run `aledger verify`.")
