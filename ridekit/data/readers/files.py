"""A user's file, packed or not: whether it is there, whether it is within the limits, and a stream of its bytes."""

import bz2
import difflib
import gzip
import lzma
import os
import re
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import pyarrow
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ridekit.checks import InputError

MAX_BYTES = 2_000_000_000
MAX_ROWS = 50_000_000
MAX_COLUMNS = 2_000
UNPACKERS: dict[str, Any] = {
    ".gz": gzip.open,
    ".bz2": bz2.open,
    ".xz": lzma.open,
    ".zst": partial(pyarrow.input_stream, compression="zstd"),
}


@dataclass(frozen=True)
class File:
    path: Path
    member: str
    """The name of the unpacked content."""
    open: Callable[[], Any]
    """A new binary stream of that content."""

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def suffix(self) -> str:
        return Path(self.member).suffix.lower()

    def read(self, size: int | None = None) -> bytes:
        with self.open() as stream:
            return stream.read(size)


def existing(source: Any, hint: str = "") -> Path:
    """The path of a file or folder, or an error that names the one spelled most like it."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Cannot read a {type(source).__name__}. Give the path of a file or folder.")
    path = Path(os.path.expanduser(source))
    if source and os.path.exists(path):
        return path
    alike = similar_name(path)
    advice = f"Did you mean {path.with_name(alike)}?" if alike else "Check the path; only local files are read."
    raise InputError(f"There is no file or folder {str(source)!r}. {advice}{hint}")


def similar_name(path: Path) -> str | None:
    names = [other.name for other in path.parent.glob("*")]
    return next(iter(difflib.get_close_matches(path.name, names, cutoff=0.8)), None)


def files_in(folder: Path) -> list[Path]:
    """A folder's files, in name order, without the hidden ones and the lock files that Excel leaves."""
    return sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith((".", "~$")))


def open_file(path: Path) -> File:
    """A file that is neither empty, damaged nor over the limit. Its name tells how it is packed."""
    with parsing(path.name, "its name says"):
        check_bytes(path.name, path.stat().st_size)
        file = _unpacked(path)
        size = 0
        with file.open() as stream:
            while block := stream.read(2**22):
                size += len(block)
                check_bytes(path.name, size)
    if not file.read(4096).strip(b" \t\r\n\xef\xbb\xbf"):
        raise InputError(f"{path.name} is empty. Check that it was saved, or copied, in full.")
    return file


def check_bytes(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name} is over the limit of {MAX_BYTES:,} bytes, unpacked. Cut it to one area or period.")


def check_size(name: str, rows: int, columns: int = 0) -> None:
    for count, limit, what in (rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns"):
        if count > limit:
            raise InputError(f"{name} has more than the limit of {limit:,} {what}. Cut it to the {what} that you need.")


@contextmanager
def parsing(name: str, form: str, fix: str = "Check it, or export it again.") -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into an error that names the file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{name} cannot be read as {form} ({str(error).strip():.200}). {fix}") from error


def _unpacked(path: Path) -> File:
    packing = path.suffix.lower()
    if packing in UNPACKERS:
        return File(path, path.stem, partial(UNPACKERS[packing], path))
    if packing != ".zip":
        return File(path, path.name, partial(path.open, "rb"))
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/") and not Path(name).name.startswith(".")]
    names = [name for name in names if name.lower().endswith(".shp")] or names  # a shapefile has companions
    if len(names) != 1:
        raise InputError(f"{path.name} packs {len(names):,} files. Unpack it, and give the file or folder to read.")
    return File(path, names[0], lambda: zipfile.ZipFile(path).open(names[0]))


def root_tag(file: File) -> str | None:
    """The name of the outermost element, or None if the file is not XML."""
    if not re.match(rb"[\s\xef\xbb\xbf\xff\xfe\0]*<\0*[?!a-z]", file.read(1024)):
        return None
    return next(_events(file, "start"))[0]


def elements(file: File, tags: Collection[str]) -> Iterator[tuple[str, Element]]:
    """Each element with one of `tags`, once it is complete. It is emptied afterwards."""
    for tag, element in _events(file, "end"):
        if tag in tags:
            yield tag, element
            element.clear()


def _events(file: File, event: str) -> Iterator[tuple[str, Element]]:
    with file.open() as stream, parsing(file.name, "XML"):
        start = file.read(1024)
        stream.read(len(start) - len(start.lstrip()))  # some devices write spaces first, where XML allows none
        try:
            for _, element in iterparse(stream, [event]):
                yield element.tag.rpartition("}")[2], element
        except DefusedXmlException as error:
            raise InputError(f"{file.name} defines XML entities, which are never loaded. Remove them.") from error
