"""Controls on a period's inputs: what arrived, against what it replaces and what was expected.

There is a module for each family. All but `experience` need no replay, so `batch` can run them on
every append. `replay.sealed.checks` describes each rule.
"""
