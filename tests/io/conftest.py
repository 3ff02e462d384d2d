import pytest

import tslab as ts


@pytest.fixture
def read(tmp_path):
    """`read_series` on a file with this text, or these bytes."""

    def read(content, **options):
        path = tmp_path / "my dätä.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return ts.read_series(path, **options)

    return read
