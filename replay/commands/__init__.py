"""The commands of `aledger`. A module with a `register` function adds its own to the app."""
