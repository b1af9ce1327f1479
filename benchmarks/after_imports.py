"""Runs an `aledger` command once its libraries are loaded, and prints only the seconds it took."""

import io
import sys
import time
from contextlib import redirect_stdout
from importlib import import_module

from replay import cli


def main(arguments: list[str]) -> None:
    cli.build_app()
    for name in ("replay.book", "replay.reports"):
        import_module(name)
    started = time.perf_counter()
    with redirect_stdout(io.StringIO()):
        try:
            cli.main(arguments)
        except SystemExit as ended:
            if ended.code:
                raise
    print(time.perf_counter() - started)


if __name__ == "__main__":
    main(sys.argv[1:])
