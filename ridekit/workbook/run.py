"""`Run`: what a notebook uses to read its inputs and to hand in its figures, tables and claims."""

import html
import inspect
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from IPython.display import display
from plotly.offline import get_plotlyjs

from ridekit import __version__
from ridekit import data as sources
from ridekit.checks import DataWarning, InputError, check_choice
from ridekit.city import Network, StraightLines
from ridekit.data.datasets import dataset_folder, describe_dataset
from ridekit.data.demo.streets import is_invented
from ridekit.plots.maps import Map
from ridekit.plots.tiles import tile_address
from ridekit.workbook.catalog import OWN_FILES
from ridekit.workbook.demand import demand
from ridekit.workbook.files import write_whole
from ridekit.workbook.keeping import written
from ridekit.workbook.ledger import Ledger
from ridekit.workbook.live import explore, set_up_display
from ridekit.workbook.parameters import check_in_notebook
from ridekit.workbook.provenance import describe_input, peak_memory_mb
from ridekit.workbook.stored import write_info
from ridekit.workbook.tables import flatten, text_columns, to_csv
from ridekit.workbook.typeset import to_latex

LATEX_ROWS = 200  # a longer table is data, not something to typeset
READING = ["zones", "columns", "crs", "encoding", "decimal", "timezone", "dayfirst", "profile", "units", "box"]
READING += ["max_snap_m", "seed"]
"""The parameters that go to each reader which takes them."""


