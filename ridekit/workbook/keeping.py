"""Putting results in their folder. ridekit removes only the files that it wrote, and never a finished result."""

import itertools
import json
import shutil
from contextlib import suppress
from pathlib import Path

from ridekit.checks import InputError
from ridekit.workbook.stored import FORMAT_VERSION

RUN, FAILURE = "run.json", "failure.json"


class NotReplaced(Exception):
    """The old results could not be moved, so the new ones lie in `folder` instead."""

    def __init__(self, wanted: Path, folder: Path, cause: Exception) -> None:
        super().__init__(
            f"{wanted} could not be replaced ({cause}), so the new results are in {folder}. "
            "Close any program that has a file open there, and then move them or run again."
        )


def files_in(folder: Path) -> list[str]:
    """The files under `folder`, as ``run.json`` lists them."""
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def check_replaceable(folder: Path) -> None:
    """Refuse to replace anything but an earlier run. Completes a replacement that a crash cut short."""
    _recover(folder)
    if folder.exists() and RUN not in written(folder) and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder} exists and is not a ridekit run, so it is left alone. Choose another --out.")


def keep_run(draft: Path, folder: Path) -> None:
    """Put the finished run `draft` in the place of `folder`, or else beside it, raising `NotReplaced`."""
    new = Path(shutil.move(draft, _free(folder.with_name(f"{folder.name}.new"))))
    try:
        check_replaceable(folder)
        _replace(new, folder)
    except (OSError, InputError) as error:
        raise NotReplaced(folder, new, error) from None
    with suppress(OSError):  # a file that is open elsewhere goes with the next run
        _remove_written(failed_folder(folder), FAILURE)


def failed_folder(folder: Path) -> Path:
    return folder.with_name(f"{folder.name}.failed")


def keep_failure(draft: Path, folder: Path) -> Path:
    """Put a partly executed run beside `folder`, in the place of the last one, and say where."""
    (draft / RUN).unlink(missing_ok=True)
    (draft / FAILURE).write_text(json.dumps({"format_version": FORMAT_VERSION, "files": files_in(draft)}), "utf-8")
    failed = failed_folder(folder)
    with suppress(OSError):
        _recover(failed)
        if not failed.exists() or (failed.is_dir() and not (failed / RUN).exists()):
            _replace(draft, failed)
            return failed
    return Path(shutil.move(draft, _free(failed)))


def _replace(new: Path, folder: Path) -> None:
    """Two renames, so that a reader finds the old results or the new. A folder that is a link stays one."""
    folder = folder.resolve()
    if folder.exists():
        folder.rename(_aside(folder))
    try:
        if new.stat().st_dev == folder.parent.stat().st_dev:
            new.rename(folder)
        else:
            shutil.move(new, folder)
    finally:
        with suppress(OSError):  # the next run tries again
            _recover(folder)


def _aside(folder: Path) -> Path:
    return folder.with_name(f".{folder.name}.previous")


def _recover(folder: Path) -> None:
    """Bring back results that were set aside, or if they have been replaced, what the user had added to them."""
    folder = folder.resolve()
    aside = _aside(folder)
    if aside.is_dir() and folder.exists():
        _remove_written(aside, FAILURE if (folder / FAILURE).exists() else RUN)
    if aside.is_dir():
        _move_into(aside, folder)


def written(folder: Path, manifest: str = RUN) -> set[str]:
    """What ridekit wrote in `folder`, by its `manifest`. Nothing, if that is another program's or a newer ridekit's."""
    try:
        info = json.loads((folder / manifest).read_text("utf-8"))
        if info["format_version"] > FORMAT_VERSION or (manifest == RUN and "ridekit" not in info["versions"]):
            return set()
        if "files" in info:
            return {manifest, *info["files"]}
        # A record, or a folder that `Run` wrote by itself.
        tables = [f"tables/{name}.{kind}" for name in info["tables"] for kind in ("csv", "tex")]
        figures = [f"figures/{name}.{kind}" for name in info["figures"] for kind in ("json", "html")]
        pictures = [f"{name}.png" for name in info["figures"] if "duration_s" in info]
        return {manifest, "claims.csv", "figures/plotly.min.js", *tables, *figures, *pictures}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _remove_written(folder: Path, manifest: str) -> None:
    """Remove ridekit's files, the manifest last, and its folders where they are then empty. No link is followed."""
    ours = written(folder, manifest)
    if not ours:
        return
    _remove_listed(folder, {folder / name for name in ours - {manifest}})
    (folder / manifest).unlink()
    for own in (folder / "tables", folder / "figures", folder):
        with suppress(OSError):
            own.rmdir()


def _remove_listed(folder: Path, listed: set[Path]) -> None:
    for path in list(folder.iterdir()):
        if _is_folder(path):
            _remove_listed(path, listed)
        elif path in listed and not path.is_symlink():
            path.unlink()


def _move_into(source: Path, target: Path) -> None:
    """Move a file, link or folder. Where a new result has its name, it gets ``.yours`` in its own."""
    if _is_folder(source) and _is_folder(target):
        for path in list(source.iterdir()):
            _move_into(path, target / path.name)
        source.rmdir()
    elif target.exists():
        source.rename(_free(target.with_name(f"{target.stem}.yours{target.suffix}")))
    else:
        source.rename(target)


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def _free(path: Path) -> Path:
    """`path`, or if that is taken the first free one of ``path-2``, ``path-3`` and so on."""
    numbered = (path.with_name(f"{path.name}-{number}") for number in itertools.count(2))
    return next(one for one in itertools.chain([path], numbered) if not (one.exists() or one.is_symlink()))
