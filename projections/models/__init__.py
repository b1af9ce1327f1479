"""The second stage of a replay: measurement models, which turn readings into movements."""