class Run:
    """One execution of a notebook. Its calls about claims, such as `judge` and `readings`, are those of its `Ledger`.

    Parameters
    ----------
    name
        The notebook's name, such as ``sharek``.
    data
        ``demo`` or ``paper``. The attribute `data` is ``own`` instead when any of `own` is given.
    out_dir
        The folder to write results to. None writes nothing.
    datasets
        The real data sets that ``paper`` needs. They are checked at once, and their hashes recorded.
    own
        The notebook's parameters that name the user's own files, such as ``{"trips": trips}``.
    reading
        The options for those files, such as `columns` and `crs`. Each reader gets the ones that it takes.
    engine
        ``plain`` (the notebook's own method) or ``fast``. None is ``plain`` on the demo city, and otherwise ``fast``.
    basemap
        Map tiles from the internet, under every map of a real place: True for OpenStreetMap's, or an address with
        {z}, {x} and {y}.
    """

    def __init__(
        self,
        name: str,
        *,
        data: str = "demo",
        out_dir: str | Path | None = None,
        datasets: Sequence[str] = (),
        own: Mapping[str, Any] | None = None,
        reading: Mapping[str, Any] | None = None,
        engine: str | None = None,
        basemap: bool | str | None = None,
    ) -> None:
        check_choice("data", data, ["demo", "paper"])
        check_choice("engine", engine, ["plain", "fast", None])
        given = {key: source for key, source in (own or {}).items() if source is not None}
        if given and data == "paper":
            raise InputError(f"data is 'paper', but {' and '.join(given)} names your own data. Give one or the other.")
        self.name, self.data = name, "own" if given else data
        self.folder = None if out_dir is None else Path(out_dir).expanduser()
        self.engine = engine or ("plain" if self.data == "demo" else "fast")
        self.as_published = True
        """Whether every value that went through `pick` is the paper's."""
        self.own, self.reading = given, dict(reading or {})
        self._ledger = ledger = Ledger(self)
        self.judge, self.claim, self.claims = ledger.judge, ledger.claim, ledger.in_full
        self.note, self.cause, self.agree = ledger.note, ledger.cause, ledger.agree
        self.readings, self.readings_figure = ledger.measure_readings, ledger.readings_figure
        self.drawn = ""
        """What a title must say of trips that were not observed, such as ``partly drawn``."""
        self._rows: dict[str, str] = {}
        self._read_as: dict[str, pd.DataFrame] = {}
        self.audit = self.data != "own"
        """Whether claims are kept. They are about the paper's data, so a run on the user's own has none."""
        self._tile_address = tile_address(basemap)
        self.rejected: dict[str, pd.DataFrame] = {}
        """The rows of each input that were left out."""
        self._info: dict[str, Any] = {"notebook": name, "data": self.data, "versions": {"ridekit": __version__}}
        self._info |= {"inputs": {}, "tables": {}, "figures": {}, "facts": {}}
        needed = datasets if self.data == "paper" else ()
        for dataset in needed:
            dataset_folder(dataset)
        if self.folder:
            self._info["inputs"] = {dataset: describe_dataset(dataset) for dataset in needed}
            self._info["inputs"] |= {key: describe_input(source) for key, source in given.items()}
            self._written = written(self.folder)
        self.save()
        set_up_display()

    def __repr__(self) -> str:
        return f"Run({self.name!r}, data={self.data!r})"

    def pick(self, given: Any, *, paper: Any, demo: Any = None, own: Any = None) -> Any:
        """A parameter's value: `given`, or if that is None the one for this run's data. `own` defaults to `demo`.

        Any other value than the `paper`'s turns `as_published` off.
        """
        demo = paper if demo is None else demo
        defaults = {"paper": paper, "demo": demo, "own": demo if own is None else own}
        value = defaults[self.data] if given is None else given
        if value != paper:
            self.as_published = False
        return value

    def label(self, paper: str = "real data", *, own: str = "your data") -> str:
        """What to call the data in a title, given the name of the `paper`'s. Drawn trips are labelled so."""
        own = ", ".join(filter(None, [own.replace("<", "&lt;"), self.drawn]))
        return {"demo": "synthetic city", "paper": paper, "own": own}[self.data]

    def roads(self, paper: str | None = None, *, weight: str = "length") -> Network:
        """The user's `network`, the network of the data set `paper`, or the demo city's. Otherwise straight lines."""
        if self.data == "demo":
            return sources.demo_city().network if weight == "length" else sources.demo_city().network_by_time
        if "network" in self.own:
            network = self._call_reader(sources.read_network, self.own["network"], {"weight": weight})
        elif self.data == "paper" and paper:
            network = sources.paper_network(paper, weight=weight)
        else:
            return StraightLines()
        self._show_reading("network", [("streets", "", note) for note in network.notes])
        return network

    def read(self, kind: str, source: Any, **options: Any) -> pd.DataFrame:
        """Read ``trips``, ``tracks``, ``diaries``, ``places`` or ``vehicles``, and show how each column was understood.

        That goes to the table ``what_was_read``, and the rows left out to ``rejected``, each with its reason.
        """
        check_choice("kind", kind, ["trips", "tracks", "diaries", "places", "vehicles"])
        reader = getattr(sources, f"read_{kind}")
        table, rejected = self._call_reader(reader, source, options | {"return_rejected": True})
        self.reject(kind, rejected)
        if table.attrs.get("drawn"):
            self.drawn = "partly drawn"
        name, rows = Path(source).name if isinstance(source, str | Path) else kind, table.attrs["rows_read"]
        self._rows[kind] = f"{rows - len(rejected):,} of the {rows:,} rows of {name}"
        self._show_reading(kind, table.attrs["read_as"])
        return table

    def _show_reading(self, kind: str, rows: list[tuple[str, str, str]]) -> None:
        self._read_as[kind] = pd.DataFrame(rows, columns=["field", "column", "understood_as"])
        self.table(pd.concat(self._read_as, names=["input", None]).droplevel(1), "what_was_read", publish=True)
        display(self._read_as[kind].set_index("field"), metadata={"ridekit": "at_the_top"})

    def demand(self, network: Network, **options: Any) -> pd.DataFrame:
        """`ridekit.workbook.demand.demand`, for this run."""
        return demand(self, network, **options)

    def summary(self, sentences: Sequence[str], *, basis: str = "", demo: str = "the synthetic city") -> None:
        """Show a run's own answer in words, and keep it for the terminal, the index and the top of the report.

        `basis` counts what it rests on, and says if that was drawn: ``2,000 drivers and 40 riders, all drawn``. It
        opens the summary, with the rows of the user's files that were kept, or what the `demo` data is. Name no
        single trip or person.
        """
        source = " and ".join(self._rows.values()) or {"demo": demo}.get(self.data)
        opening = ", from ".join(filter(None, [basis, source]))
        drawn = f" ({self.drawn})" if self.drawn else ""
        sentences = [f"This rests on {opening}{drawn}.", *sentences] if opening else sentences
        sentences = [html.unescape(sentence) for sentence in sentences]
        self.table(pd.DataFrame({"summary": sentences}), "summary", publish=True)
        paragraphs = "".join(f"<p>{html.escape(sentence)}</p>" for sentence in sentences)
        shown = {"text/html": f"<blockquote>{paragraphs}</blockquote>", "text/plain": "\n".join(sentences)}
        display(shown, raw=True, metadata={"ridekit": "at_the_top"})

    def _call_reader(self, reader: Callable[..., Any], source: Any, options: dict[str, Any]) -> Any:
        takes = inspect.signature(reader).parameters
        shared = {name: value for name, value in self.reading.items() if name in takes and value is not None}
        with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
            result = reader(source, **(shared | options))
        for warning in caught:  # they may quote a row, so a report passes them over
            display({"text/plain": str(warning.message)}, raw=True, metadata={"ridekit": "individual"})
        return result

    def reject(self, kind: str, rows: pd.DataFrame) -> None:
        """Add `rows`, which were left out, to the table ``rejected``. They replace earlier ones of that `kind`."""
        if len(rows):
            self.rejected[kind] = rows
            self.table(pd.concat(self.rejected, names=["input", None]).droplevel(1), "rejected")

    def figure(self, figure: go.Figure, name: str, *, publish: bool = True, aggregates: bool = False) -> go.Figure:
        """Save `figure` as ``figures/NAME``, and return it for the notebook to show.

        `aggregates` says that every mark is a mean, count or quantile, and none a single trip, fix or person. Of the
        user's own data, only such figures reach the report and an export. A recorded run keeps the JSON of such
        charts, and a PNG of every figure but those with ``publish=False``.
        """
        _check_name(name)
        self._ledger.check_edits()
        meta = figure.layout.meta if isinstance(figure.layout.meta, dict) else {}
        self._with_tiles(figure).update_layout(meta=meta | {"name": name})
        if self.folder:
            page = figure.to_html(include_plotlyjs="directory", div_id=name)
            files = {f"figures/{name}.json": figure.to_json().encode(), f"figures/{name}.html": page.encode()}
            if not self._info["figures"]:
                files["figures/plotly.min.js"] = get_plotlyjs().encode()
            self._write(files)
        self._info["figures"][name] = {"publish": publish, "aggregates": aggregates}
        self.save()
        return figure

    def explore(self, draw: Callable[..., Any], **choices: Any) -> None:
        """`ridekit.explore`, with this run's `basemap`."""
        explore(lambda **values: self._with_tiles(draw(**values)), **choices)

    def _with_tiles(self, figure: Any) -> Any:
        if self._tile_address and isinstance(figure, Map):
            frame = figure.frame()
            if not is_invented((frame.low + frame.high) / 2):
                figure.tile_address = self._tile_address
                figure.lay_ground()
        return figure

    def table(
        self, table: pd.DataFrame, name: str, *, publish: bool = False, timing: Sequence[str] = ()
    ) -> pd.DataFrame:
        """Save `table` as ``tables/NAME``, and return it for the notebook to show.

        `publish` says that it holds aggregates alone, with no row for a fix, trip or person of real data.
        Only such tables reach a recorded run, or from the user's own data the report and an export. `timing` names
        the columns that depend on the machine's speed, which ``ridekit verify`` passes over.
        """
        _check_name(name)
        self._ledger.check_edits()
        for column in timing:
            check_choice("A timing column", column, flatten(table.head(0)).columns)
        if self.folder:
            flat = flatten(table)
            self._write({f"tables/{name}.csv": to_csv(flat)})
            if len(flat) <= LATEX_ROWS:
                self._write({f"tables/{name}.tex": to_latex(flat).encode()})
            about = {"publish": publish, "text_columns": text_columns(flat), "timing_columns": list(timing)}
            self._info["tables"][name] = about
        self.save()
        return table

    def file(self, name: str, text: str) -> None:
        """Save any other result, such as ``plans/best.geojson``. No report, export or record takes it."""
        if self.folder:
            self._write({name: text.encode()})
            self.save()

    def keep(self, *, timing: bool = False, **facts: float | str) -> None:
        """Hand in the run's results by name, for a sweep to collect and for the recorded findings to quote.

        `timing` says that they depend on the machine's speed, so that ``ridekit verify`` passes over them.
        """
        self._info["facts"] |= {
            name: value if isinstance(value, str) else float(value) for name, value in facts.items()
        }
        if timing:
            self._info["timing_facts"] = sorted({*self._info.get("timing_facts", []), *facts})
        self.save()

    def save(self) -> None:
        """Write ``claims.csv`` and ``run.json``, as every call that hands something in does."""
        self._ledger.check_edits()
        if self.folder:
            self._write({"claims.csv": to_csv(self._ledger.table())})
            timed = sorted(id for id, claim in self._ledger.claims.items() if claim.timing)
            extra: dict[str, Any] = {
                "causes": self._ledger.causes(),
                "timing_claims": timed,
                "peak_memory_mb": peak_memory_mb(),
            }
            extra |= {"data": self.data, "engine": self.engine, "files": sorted(self._written)}
            write_info(self.folder, self._info | extra)

    def _write(self, files: dict[str, bytes]) -> None:
        assert self.folder
        for name in {*files, "run.json"} - self._written:
            if (self.folder / name).exists():
                raise InputError(f"ridekit did not write {self.folder / name}, so it is left alone. Change out_dir.")
        write_whole(self.folder, files)
        self._written |= {*files, "run.json"}


def start(name: str, notebook: dict[str, Any], *, datasets: Sequence[str] = ()) -> Run:
    """Check the parameters among a notebook's ``globals()``, and begin its `Run` with those that every run takes."""
    check_in_notebook(notebook)
    own = {key: notebook.get(key) for key in OWN_FILES}
    reading = {key: notebook[key] for key in READING if key in notebook}
    common = {key: notebook[key] for key in ("data", "out_dir", "engine", "basemap") if key in notebook}
    return Run(name, datasets=datasets, own=own, reading=reading, **common)


def _check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w-]*", name):
        raise InputError(f"The name {name!r} cannot be a file name. Use letters, digits, _ and - only.")
