const TALLEST_PX = 1080; // of a figure, on a printed page

// A table that is too wide gets smaller type, and failing that becomes a list. A figure or an equation shrinks.
function fitToPage() {
  const room = (document.querySelector("main") ?? document.body).clientWidth;
  for (const table of document.querySelectorAll("main table:not(.timetable table)")) {
    const headings = [...table.querySelectorAll("thead th")].map((cell) => cell.textContent);
    for (const cell of table.querySelectorAll("td")) cell.dataset.heading ??= headings[cell.cellIndex] ?? "";
    for (const look of ["", "tight", "listed"]) {
      table.className = look;
      if (table.offsetWidth <= room) break;
    }
  }
  for (const box of document.querySelectorAll(".scaled")) {
    box.style.zoom = "";
    box.style.zoom = Math.min(1, room / Math.max(box.scrollWidth, 1), TALLEST_PX / Math.max(box.offsetHeight, 1));
  }
}

// Where there is no mouse, a swipe must scroll the page and not zoom the chart.
function showInReport(script, figure) {
  const box = script.previousElementSibling;
  const still = innerWidth < 780 || matchMedia("(pointer: coarse)").matches;
  box.style.width = `${figure.layout.width ?? 760}px`;
  const config = { staticPlot: still, displaylogo: false, showSendToCloud: false };
  const drawn = figure.layout.meta?.playback
    ? new Viewer(box, () => {}, { staticPlot: still }).show(figure)
    : Plotly.newPlot(box, figure.data, figure.layout, config);
  drawn.then(() => document.readyState === "complete" && fitToPage());
}

addEventListener("load", fitToPage);
addEventListener("resize", fitToPage);
