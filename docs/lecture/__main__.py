"""`python -m docs.lecture slides|book [NAME ...]`. A name is part of a file name, such as 07."""

import argparse

from docs.lecture import book, slides
from docs.lecture.pages import ROOT

parser = argparse.ArgumentParser(prog="python -m docs.lecture", description=__doc__)
parser.add_argument("what", choices=["slides", "book"])
parser.add_argument("names", nargs="*", help="the chapters to take; all, if there is none")
options = parser.parse_args()

course = sorted((ROOT / "notebooks").glob("*.ipynb"))
for name in options.names:
    if not any(name in path.name for path in course):
        parser.error(f"no notebook has {name!r} in its name")
chapters = [path for path in course if any(name in path.name for name in options.names or [""])]
if options.what == "slides":
    print(slides.write(chapters, ROOT / "build" / "slides"))
else:
    print(book.write(chapters, ROOT / "build" / "book.pdf"))
