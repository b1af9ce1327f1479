"""One module for each page. Its `values` are given to the template of the same name."""
