"""The lecturer's table of answers."""

import csv
import io
import re
from collections.abc import Sequence

from tslab.problems.catalogue import chapter_of
from tslab.problems.marking import Number
from tslab.problems.problem import target_of
from tslab.problems.sheets.dealing import Sheet


def table(sheets: Sequence[Sheet]) -> str:
    """A row for each student and problem, as CSV."""
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["student", "sheet", "problem", "chapter", "kind", "answer", "tolerance"])
    for sheet in sheets:
        for item in sheet.items:
            target = target_of(item.problem)
            answer, tolerance = _as_text(target.shown.strip("`")), ""
            if isinstance(target, Number):
                answer = f"{target.answer:z.{0 if target.digits is None else target.digits + 2}f}"
                tolerance = f"{target.tolerance:.1g}" if target.digits is not None else "0"
            who = [_as_text(sheet.student or sheet.label), sheet.label]
            writer.writerow(
                [*who, item.number, chapter_of(item.kind), item.kind, answer, tolerance]
            )
    return file.getvalue()


def _as_text(cell: str) -> str:
    """A spreadsheet would run what starts with one of these signs, in a cell cut at ; as well."""
    return re.sub(r"(^|;)(?=[\s\"]*[-+=@＝＋－＠])", r"\1'", cell)
