"""The option that a message spells out gives the right data, when it is copied from it."""

import ast
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import tslab as ts
from tslab.cli import analyze, main
from tslab.io import files

nan = np.nan
OPTION = re.compile(r"""\b([a-z_]+)=(\[.*?\]|'[^']*'|"[^"]*"|True|False|-?\d+(?:\.\d+)?)""")


def options_in(text):
    return [(name, ast.literal_eval(value)) for name, value in OPTION.findall(text)]


def yearly(*values, header="year,x"):
    return header + "".join(f"\n{2001 + i},{value}" for i, value in enumerate(values))


def lines(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


TWELVE = [310, 420, 365, 390, 455, 340, 405, 380, 440, 325, 470, 355]
DAYS = ["2020-01-30", "2020-01-31", "2020-02-01"]
SHOPS = lines("year,shop,x", [(2001 + i // 2, "AB"[i % 2], i) for i in range(6)])
ORDERS = lines("date,shop,x", [(day, shop, i) for day in DAYS for i, shop in enumerate("AABB")])

# The file, and its values once the first option in the message is given.
REFUSED = {
    "a word": (yearly(1, "closed", 3), [1, nan, 3]),
    "words in two columns": (
        yearly("1,2", "x,3", "4,F", "5,6", header="year,a,b"),
        [[1, 2], [nan, 3], [4, nan], [5, 6]],
    ),
    "a bound": (yearly(4, "<1", 3), [4, nan, 3]),
    "thousands": (yearly('"1,234"', 5, 6), [1234, 5, 6]),
    "decimal commas alone": ("x\n1,5\n2,25\n", [1.5, 2.25]),
    "a copied row": ("year,x\n2001,1\n2002,2\n2002,2\n2003,4", [1, 2, 4]),
    "an hour that came twice": (
        lines("t,x", [*((i, 1) for i in range(30)), (29, 3)]),
        [1] * 29 + [2],
    ),
    "two series with no labels": (
        lines("year,x", [(2001 + i // 2, i) for i in range(6)]),
        [0, 2, 4],
    ),
    "hours with no clock": (
        lines("date,x", [(DAYS[i // 24], i * i) for i in range(72)]),
        np.arange(72) ** 2,
    ),
    "sales on one day": (
        lines("date,x", zip(np.repeat(DAYS, [2, 1, 3]), range(6), strict=True)),
        [1, 2, 12],
    ),
    "labels that are numbers": (
        lines("year,size,x", [(2001 + i // 2, 5 + i % 2, i) for i in range(6)]),
        [[0, 1], [2, 3], [4, 5]],
    ),
    "a slip in a long table": (SHOPS + "\n2003,B,5" + "".join(
        f"\n{year},{shop},1" for year in range(2004, 2020) for shop in "AB"
    ), [[0, 1], [2, 3], [4, 5]] + [[1, 1]] * 16),
    "rows with no date": ("d,x\n2020-01-30,1\n,9\n2020-01-31,2\n,9\n2020-02-01,3", [1, 2, 3]),
    "a year's total": ("d,x\n2020 Q3,1\n2020 Q4,2\n2020,3\n2021 Q1,4", [1, 2, 4]),
    "two years' totals": ("d,x\n2020 Q4,1\n2020,9\n2021 Q1,2\n2021,9\n2021 Q2,3", [1, 2, 3]),
    "two tables": (yearly(1, 2, 3) + "\n\nPrices\n" + yearly(4, 5, 6), [1, 2, 3]),
    "months of no year": ("Month,x\nJan,1\nFeb,2\n", [1, 2]),
    "uneven days": ("d,x\n2020-01-01,1\n2020-01-04,2\n2020-01-07,3\n2020-01-12,4", [1, 2, 3, 4]),
}  # fmt: skip


@pytest.mark.filterwarnings("ignore:Left out for not holding numbers")
@pytest.mark.parametrize("name", REFUSED)
def test_the_first_option_in_a_refusal(read, name):
    content, values = REFUSED[name]
    with pytest.raises(ts.DataError) as error:
        read(content)
    option = dict(options_in(str(error.value))[:1])
    np.testing.assert_array_equal(read(content, **option), values)


WAVE = np.sin(np.arange(60) / 5).round(2).reshape(-1, 6)
# The file, and its values under each option in the warning.
WARNED = {
    "a sure code": (
        yearly(-200, *TWELVE, -200),
        [[nan, *TWELVE, nan], [-200, *TWELVE, -200]],
    ),
    "a lone code among many values": (yearly(*TWELVE, -999), [[*TWELVE, nan], [*TWELVE, -999]]),
    "a possible code": (yearly(*TWELVE, -200), [[*TWELVE, nan]]),
    "lines of values": (lines("", WAVE), [WAVE[:, :2]]),
    "twelve unnamed columns": (
        lines("", [(2001, *TWELVE), (2002, *TWELVE)]),
        [[TWELVE, TWELVE]],
    ),
    "two columns of dates": (
        "sent,paid,x\n2020-01-30,2020-02-15,1\n2020-01-31,2020-02-14,2\n2020-02-01,2020-02-13,3",
        [[3, 2, 1]],
    ),
}


@pytest.mark.parametrize("name", WARNED)
def test_each_option_in_a_warning(read, name):
    content, outcomes = WARNED[name]
    with pytest.warns(ts.TslabWarning) as caught:
        read(content)
    for option, values in zip(options_in(str(caught[0].message)), outcomes, strict=True):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ts.TslabWarning)
            np.testing.assert_array_equal(read(content, **dict([option])), values)


@pytest.mark.parametrize(
    "values",
    [
        [-200, -200, -150, -180, *TWELVE],
        [-99, -99, -97, -95, -80, -70, -60, -88, -91, -72, -65, -77],
        [999, 999, 850, *TWELVE],
        [-1, 0, 1, -1, -1, 0, 1, 1, 0, -1, 0, 1],
    ],
)
def test_a_value_that_is_near_the_rest_is_no_code(read, values):
    assert read(yearly(*values)).tolist() == values


@pytest.mark.parametrize("cell", ["about 5", "5k", "1.2 M", "5 m", "?0.2"])
def test_no_option_is_offered_that_would_lose_a_number(read, cell):
    with pytest.raises(ts.DataError, match="Row 3") as error:
        read(yearly(1, cell, 3))
    assert not options_in(str(error.value))


def test_different_series_are_added_up_only_on_request(read):
    with pytest.warns(ts.TslabWarning, match=r"by=\[\]"):
        assert read(SHOPS, repeated="sum").to_dict("list") == {"A": [0, 2, 4], "B": [1, 3, 5]}
    assert read(SHOPS, repeated="sum", by=[]).tolist() == [1, 5, 9]


def test_a_long_table_warns_of_a_gap_and_of_a_label_typed_in_two_ways(read):
    content = SHOPS + "\n2004,A,6\n2004,B,7"
    with pytest.warns(ts.TslabWarning, match="no row, it is missing: 1 value"):
        read(content.replace("2002,A,2\n", ""))
    with pytest.warns(ts.TslabWarning, match="'a' and 'A' were read as two series"):
        read(content.replace("2001,A", "2001,a"))


def test_orders_are_added_up_for_each_label_or_for_all(read):
    with pytest.raises(ts.DataError) as error:
        read(ORDERS)
    *each, total = options_in(str(error.value))
    assert read(ORDERS, **dict(each)).to_dict("list") == {"A": [1] * 3, "B": [5] * 3}
    assert read(ORDERS, **dict([total])).tolist() == [6] * 3


@pytest.mark.parametrize(
    ("option", "error", "message"),
    [
        ({"where": {"shop": "C"}}, ts.DataError, "No row has 'C' under 'shop'. It has 'A' and 'B'"),
        ({"where": {"town": "A"}}, ts.DataError, "no column 'town'"),
        ({"where": "shop=A"}, ts.ModelError, "where must be"),
        ({"where": {"shop": []}}, ts.ModelError, "where must be"),
        ({"column": "C"}, ts.DataError, "The series are 'A' and 'B'"),
        ({"by": "town"}, ts.DataError, "no column 'town'"),
        ({"by": "year"}, ts.DataError, "by must name"),
        ({"by": "shop", "date": False}, ts.DataError, "by needs a column of times"),
        ({"table": 2}, ts.DataError, "only one"),
        ({"table": 0}, ts.ModelError, "table"),
        ({"header": 9}, ts.DataError, "Row 9 cannot be the header"),
        ({"header": 7}, ts.DataError, "no numbers below its header"),
    ],
)
def test_an_option_that_does_not_fit_the_file(read, option, error, message):
    with pytest.raises(error, match=message):
        read(SHOPS, **option)


def test_a_long_table_keeps_to_the_limit_once_it_is_spread(read, monkeypatch):
    monkeypatch.setattr(files, "MAX_CELLS", 200)
    with pytest.raises(ts.DataError, match="limit of 200 cells"):
        read(lines("year,shop,x", [(2001 + i, f"s{i}x", i) for i in range(30)]), by="shop")


@pytest.mark.filterwarnings("ignore:Where a series has no row")
@settings(max_examples=25)
@given(st.permutations(range(18)), st.permutations(range(3)), st.integers(0, 17))
def test_a_long_table_in_any_order_is_the_wide_one(tmp_path_factory, rows, columns, absent):
    wide = pd.DataFrame(np.arange(18.0).reshape(6, 3) / 4, range(2001, 2007), ["A", "B", "C"])
    long = wide.rename_axis(index="year", columns="shop").stack().reset_index(name="x")
    path = tmp_path_factory.getbasetemp() / "long.csv"
    long.iloc[rows, columns].drop(absent).to_csv(path, index=False)
    found = ts.read_series(path)[["A", "B", "C"]]
    np.testing.assert_array_equal(found, wide.mask(wide == absent / 4))


def test_the_command_has_the_options_and_passes_them_to_its_notebook(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("tslab.cli.notebook._executed", lambda book, folder: book["cells"])
    table = lines("year,shop,crop,x", [
        (2001 + i, shop, crop, value + (shop == "B"))
        for i, value in enumerate(TWELVE) for shop in "AB" for crop in ("Rye", "Oats")
    ])  # fmt: skip
    path, book = tmp_path / "a.csv", tmp_path / "a.ipynb"
    path.write_text(yearly(1, 2, 3) + "\n\nCrops\n" + table)
    assert main(["analyze", str(path)]) == 2
    assert "--table=2" in capsys.readouterr().err
    flags = ["--table=2", "--header=7", "--where", "crop=Rye", "--by", "shop", "--column", "B"]
    assert main(["analyze", str(path), *flags, "--notebook", str(book)]) == 0
    assert "where={'crop': ['Rye']}, by=['shop'], table=2, header=7" in book.read_text()
    assert main(["analyze", str(path), "--where", "Rye"]) == 2
    assert "NAME=TEXT" in capsys.readouterr().err


def test_a_list_in_a_message_becomes_repeated_flags():
    message = "Give missing=['x', 'F'], skip=[3, 5] or by=[]."
    expected = "Give --missing='x' --missing='F', --skip=3 --skip=5 or --by=''."
    assert analyze._for_the_shell(message) == expected
