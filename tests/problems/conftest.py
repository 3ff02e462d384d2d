import pytest

import tslab as ts
from tslab.problems import catalogue


@pytest.fixture(autouse=True)
def own_kinds_are_forgotten(monkeypatch):
    ts.problems.names()
    monkeypatch.setattr(catalogue, "_KINDS", dict(catalogue._KINDS))
