"""Runs `aledger` in this process."""

from functools import cache

from typer.testing import CliRunner

from replay.cli import build_app

_app = cache(build_app)


def aledger(*arguments, check=True, input=None):
    """The result, with `exit_code`, `stdout`, `stderr` and `output`, which holds both."""
    result = CliRunner().invoke(
        _app(), list(map(str, arguments)), input=input, catch_exceptions=False, prog_name="aledger"
    )
    assert not check or result.exit_code == 0, result.output
    return result
