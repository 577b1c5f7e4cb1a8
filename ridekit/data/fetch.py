"""``ridekit fetch``: bringing each real data set to its folder, whole or not at all."""

import sys
import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path

import pooch

from ridekit.checks import InputError, check_choice
from ridekit.data import snapshots
from ridekit.data.datasets import DATASETS, NEW_YORK_ROADS, NEW_YORK_TRIPS, YARRA_ROADS, dataset_files
from ridekit.data.drafts import draft_folder
from ridekit.data.readers.files import parsing
from ridekit.folders import data_home

_RAW = "https://raw.githubusercontent.com"
_BRINKHOFF = f"{_RAW}/firebobo/RoutePlanning/7729d5face2cffba5f861e6d9bcd868a3d91137d/data"
_HIVE = f"{_RAW}/NREL/hive/224263b8ead730c96ebd32b73443218ea5ec2b65/nrel/hive/resources/scenarios/manhattan"
_VISTA = f"{_RAW}/agentsoz/matsim-melbourne/ecd7de708112952468f607e241ebbcb681cdda21/scenarios"
_EES = f"{_RAW}/agentsoz/ees/9abd21fbb22ddaf1a907668bd41d0357d9d13251/ees/scenarios/yarra-ranges-shire"
_GEOLIFE = "https://download.microsoft.com/download/F/4/8/F4894AA5-FDBC-481E-9285-D5F8C4C4F039"
# For each data set, the URL of each SHA-256.
DOWNLOADS = {
    "geolife": {
        "1107c5ac064d0a23c8d021a8736a77e53abc75b227062e6260342c6a8d86bdb6": (
            f"{_GEOLIFE}/Geolife%20Trajectories%201.3.zip"
        ),
    },
    "san-francisco": {
        "109f9a231b1ecfa79fe3915f65ba2d366ad62373565426dd0e305d691ba50d91": f"{_BRINKHOFF}/sanfrancisco.node.zip",
        "a7aab3ad8425ff0634b271c342ac21233b1822efcada95c1be15fcb614da182e": f"{_BRINKHOFF}/sanfrancisco.edge.zip",
    },
    "yarra": {
        "e51db0c48b6f173c364ab62704152521e31419ae45260e72609d5dd5f47c0d0f": (
            f"{_VISTA}/2017-11-scenario-by-kai-from-vista/pop.xml.gz"
        ),
        "0096f6307efbf833c993735d049c65c948e0492243c0a4b8de7d26f4413d214a": f"{_EES}/{YARRA_ROADS}",
    },
    "new-york": {
        "e5c1cf2a37bbc320001dee67cf4111742ec8f7f609c532848c32ba266533969b": f"{_HIVE}/requests/{NEW_YORK_TRIPS}",
        "9750d2bbdda1371558fa0a475e1b9bdd440d1942ca284c732023f9f3b519a197": f"{_HIVE}/road_network/{NEW_YORK_ROADS}",
    },
}
TDRIVE_PAGE = "https://www.microsoft.com/en-us/research/publication/t-drive-trajectory-data-sample/"
TDRIVE_ZIP = "T-drive Taxi Trajectories.zip"
_MICROSOFT = "Microsoft's licence allows non-commercial research, and forbids redistribution."
_MAP = "From OpenStreetMap (ODbL) as of {}. The recorded run used another extract, so results will differ a little."
REMARKS = {
    "geolife": _MICROSOFT,
    "tdrive": _MICROSOFT,
    "pisa": _MAP.format(snapshots.PISA_DATE),
    "yarra": f"Places: {_MAP.format(snapshots.YARRA_DATE)}",
}


def listing() -> str:
    """Each data set, and whether it is here."""
    lines = [f"Data sets in {data_home()} (set RIDEKIT_DATA to use another folder):"]
    lines += [f"  {name:14} {_state(name):24} {dataset.about}" for name, dataset in DATASETS.items()]
    return "\n".join([*lines, "Get one with `ridekit fetch NAME`."])


def _state(name: str) -> str:
    present, complete = len(dataset_files(name)), DATASETS[name].files
    return "present" if present >= complete else f"{present:,} of {complete:,} files" if present else "missing"


def fetch_all(names: Sequence[str]) -> int:
    """Fetch each of `names`, going on after a failure. Returns the number that failed."""
    for name in names:
        check_choice("The data set", name, DATASETS)
    failures = 0
    for name in names:
        try:
            fetch(name)
            print(f"{name}: {_state(name)} in {data_home() / name}. {REMARKS.get(name, '')}".rstrip())
        except InputError as error:
            print(f"{name}: {error}", file=sys.stderr)
            failures += 1
    return failures


def fetch(name: str) -> None:
    """Bring a data set, unless it is complete. Files that are already in its folder are never replaced."""
    if _state(name) == "present":
        return
    try:
        with draft_folder(data_home() / name) as draft:
            _gather(name, draft)
            _move_in(draft, data_home() / name)
    except OSError as error:
        raise InputError(f"Cannot write to {data_home()} ({error}). Set RIDEKIT_DATA to another folder.") from None


def _gather(name: str, draft: Path) -> None:
    files = [_download(url, sha256, draft) for sha256, url in DOWNLOADS.get(name, {}).items()]
    if name == "geolife":
        _unzip(files[0], "Data", draft)
        files[0].unlink()
    elif name == "tdrive":
        archive = data_home() / TDRIVE_ZIP
        if not archive.is_file():
            raise InputError(
                f"T-Drive has to be downloaded in a browser, from {TDRIVE_PAGE}. "
                f"Save it as {archive}, and run `ridekit fetch tdrive` again."
            )
        _unzip(archive, "taxi_log_2008_by_id", draft)
    elif name == "pisa":
        snapshots.build_pisa(draft)
    elif name == "yarra":
        snapshots.build_yarra_places(draft)


def _download(url: str, sha256: str, folder: Path) -> Path:
    pooch.get_logger().setLevel("WARNING")
    downloader = pooch.HTTPDownloader(progressbar=sys.stderr.isatty(), timeout=60)
    try:
        return Path(pooch.retrieve(url, sha256, url.rpartition("/")[2], folder, downloader=downloader))
    except (OSError, ValueError) as error:
        raise InputError(
            f"Could not download {url}: {error} Nothing was kept. "
            "Check the connection and any proxy (https_proxy, all_proxy), and try again."
        ) from None


def _unzip(archive: Path, inside: str, draft: Path) -> None:
    """Unpack the folder named `inside`, wherever it is in `archive`. zipfile lets no member leave its target."""
    with tempfile.TemporaryDirectory(dir=draft) as scratch:
        with parsing(archive.name, "a whole zip"), zipfile.ZipFile(archive) as opened:
            opened.extractall(scratch)
        found = [folder for folder in Path(scratch).rglob(inside) if "__MACOSX" not in folder.parts]
        if not found:
            raise InputError(f"{archive.name} holds no folder {inside}, so it is another archive. Download it again.")
        found[0].rename(draft / inside)


def _move_in(draft: Path, target: Path) -> None:
    if not target.exists():
        draft.rename(target)
    elif draft.is_dir():
        for path in sorted(draft.iterdir()):
            _move_in(path, target / path.name)
