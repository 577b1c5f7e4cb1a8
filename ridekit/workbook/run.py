"""`Run`: what a notebook uses to read its inputs and to hand in its figures, tables and claims."""

import html
import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from IPython.display import display

from ridekit import data as sources
from ridekit.checks import DataWarning, InputError, check_choice
from ridekit.city import Network, StraightLines
from ridekit.data.datasets import dataset_folder, describe_dataset
from ridekit.data.demo.streets import is_invented
from ridekit.plots.maps import Map
from ridekit.plots.tiles import tile_address
from ridekit.workbook.catalog import OWN_FILES
from ridekit.workbook.demand import demand
from ridekit.workbook.ledger import Ledger
from ridekit.workbook.live import explore, set_up_display
from ridekit.workbook.parameters import check_in_notebook
from ridekit.workbook.provenance import describe_input

READING = ["zones", "columns", "crs", "encoding", "decimal", "timezone", "dayfirst", "profile", "units", "box"]
READING += ["max_snap_m", "seed"]
"""The parameters that go to each reader which takes them."""


class Run(Ledger):
    """One execution of a notebook. `Results` has its calls that save things, and `Ledger` those about claims.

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
        data = "own" if given else data
        self.own, self.reading = given, dict(reading or {})
        self.drawn = ""
        """What a title must say of trips that were not observed, such as ``partly drawn``."""
        self.rejected: dict[str, pd.DataFrame] = {}
        """The rows of each input that were left out."""
        self._rows: dict[str, str] = {}
        self._read_as: dict[str, pd.DataFrame] = {}
        self._tile_address = tile_address(basemap)
        folder, inputs = None if out_dir is None else Path(out_dir).expanduser(), {}
        needed = datasets if data == "paper" else ()
        for dataset in needed:
            dataset_folder(dataset)
        if folder:
            inputs = {dataset: describe_dataset(dataset) for dataset in needed}
            inputs |= {key: describe_input(source) for key, source in given.items()}
        super().__init__(name, data, engine or ("plain" if data == "demo" else "fast"), folder, inputs)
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

    def figure(self, figure: go.Figure, name: str, **about: bool) -> go.Figure:
        """`Results.figure`, with this run's `basemap`."""
        return super().figure(self._with_tiles(figure), name, **about)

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


def start(name: str, notebook: dict[str, Any], *, datasets: Sequence[str] = ()) -> Run:
    """Check the parameters among a notebook's ``globals()``, and begin its `Run` with those that every run takes."""
    check_in_notebook(notebook)
    own = {key: notebook.get(key) for key in OWN_FILES}
    reading = {key: notebook[key] for key in READING if key in notebook}
    common = {key: notebook[key] for key in ("data", "out_dir", "engine", "basemap") if key in notebook}
    return Run(name, datasets=datasets, own=own, reading=reading, **common)
