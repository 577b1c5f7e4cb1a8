"""`Run`: what a notebook uses to read its inputs and to hand in its figures, tables and claims."""

import html
import inspect
import math
import os
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import plotly.io as pio

from ridekit import __version__
from ridekit import data as sources
from ridekit.checks import DataWarning, InputError, check_choice
from ridekit.city import Network, RoadNetwork, StraightLines
from ridekit.data.datasets import dataset_folder, describe_dataset
from ridekit.data.demo.streets import is_invented
from ridekit.plots.ground import tile_address
from ridekit.plots.maps import Map
from ridekit.plots.readings import readings_chart
from ridekit.workbook.claims import SHARED, Claim, Rule
from ridekit.workbook.ledger import Ledger
from ridekit.workbook.live import SHARED_MACHINE, explore
from ridekit.workbook.provenance import describe_input, peak_memory_mb
from ridekit.workbook.readings import Readings
from ridekit.workbook.stored import write_info
from ridekit.workbook.tables import flatten, write_csv, write_latex

LATEX_ROWS = 200  # a longer table is data, not something to typeset


class Run:
    """One execution of a notebook.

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
        self._own, self._reading = given, dict(reading or {})
        self._ledger = Ledger()
        self._drawn = ""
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
            for part in ("tables", "figures"):
                (self.folder / part).mkdir(parents=True, exist_ok=True)
        self._save()
        pio.renderers.default = os.environ.get("PLOTLY_RENDERER") or "plotly_mimetype"
        pd.options.display.max_colwidth = None
        pd.options.display.max_rows = 100
        pd.options.display.max_columns = 30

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
        own = html.escape(own, quote=False) + self._drawn
        return {"demo": "synthetic city", "paper": paper, "own": own}[self.data]

    def roads(self, paper: str | None = None, *, weight: str = "length") -> Network:
        """The user's `network`, the network of the data set `paper`, or the demo city's. Otherwise straight lines."""
        if "network" in self._own:
            return self.read_network(self._own["network"], weight=weight)
        if self.data == "demo":
            return sources.demo_city().network if weight == "length" else sources.demo_city().network_by_time
        if self.data == "own" or paper is None:
            return StraightLines()
        network = sources.paper_network(paper, weight=weight)
        print(*network.notes, sep="\n")
        return network

    def read_network(self, source: Any, **options: Any) -> Network:
        """`ridekit.read_network`, printing what was filled in or left out."""
        return self._call_reader(sources.read_network, source, options)

    def read(self, kind: str, source: Any, **options: Any) -> pd.DataFrame:
        """Read ``trips``, ``tracks``, ``diaries`` or ``places``, printing the counts of rows left out.

        Those rows go to the table ``rejected``, each with its reason.
        """
        check_choice("kind", kind, ["trips", "tracks", "diaries", "places"])
        reader = getattr(sources, f"read_{kind}")
        table, rejected = self._call_reader(reader, source, options | {"return_rejected": True})
        self.reject(kind, rejected)
        if table.attrs.get("drawn"):
            self._drawn = ", partly drawn"
        return table

    def demand(self, network: Network, *, count: int) -> pd.DataFrame:
        """Timed trips: the user's `trips` or `diaries`, or `count` synthetic ones on the demo city or `network`."""
        seed = self._reading.get("seed", 0)
        if "trips" in self._own and "diaries" in self._own:
            raise InputError("Both trips and diaries name a file. Give one or the other.")
        if "trips" in self._own:
            return self.read("trips", self._own["trips"], network=network)
        if "diaries" in self._own:
            from ridekit.compare import diary_trips

            return diary_trips(self.read("diaries", self._own["diaries"], network=network))
        if self.data == "demo":
            return sources.demo_city(seed=seed).trips(count)
        if not isinstance(network, RoadNetwork):
            raise InputError(f"Only {' and '.join(self._own)} is given. Give trips, diaries or a network too.")
        trips = sources.draw_trips(network, count, seed=seed, profile=self._reading.get("profile"))
        print(trips.attrs["drawn"])
        self._drawn = ", synthetic"
        return trips

    def summary(self, sentences: Sequence[str]) -> None:
        """Show a run's answer in words, and keep it as the table ``summary``."""
        from IPython.display import display

        self.table(pd.DataFrame({"summary": sentences}), "summary", publish=True)
        paragraphs = "".join(f"<p>{html.escape(html.unescape(sentence))}</p>" for sentence in sentences)
        display({"text/html": f"<blockquote>{paragraphs}</blockquote>", "text/plain": "\n".join(sentences)}, raw=True)

    def _call_reader(self, reader: Callable[..., Any], source: Any, options: dict[str, Any]) -> Any:
        takes = inspect.signature(reader).parameters
        shared = {name: value for name, value in self._reading.items() if name in takes and value is not None}
        with _printed_warnings():
            return reader(source, **(shared | options))

    def reject(self, kind: str, rows: pd.DataFrame) -> None:
        """Add `rows` of the input `kind`, which were left out, to the table ``rejected``."""
        if len(rows):
            self.rejected[kind] = rows
            self.table(pd.concat(self.rejected, names=["input", None]).droplevel(1), "rejected")

    def figure(self, figure: go.Figure, name: str, *, publish: bool = True, aggregates: bool = False) -> go.Figure:
        """Save `figure` as ``figures/NAME``, and return it for the notebook to show.

        ``publish=False`` keeps a picture of individual trips or people out of a recorded run. `aggregates` says that
        every mark is a mean, count or quantile, and none a single trip, fix or person. Only then does a recorded run
        keep the chart's JSON, for ``ridekit export``.
        """
        _check_name(name)
        meta = figure.layout.meta if isinstance(figure.layout.meta, dict) else {}
        self._with_tiles(figure).update_layout(meta=meta | {"name": name})
        if self.folder:
            figure.write_json(self.folder / "figures" / f"{name}.json")
            figure.write_html(self.folder / "figures" / f"{name}.html", include_plotlyjs="directory", div_id=name)
        self._info["figures"][name] = {"publish": publish, "aggregates": aggregates}
        self._save()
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
        Only such tables are copied into a recorded run. `timing` names the columns that depend on the machine's speed,
        which ``ridekit verify`` passes over.
        """
        _check_name(name)
        for column in timing:
            check_choice("A timing column", column, flatten(table.head(0)).columns)
        if self.folder:
            flat = flatten(table)
            text = write_csv(flat, self.folder / "tables" / f"{name}.csv")
            if len(flat) <= LATEX_ROWS:
                write_latex(flat, self.folder / "tables" / f"{name}.tex")
            self._info["tables"][name] = {"publish": publish, "text_columns": text, "timing_columns": list(timing)}
        self._save()
        return table

    def claim(
        self,
        id: str,
        claim: str,
        *,
        source: str,
        paper: float,
        ours: float,
        rule: Rule,
        unit: str = "",
        example: bool = False,
        stand_in: str = "",
        tested: bool = True,
        timing: bool = False,
        note: str = "",
        cause: str = "",
        untested: str = "",
        headline: bool = False,
    ) -> None:
        """Hold one of the paper's claims against our value. `rule` gives the verdict.

        Parameters
        ----------
        paper, ours
            Numbers: shares from 0 to 1, yes and no as 1 and 0. `ours` is NaN when we have no value.
        unit
            Of both values. ``share`` is shown as a percentage, and ``yes/no`` as a word.
        example
            The claim rests on what the paper prints, so it gets a verdict whatever the run's data.
        stand_in
            What replaces an input that the authors had and we lack.
        tested
            False when the run is no test of the claim: a subset, or settings other than the paper's.
        timing
            `ours` is a measured time or a ratio of times, so it varies from run to run.
        cause
            What moves our value, and by how much, from values of this run. It joins the note only when the verdict
            is ``differs``. `readings` or `cause` can give it later.
        untested
            Why no run of ours could decide the claim, such as that it holds by construction.
        headline
            One of the paper's main results, which `readings` must run. The first leads the scorecard.
        """
        paper, ours = (math.nan if value is None else float(value) for value in (paper, ours))
        tested = bool(tested) and not untested and (example or self.data == "paper")
        data, notes = "paper" if example else self.data, [untested, note.strip()]
        if stand_in and data == "paper":
            data = "stand-in"
            notes.append(f"Stand-in: {stand_in.rstrip('.')}.")
        if timing and os.environ.get(SHARED_MACHINE):
            notes.append(SHARED)
        note = " ".join(filter(None, notes))
        self._ledger.add(id, Claim(claim, source, paper, ours, unit, rule, data, tested, note, cause, timing, headline))
        self._save()

    def cause(self, id: str, cause: str) -> None:
        """Give a claim its cause, once the experiment that measures it has run."""
        self._ledger.find(id).cause = cause
        self._save()

    def agree(self, same: bool, sample: str) -> None:
        """Say whether the notebook's method and the fast engine gave the `same` results on `sample`.

        If not, the fast engine would hide the reader's edit, so that run stops. A plain one goes on without verdicts.
        """
        if not same and self.engine == "fast":
            raise InputError(
                f"The method cells and the fast engine disagree on {sample}, and the fast engine cannot follow an "
                'edit. To run the method as it stands here, set engine = "plain".'
            )
        self._ledger.agreement[sample] = bool(same)
        self._save()
        if same:
            print(f"The method above and the fast engine agree on {sample}.")
        else:
            print(
                f"The method above and the fast engine disagree on {sample}. Yours runs, and no claim gets a verdict."
            )

    def readings(
        self,
        measure: Callable[..., Mapping[str, float]],
        choices: Mapping[str, Sequence[str]],
        *,
        hindsight: Mapping[str, Sequence[str]] | None = None,
    ) -> pd.DataFrame:
        """Run claims under every combination of `choices`, and return a row a reading and a column a claim.

        Headline claims go to the table ``headline_readings``. Any claim that has no cause gets the one measured here.

        Parameters
        ----------
        measure
            Takes one option of each choice, by keyword, and returns our value for each of some claims, by id. NaN
            says that this reading is no test of that claim.
        choices
            The options of each thing that the paper leaves open. The first is the default, on which the claim was made.
        hindsight
            The options that we thought of only after seeing a result.
        """
        readings = Readings.measured(measure, choices, hindsight or {})
        self._ledger.add_readings(readings)
        self._save()
        if rows := [readings.rows(id, claim) for id, claim, readings in self._ledger.headlines()]:
            self.table(pd.concat(rows, ignore_index=True), "headline_readings", publish=True)
        return readings.values

    def readings_figure(self, title: str) -> go.Figure:
        """The figure ``headline_readings``: each headline claim under all its readings."""
        panels = [readings.panel(id, claim) for id, claim, readings in self._ledger.headlines()]
        if not panels:
            raise InputError("No headline claim has readings yet. Pass headline=True to claim, and then call readings.")
        return self.figure(readings_chart(title, panels), "headline_readings", aggregates=True)

    def keep(self, **facts: float | str) -> None:
        """Keep values that are no claim, for the prose of `ridekit.recorded` to quote."""
        self._info["facts"] |= {
            name: value if isinstance(value, str) else float(value) for name, value in facts.items()
        }
        self._save()

    def verdicts(self, *prefixes: str) -> pd.DataFrame:
        """In short, the claims whose source or id starts with one of `prefixes`: to show below their experiment."""
        return self._ledger.in_short(prefixes)

    def claims(self, *, timing: bool = False) -> pd.DataFrame:
        """The claims so far, rounded for reading: those that repeat exactly, or with `timing` those that do not."""
        return self._ledger.for_reading(timing=timing)

    def _save(self) -> None:
        if self.folder:
            write_csv(self._ledger.table(), self.folder / "claims.csv")
            timed = sorted(id for id, claim in self._ledger.claims.items() if claim.timing)
            extra = {"causes": self._ledger.causes(), "timing_claims": timed, "peak_memory_mb": peak_memory_mb()}
            write_info(self.folder, self._info | {"engine": self.engine} | extra)


def _check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w-]*", name):
        raise InputError(f"The name {name!r} cannot be a file name. Use letters, digits, _ and - only.")


@contextmanager
def _printed_warnings() -> Iterator[None]:
    with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
        yield
    for warning in caught:
        print(warning.message)
