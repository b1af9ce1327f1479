"""How the process starts and ends."""

import os
import signal
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
from typer.testing import CliRunner

from replay.cli import build_app
from tests.command_line import aledger

ALEDGER = [sys.executable, "-c", "from replay.cli import main; main()"]


def test_version():
    assert aledger("--version").stdout == f"aledger {version('actuarial-ledger')}\n"


def test_every_command_has_help_and_a_panel():
    for command in build_app().registered_commands:
        assert command.rich_help_panel != "More", command.name
        assert command.callback.__doc__, command.name


def test_help_loads_nothing_heavy():
    code = (
        "import sys; from replay.cli import build_app; build_app();"
        "print(*{'numpy', 'pandas', 'pyarrow', 'sqlalchemy', 'fastapi'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_the_quick_listing_is_the_whole_app_s_help():
    listed, whole = (
        CliRunner().invoke(build_app(listing=listing), ["--help"]).output
        for listing in (True, False)
    )
    assert "append" in listed
    assert listed == whole


def test_a_closed_pipe_ends_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*ALEDGER, "bases", "ldti"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_a_plain_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [*ALEDGER, "bases", "--format", "csv"], stdout=full, stderr=subprocess.PIPE
        )
    assert (done.returncode, done.stderr) == (1, b"Error: No space left on device.\n")


@pytest.mark.long
def test_an_interrupt_is_a_plain_message(tmp_path):
    os.mkfifo(pipe := tmp_path / "cash.csv")
    process = subprocess.Popen(
        [*ALEDGER, "append", "--db", tmp_path / "book.db", pipe],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with pipe.open("w"):  # opens once the command is reading
        process.send_signal(signal.SIGINT)
    _, complaint = process.communicate(timeout=30)
    assert (process.returncode, complaint) == (130, b"Error: Interrupted.\n")
    assert not (tmp_path / "book.db").exists()
