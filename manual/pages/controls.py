"""Every control, by family, and the limits that a user can set."""

from typing import Any, get_args

from manual.declared import fields_of, table_of
from manual.markdown import said
from replay.sealed.checks import CONTROLS, Command, Family
from replay.sealed.findings import Thresholds


def values() -> dict[str, Any]:
    """`run_by` has, for the earliest command that runs a control, all that do."""
    commands = get_args(Command)
    return {
        "families": {
            family: {name: each for name, each in CONTROLS.items() if each.family == family}
            for family in get_args(Family)
        },
        "finds": {name: said(each.finds, f"control {name}") for name, each in CONTROLS.items()},
        "run_by": {name: commands[at:] for at, name in enumerate(commands)},
        "limits": table_of(fields_of(Thresholds), "Limit"),
    }
