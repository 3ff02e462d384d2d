"""No folder is too full to take in at a glance, and no files import each other in a circle."""

import ast
import graphlib
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
MOST_FILES = 13
BUILT = {".c", ".so", ".pyd", ".pyc"}


def crowded(root):
    files = [path for path in root.rglob("[!.]*") if path.is_file() and path.suffix not in BUILT]
    counts = Counter(path.parent.relative_to(root).as_posix() for path in files)
    return {folder: count for folder, count in counts.items() if count > MOST_FILES}


def circle(package):
    """Some modules that form one. An import counts wherever it stands, in a function too."""
    files = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for path in package.rglob("*.py")
    }
    graph = {name.removesuffix(".__init__"): set() for name in files}
    for name, path in files.items():
        imported = graph[name.removesuffix(".__init__")]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                above = name.split(".")[: -node.level] if node.level else []
                source = ".".join(filter(None, [*above, node.module]))
                inside = {f"{source}.{alias.name}" for alias in node.names}
                imported |= {each if each in graph else source for each in inside}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return set(error.args[1])
    return set()


@pytest.mark.parametrize("top", ["tslab", "tests"])
def test_no_folder_is_crowded(top):
    assert crowded(ROOT / top) == {}


def test_no_files_import_each_other_in_a_circle():
    assert circle(ROOT / "tslab") == set()


def test_a_crowded_folder_is_found(tmp_path):
    (tmp_path / "full").mkdir()
    for i in range(MOST_FILES + 1):
        assert crowded(tmp_path) == {}
        (tmp_path / "full" / f"{i}.py").touch()
    assert crowded(tmp_path) == {"full": MOST_FILES + 1}


@pytest.mark.parametrize(
    "line", ["import p.a", "from p import a", "from p.a import f", "from . import a"]
)
@pytest.mark.parametrize("hidden", ["def g():", "if TYPE_CHECKING:"])
def test_a_hidden_circle_is_found(tmp_path, hidden, line):
    (package := tmp_path / "p").mkdir()
    (package / "a.py").write_text("from p.b import g")
    (package / "b.py").write_text(f"{hidden}\n    {line}")
    assert circle(package) == {"p.a", "p.b"}
