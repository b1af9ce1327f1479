"""A hook for MkDocs, which heads each example file with its name.

A page names the file in a comment for the tests, and a reader of the site would not see that.
"""

import re

_NAMED_BLOCK = re.compile(r"<!-- file: (.+?) -->\s*(```+\w+)")


def on_page_markdown(markdown: str, **_: object) -> str:
    """Moves the name from the comment to the title of the block."""
    return _NAMED_BLOCK.sub(r'\2 title="\1"', markdown)
