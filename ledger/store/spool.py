"""Tables set aside between passes, on disk once they are large."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator

import pyarrow as pa

from ledger.errors import LedgerError

_MEMORY_BYTES = 32 * 2**20


class Spool:
    """Tables kept in numbered piles. The file has no name, so a crash leaves nothing behind."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_MEMORY_BYTES)  # noqa: SIM115
        self._piles: dict[int, list[tuple[int, int]]] = defaultdict(list)

    def close(self) -> None:
        self._file.close()

    def add(self, table: pa.Table, pile: int = 0) -> None:
        buffer = pa.BufferOutputStream()
        with pa.ipc.new_stream(buffer, table.schema) as stream:
            stream.write_table(table)
        try:
            self._piles[pile].append((self._file.seek(0, 2), self._file.write(buffer.getvalue())))
            self._file.flush()
        except OSError as error:
            raise LedgerError(
                f"The temporary folder {tempfile.gettempdir()} cannot hold the batch: "
                f"{error.strerror}. Nothing was appended."
            ) from None

    def tables(self, pile: int = 0) -> Iterator[pa.Table]:
        """A pile's tables, in the order they were added."""
        for offset, size in self._piles[pile]:
            self._file.seek(offset)
            yield pa.ipc.open_stream(self._file.read(size)).read_all()
