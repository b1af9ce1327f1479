"""Writes the manual's reference from the product's declarations. It is not part of the wheel.

Each module of `pages` gathers what its template in `templates` prints.
"""
