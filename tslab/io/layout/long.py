"""Long tables, in which a row is a label, a time and a value."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from tslab.core.errors import DataError
from tslab.io import files, numbers, spacing
from tslab.io.layout.table import Table, folded, words_of
from tslab.io.report import Report, counted, listed, quoted

_IDENTIFIER = re.compile(
    r"\b(id|code|key|no|nbr|stn|station|site|store|shop|item|sku|dept|product|series|sensor|meter"
    r"|firm|region|country|state|zone|group|fips|permno)$"
)


def matching(table: Table, where: Mapping[Any, list[Any]]) -> Table:
    """The rows whose cells are among those given for their columns."""
    for name, wanted in where.items():
        codes, labels = pd.factorize(table.cells[:, table.find(name, "where")])
        kept = [k for value in wanted for k in _matches(list(labels), value, name)]
        table = table.with_rows(np.isin(codes, kept))
    return table


def _matches(labels: list[str], value: Any, name: Any) -> list[int]:
    def unpadded(text: Any) -> str:  # 7 is also 007 and 7.0
        return re.sub(r"^0*(\d+)(\.0*)?$", r"\1", folded(text))

    for tidy in (str, folded, unpadded):
        if found := [k for k, label in enumerate(labels) if tidy(label) == tidy(value)]:
            return found
    raise DataError(
        f"No row has {quoted(value)} under {quoted(name)}. It has "
        f"{listed(map(quoted, labels), 20)}."
    )


def label_columns(
    table: Table, when: list[int], index: pd.Index, repeated: str | None
) -> list[int]:
    """The fewest columns that tell apart the series that share its times, if there are such."""
    if index.is_unique:
        return []
    time = pd.factorize(index, sort=True)[0]
    clashes = _clashes(time)
    if clashes < 3 and 3 * clashes < len(time):
        return []
    codes = {j: _codes(table, j) for j in range(len(table.names)) if j not in when}
    few = [j for j, code in codes.items() if 1 <= code.max() < len(time) / 2]
    named = sorted((j for j in few if _holds_labels(table, j)), key=lambda j: _obscurity(table, j))
    chosen = fewest(time, {j: codes[j] for j in named})
    if chosen:
        series = _crossed(*(codes[j] for j in chosen))
        if _clashes(_crossed(time, series)) <= clashes / 10 and _are_unbroken(time, series):
            return chosen
    if repeated is None:
        _suggest_labels(table, time, codes, few, chosen)
    return []


def fewest(groups: np.ndarray, codes: dict[int, np.ndarray]) -> list[int]:
    """Columns that part the rows of each group. Each is the one that parts most of the rest."""
    chosen: list[int] = []
    while (clashes := _clashes(groups)) and codes and len(chosen) < 10:
        best = min(codes, key=lambda j: _clashes(_crossed(groups, codes[j])))
        if _clashes(groups := _crossed(groups, codes[best])) == clashes:
            break
        chosen.append(best)
    return sorted(chosen)


def _suggest_labels(
    table: Table, time: np.ndarray, codes: dict[int, np.ndarray], few: list[int], found: list[int]
) -> None:
    """Refuse a table that may be long, so that its series are not added up unawares."""
    if 2 * _clashes(time) < time.max():
        return
    found = found or [j for j in few if not _clashes(_crossed(time, codes[j]))][:1]
    if found:
        names = [table.label(j) for j in found]
        again = ' with repeated="sum"' * bool(_clashes(_crossed(time, *map(codes.get, found))))
        raise DataError(
            f"Rows {listed(table.rows[time == np.bincount(time).argmax()])} have the same time, "
            f"and differ in {listed(map(quoted, names))}. For a series for each, give "
            f"by={names[0] if len(names) == 1 else names!r}{again}. If all the rows are parts of "
            'one total, give only repeated="sum".'
        )


def _labels(table: Table, j: int) -> np.ndarray:
    """Its cells. A printed table gives a label only where it changes."""
    cells = table.cells[:, j]
    given = cells != ""
    if cells[0] and given.mean() <= 0.5 and (cells[given][1:] != cells[given][:-1]).all():
        return cells[given][np.cumsum(given) - 1]
    return cells


def _codes(table: Table, j: int) -> np.ndarray:
    return pd.factorize(_labels(table, j))[0]


def _crossed(first: np.ndarray, *others: Any) -> np.ndarray:
    """A number for each combination that occurs."""
    for codes in others:
        first = pd.factorize(first * (codes.max() + 1) + codes)[0]
    return first


def _clashes(codes: np.ndarray) -> int:
    return len(codes) - int(codes.max()) - 1


def _holds_labels(table: Table, j: int) -> bool:
    """Whether it holds words, or numbers that its name or their long runs show to be labels."""
    cells = table.cells[:, j]
    if numbers.Column("", cells, table.rows, numbers.MISSING).share < 0.5:
        return True
    in_runs = (cells[1:] != cells[:-1]).sum() + 1 == len(set(cells))
    return in_runs or bool(_IDENTIFIER.search(words_of(table.names[j])))


def _obscurity(table: Table, j: int) -> tuple[bool, bool, bool]:
    """Of columns that say the same, "France" makes a better name than "FRA" or "250"."""
    labels = pd.unique(_labels(table, j))[:50]
    digits = np.mean([bool(re.search(r"\d", label)) for label in labels]) > 0.5
    return "" in labels, bool(digits), "".join(labels).isupper()


def _are_unbroken(time: np.ndarray, series: np.ndarray) -> bool:
    """Whether a label's rows mostly follow each other in time, as a customer's orders do not."""
    order = np.lexsort((time, series))
    steps = np.diff(time[order])[np.diff(series[order]) == 0]
    return 2 * (steps == 1).sum() >= len(time) - series.max() - 1 and 2 * len(steps) >= len(time)


def names_of(table: Table, labels: list[int]) -> np.ndarray:
    """The name of the series to which each row belongs."""
    names = _labels(table, labels[0])
    for j in labels[1:]:
        more = _labels(table, j)
        names = names + np.where((names != "") & (more != ""), ", ", "").astype(object) + more
    return names


def spread(
    table: Table,
    index: pd.Index,
    labels: list[int],
    wanted: list[Any] | None,
    repeated: str | None,
    read: Callable[[Table, list[Any] | None], pd.DataFrame],
    report: Report,
) -> tuple[pd.DataFrame, np.ndarray]:
    """A column for each label, and a row of the file for each time. `read` gives the values."""
    series, names = pd.factorize(names_of(table, labels))
    columns, chosen = _wanted(table, list(names), wanted or [])
    if chosen:
        kept = np.isin(series, chosen)
        table, index, names = table.with_rows(kept), index[kept], names[chosen]
        series = pd.Index(chosen).get_indexer(series[kept])
    values = read(table, columns or None)
    if not columns and values.shape[1] > 1:
        varies = (values.groupby(series).nunique() > 1).any().to_numpy()
        echoes = [re.fullmatch(r"(year|month|time) (code|id)", words_of(name)) for name in values]
        varies = varies & np.array([echo is None for echo in echoes])
        if varies.any() and not varies.all():
            fixed = listed(map(quoted, values.columns[~varies]))
            report.add(f"Left out for only describing the series or the time: {fixed}.")
            values = values.loc[:, varies]
    time, times = pd.factorize(index, sort=True)
    files.require_room(len(times), len(names) * values.shape[1])
    cell, by = time * len(names) + series, listed(quoted(table.label(j)) for j in labels)
    report.add(f"The table is long, and was read as a series for each {by}: {len(names):,} in all.")
    if (again := pd.Index(cell).duplicated()).any():
        if repeated is None:
            own = series == series[again.argmax()]
            spacing.require_unique(values[own].set_axis(index[own]), table.rows[own])
        report.add(f"Rows with the same time and {by} were combined: {repeated} of each.")
        values, cell = spacing.combined(values.set_axis(cell), repeated), cell[~again]
    elif repeated is not None and len(names) > 1:
        report.add("Different series are not combined, unless you give by=[].", doubt=True)
    grid = np.full((len(times) * len(names), values.shape[1]), np.nan)
    grid[cell] = values.to_numpy()
    heads = [f"{n}, {v}" if values.shape[1] > 1 else n for n in names for v in values.columns]
    frame = pd.DataFrame(grid.reshape(len(times), -1), times, heads)
    if absent := len(grid) - len(cell):
        spans = pd.Series(time).groupby(series).agg(["min", "max", "nunique"])
        holes = (spans["max"] - spans["min"] >= spans["nunique"]).any()
        sentence = f"Where a series has no row, it is missing: {counted(absent, 'value')}."
        report.add(sentence, doubt=bool(holes))
        _report_twins(list(names), report)
    return frame, table.rows[np.unique(time, return_index=True)[1]]


def _report_twins(names: list[str], report: Report) -> None:
    """A label that is typed in two ways would split its series in silence."""
    first: dict[str, str] = {}
    for name in names:
        key = re.sub(r"\W", "", unicodedata.normalize("NFKC", name).casefold())
        if (other := first.setdefault(key, name)) != name and not re.search(r"\d", key):
            report.add(
                f"{quoted(other)} and {quoted(name)} were read as two series. If they are one, "
                "spell them alike.",
                doubt=True,
            )
            return


def _wanted(table: Table, names: list[str], wanted: list[Any]) -> tuple[list[Any], list[int]]:
    """The columns of values and the series that were asked for: "GDP", "Chad" or "Chad, GDP"."""
    heads = {folded(table.label(j)) for j in range(len(table.names))}
    known = {folded(name): k for k, name in enumerate(names)}
    known |= {name: k for k, name in enumerate(names)}
    columns, chosen = [], []
    for name in wanted:
        key = name if name in known else folded(name)
        pairs = [(folded(name)[: -len(h) - 2], h) for h in heads if key.endswith(f", {h}")]
        if not isinstance(name, str) or folded(name) in heads:
            columns.append(name)
        elif key in known:
            chosen.append(known[key])
        elif pair := next((pair for pair in pairs if pair[0] in known), None):
            chosen.append(known[pair[0]])
            columns.append(pair[1])
        elif name.isdecimal():
            columns.append(name)
        else:
            raise DataError(
                f"There is no column or series {quoted(name)}. The series are "
                f"{listed(map(quoted, names), 20)}."
            )
    return list(dict.fromkeys(columns)), list(dict.fromkeys(chosen))
