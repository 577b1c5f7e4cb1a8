"""Writing files whole or not at all, and never over one that ridekit did not write."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from ridekit.checks import InputError
from ridekit.data.drafts import draft_folder

MANIFEST = ".ridekit-files.json"


def write_whole(folder: Path, files: Mapping[str, bytes | str]) -> None:
    """Write `files`, by their paths within `folder`. If the disk fills up, none of them changes."""
    with draft_folder(folder / "files") as draft:
        for number, content in enumerate(files.values()):
            (draft / str(number)).write_bytes(_as_bytes(content))
        for number, name in enumerate(files):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / str(number)).replace(folder / name)


def check_ours(folder: Path, names: Iterable[str]) -> dict[str, str]:
    """Refuse any of `names` that is in `folder`, and is not as `put_files` left it. Returns the noted hashes."""
    hashes = json.loads((folder / MANIFEST).read_bytes()) if (folder / MANIFEST).is_file() else {}
    for name in names:
        path = folder / name
        if path.is_symlink() or (path.exists() and sha256(path.read_bytes()) != hashes.get(name)):
            raise InputError(f"{path} is not as ridekit wrote it, so it is left alone. Move it, or give another --out.")
    return hashes


def put_files(folder: Path, files: Mapping[str, bytes | str]) -> None:
    """`write_whole`, into a folder that the user may also keep files in. It notes what it wrote, for the next time."""
    hashes = check_ours(folder, files) | {name: sha256(content) for name, content in files.items()}
    write_whole(folder, {**files, MANIFEST: json.dumps(hashes, indent=1)})


def sha256(content: bytes | str) -> str:
    return hashlib.sha256(_as_bytes(content)).hexdigest()


def _as_bytes(content: bytes | str) -> bytes:
    return content.encode() if isinstance(content, str) else content
