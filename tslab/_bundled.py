"""Where the data sets and the notebooks are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def bundled(name: str) -> Path:
    """Return the folder ``"data"`` or ``"notebooks"``.

    A build copies both into the package (see setup.py). An editable install reads them in the
    checkout, so that an edit there shows at once.
    """
    built = _PACKAGE / f"_{name}"
    if built.is_dir():
        return built
    checkout = _PACKAGE.parent
    if (checkout / "pyproject.toml").is_file() and (checkout / name).is_dir():
        return checkout / name
    raise FileNotFoundError(f"tslab's {name} folder is missing from {_PACKAGE}. Reinstall tslab.")
