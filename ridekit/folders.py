"""Where ridekit finds the files it ships, the real data sets and its caches."""

import os
from pathlib import Path


def shipped(name: str) -> Path:
    """The ``notebooks``, ``data`` or ``figures`` folder: inside an installed wheel, or at the top of a checkout."""
    package = Path(__file__).resolve().parent
    packaged = package / "_shipped" / name
    return packaged if packaged.is_dir() else package.parent / name


def data_home() -> Path:
    """The folder of the real data sets, which may be read-only: ``$RIDEKIT_DATA``, or one in the user's cache."""
    return _from_environment("RIDEKIT_DATA", "data")


def cache_home() -> Path:
    """The folder of derived files, which are safe to delete: ``$RIDEKIT_CACHE``, or one in the user's cache."""
    return _from_environment("RIDEKIT_CACHE", "derived")


def _from_environment(variable: str, default: str) -> Path:
    if os.environ.get(variable):
        return Path(os.environ[variable]).expanduser().absolute()
    import pooch

    return Path(pooch.os_cache("ridekit")) / default
