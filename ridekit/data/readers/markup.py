"""XML, read as a stream. No DTD is loaded, and a file that defines entities is refused."""

import re
from collections.abc import Collection, Iterator
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ridekit.checks import InputError
from ridekit.data.readers.files import File, parsing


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
