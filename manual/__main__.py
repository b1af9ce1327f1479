"""`python -m manual [FOLDER]` writes the generated pages, by default into `docs/reference`."""

import argparse
from pathlib import Path

from manual.rendering import REFERENCE, rendered

parser = argparse.ArgumentParser(prog="python -m manual", description=__doc__)
parser.add_argument("folder", nargs="?", type=Path, default=REFERENCE)
folder = parser.parse_args().folder
folder.mkdir(parents=True, exist_ok=True)
for name, text in rendered().items():
    (folder / name).write_text(text, encoding="utf-8", newline="\n")
