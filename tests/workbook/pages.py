"""A page in a real browser, used with the mouse as a reader would, and a JupyterLab of our own to open in it."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest

from ridekit.workbook.live import BATCH

needs_chrome = pytest.mark.skipif(
    not any(map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), reason="no Chrome on the PATH"
)
PATIENCE_S = 300
PLOT = "document.querySelector('.ridekit-viewer .js-plotly-plot')"


class Page:
    def __init__(self, browser, address, width=1280, height=720):
        self.browser, self.address = browser, address
        screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        browser.send("Emulation.setDeviceMetricsOverride", **screen)
        browser.send("Emulation.setFocusEmulationEnabled", enabled=True)
        browser.send("Page.navigate", url=address)

    def value(self, expression):
        return self.browser.call(f"async () => ({expression})")

    def wait_for(self, expression, patience_s=PATIENCE_S):
        deadline = time.monotonic() + patience_s
        while not (found := self.value(expression)):
            assert time.monotonic() < deadline, f"The page never had {expression}"
            time.sleep(0.1)
        return found

    def box(self, selector):
        return self.value(f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()")

    def ranges(self):
        return self.value(f"[{PLOT}.layout.xaxis.range, {PLOT}.layout.yaxis.range]")

    def pixel_of(self, lon, lat):
        box, ((west, east), (south, north)) = self.box(".ridekit-viewer .nsewdrag"), self.ranges()
        x = box["left"] + box["width"] * (lon - west) / (east - west)
        return x, box["top"] + box["height"] * (north - lat) / (north - south)

    def mouse(self, kind, x, y, **more):
        self.browser.send("Input.dispatchMouseEvent", type=kind, x=x, y=y, **more)

    def click(self, x, y):
        self.mouse("mouseMoved", x, y)
        for kind in "mousePressed", "mouseReleased":
            self.mouse(kind, x, y, button="left", clickCount=1)

    def click_on(self, selector, along=0.5):
        box = self.box(selector)
        self.click(box["left"] + along * box["width"], box["top"] + box["height"] / 2)

    def show_explorer(self):
        """Scroll to it once the notebook has run, since JupyterLab draws only the cells that are in sight."""
        cells = "jupyterapp.shell.currentWidget.content.widgets"
        self.wait_for(f"{cells}.every(cell => cell.model.executionState !== 'running')")
        errors = f"{cells}.flatMap(cell => cell.model.outputs?.toJSON() ?? []).filter(output => output.evalue)"
        assert self.value(errors) == []
        explorer = f"{cells}.findIndex(cell => cell.model.sharedModel.source.includes('.explore('))"
        for _ in range(3):  # the cells above take their sizes meanwhile
            self.value(f"jupyterapp.shell.currentWidget.content.scrollToItem({explorer}, 'start')")
            self.wait_for(f"{PLOT}?.querySelector('.gtitle')")
            self.value("document.querySelector('[data-explorer]').scrollIntoView({block: 'start'})")
            time.sleep(1)


@contextmanager
def jupyterlab(browser, notebook, home, slowed=1):
    """`notebook`, set running in a JupyterLab that keeps its files in `home` and asks nothing of the internet."""
    folders = [
        "JUPYTER_RUNTIME_DIR",
        "JUPYTER_DATA_DIR",
        "JUPYTER_CONFIG_DIR",
        "JUPYTERLAB_WORKSPACES_DIR",
        "IPYTHONDIR",
    ]
    environment = {name: value for name, value in os.environ.items() if name != BATCH}
    environment |= {name: str(home / name) for name in folders}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--LabApp.expose_app_in_browser=True"]
    options += ["--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--LabApp.extension_manager=readonly", f"--ServerApp.root_dir={notebook.parent}"]
    with (home / "jupyterlab.log").open("w") as log:
        server = subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], env=environment, stderr=log)
    try:
        about = _about(server, home)
        page = Page(browser, f"{about['url']}lab/tree/{notebook.name}?token={about['token']}")
        session = "window.jupyterapp?.shell?.currentWidget?.sessionContext"
        page.wait_for(f"{session}?.kernelDisplayStatus === 'idle'")
        browser.send("Emulation.setCPUThrottlingRate", rate=slowed)
        page.value("void jupyterapp.commands.execute('notebook:run-all-cells')")
        page.wait_for(f"{session}.kernelDisplayStatus === 'busy'")
        yield page
    finally:
        for process in [*psutil.Process(server.pid).children(recursive=True), server]:
            process.kill()
        server.wait()


def _about(server, home):
    deadline = time.monotonic() + PATIENCE_S
    while server.poll() is None and time.monotonic() < deadline:
        if "is running at" in (home / "jupyterlab.log").read_text():
            time.sleep(0.2)
            for path in (home / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json"):
                return json.loads(path.read_text())
        time.sleep(0.1)
    raise AssertionError((home / "jupyterlab.log").read_text())
