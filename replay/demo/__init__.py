"""Simulated books to try the product on. Nothing here is used to measure or report."""
