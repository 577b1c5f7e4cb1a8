// Shows a plotly figure that is updated in place, and plays a plan if the figure carries one (see motion.py).
// The explorers of a notebook and the offline report both run this file, after plotly.js.

const CONFIG = { scrollZoom: true, doubleClick: false, displaylogo: false, showSendToCloud: false, typesetMath: false };
const CELL = "padding: 2px 12px; text-align: left";

function add(parent, tag, properties = {}, style = "") {
  const child = Object.assign(document.createElement(tag), properties);
  child.style.cssText = style;
  return parent.appendChild(child);
}

function plainText(text) {
  return String(text).replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

class Viewer {
  // `tell` hears of each click, and with an empty message of each new `view`.
  constructor(parent, tell = () => {}, config = {}) {
    this.root = add(parent, "div", { className: "ridekit-viewer" }, "font: 13px Helvetica, Arial, sans-serif");
    this.plot = add(this.root, "div");
    this.tell = tell;
    const home = { name: "home", title: "Reset the view", icon: Plotly.Icons.home, click: () => this.goHome() };
    this.config = { ...CONFIG, ...config, modeBarButtons: [["zoomIn2d", "zoomOut2d", home, "toImage"]] };
    // Not the click event, which does not always arrive in JupyterLab.
    this.plot.addEventListener("pointerdown", (down) => {
      const dragged = (up) => Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) > 4;
      const released = (up) => dragged(up) || this.clicked(down);
      if (down.button === 0) addEventListener("pointerup", released, { once: true, capture: true });
    });
  }

  async show(figure) {
    const first = !this.figure;
    this.figure = figure;
    this.isMap = Boolean(figure.layout.yaxis?.scaleanchor);
    const layout = { ...structuredClone(figure.layout), uirevision: "kept" };
    if (this.isMap) {
      layout.dragmode = "pan";
      if (this.view) [layout.xaxis.range, layout.yaxis.range] = structuredClone(this.view);
    }
    const before = this.player?.close();
    await Plotly.react(this.plot, structuredClone(figure.data), layout, this.config);
    if (first) {
      this.plot.on("plotly_relayout", (change) => this.moved(change));
      this.plot.on("plotly_hover", (event) => (this.hovered = event.points[0].customdata));
      this.plot.on("plotly_unhover", () => (this.hovered = undefined));
    }
    const film = figure.layout.meta?.playback;
    this.player = film && new Player(this, JSON.parse(film), before);
  }

  // New shapes, images and annotations, under the same marks.
  async lay(layers) {
    await Plotly.react(this.plot, this.plot.data, { ...this.plot.layout, ...layers }, this.config);
  }

  ranges() {
    return [[...this.plot.layout.xaxis.range], [...this.plot.layout.yaxis.range]];
  }

  moved(change) {
    if (!this.isMap || !Object.keys(change).some((key) => /^[xy]axis\.(auto)?range/.test(key))) return;
    this.view = this.ranges();
    this.tell({});
  }

  async goHome() {
    const { xaxis, yaxis } = structuredClone(this.figure.layout);
    const all = { "xaxis.autorange": true, "yaxis.autorange": true };
    await Plotly.relayout(this.plot, this.isMap ? { "xaxis.range": xaxis.range, "yaxis.range": yaxis.range } : all);
    this.view = null;
    this.tell({});
  }

  clicked(event) {
    if (!this.isMap || !event.target.classList.contains("nsewdrag")) return;
    const box = event.target.getBoundingClientRect();
    const [[west, east], [south, north]] = this.ranges();
    const degreesAPixel = [(east - west) / box.width, (north - south) / box.height];
    const lon = west + (event.clientX - box.left) * degreesAPixel[0];
    const lat = north - (event.clientY - box.top) * degreesAPixel[1];
    this.player?.followNearest(lon, lat, degreesAPixel);
    this.tell({ point: [lon, lat], id: this.hovered ?? null });
  }

  close() {
    this.player?.close();
    Plotly.purge(this.plot);
  }
}

class Player {
  // `before` is what the last player's `close` returned, so that another plan opens at the same moment.
  constructor(viewer, film, before) {
    Object.assign(this, { viewer, film });
    const width = `width: ${viewer.plot.layout.width}px; max-width: 100%; box-sizing: border-box`;
    const bar = add(viewer.root, "div", {}, `${width}; display: flex; gap: 10px; align-items: center; padding: 4px 10px`);
    viewer.root.prepend((this.bar = bar)); // below the map, it would be out of a laptop's window
    this.button = add(bar, "button", { className: "play", textContent: "Play" }, "width: 60px");
    this.slider = add(bar, "input", { type: "range", max: film.end_s, step: "any", ariaLabel: "time" }, "flex: 1");
    this.clock = add(bar, "span", { className: "clock" }, "font-variant-numeric: tabular-nums");
    this.speed = add(bar, "select", { ariaLabel: "speed" });
    for (const speed of [10, 30, 60, 180]) this.speed.add(new Option(`${speed}×`, speed, false, speed === 30));
    this.chooser = add(bar, "select", { className: "follow", ariaLabel: "car to follow" }, "max-width: 160px");
    this.chooser.add(new Option("follow a car…", ""));
    film.cars.forEach((car, number) => this.chooser.add(new Option(`car ${car.id}`, number)));
    this.timetable = add(viewer.root, "div", { className: "timetable" }, `${width}; max-height: 170px; overflow-y: auto`);
    this.timetable.style.position = "relative";

    this.button.onclick = () => (this.playing ? this.pause() : this.play());
    this.slider.oninput = () => this.goTo(Number(this.slider.value));
    this.chooser.onchange = () => this.follow(film.cars[this.chooser.value]);
    this.now = before?.clock_s === film.clock_s ? Math.min(before.now, film.end_s) : film.still_s;
    this.goTo(this.now);
  }

  close() {
    this.pause();
    this.bar.remove();
    this.timetable.remove();
    return { now: this.now, clock_s: this.film.clock_s };
  }

  pause() {
    this.playing = false;
    this.button.textContent = "Play";
  }

  async play() {
    const turn = (this.playing = {});
    this.button.textContent = "Pause";
    if (this.now >= this.film.end_s) this.now = 0;
    let last = performance.now();
    while (this.playing === turn && this.bar.isConnected && this.now < this.film.end_s) {
      const passed_s = Math.min(performance.now() - last, 500) / 1000; // a hidden tab gets no frames
      last = performance.now();
      await this.goTo(Math.min(this.now + passed_s * this.speed.value, this.film.end_s));
      await new Promise(requestAnimationFrame);
    }
    if (this.playing === turn) this.pause();
  }

  time(seconds) {
    return new Date(1000 * (this.film.clock_s + seconds)).toISOString().slice(11, 19);
  }

  // Where a car is now, or nothing if it is not on the road.
  place(car) {
    const next = car.time_s.findIndex((time) => time > this.now);
    if (next === 0 || (next < 0 && !car.stays)) return undefined;
    if (next < 0) return { lon: car.lon.at(-1), lat: car.lat.at(-1), aboard: car.aboard.at(-1) };
    const share = (this.now - car.time_s[next - 1]) / (car.time_s[next] - car.time_s[next - 1]);
    const between = (values) => values[next - 1] + share * (values[next] - values[next - 1]);
    return { lon: between(car.lon), lat: between(car.lat), aboard: car.aboard[next - 1] };
  }

  // The marks of each trace after the first: the ring, those who wait, the refused, and the cars by their load.
  marks() {
    const marks = this.viewer.plot.data.slice(1).map(() => []);
    const people = (count) => (count === 1 ? "1 person" : `${count} people`);
    for (const wait of this.film.waits) {
      if (this.now < wait.ready_s || this.now >= wait.until_s) continue;
      const minutes = (seconds) => `${(seconds / 60).toFixed(1)} min`;
      const state = wait.refused
        ? `refused at ${this.time(wait.ready_s)}`
        : `has waited ${minutes(this.now - wait.ready_s)} of ${minutes(wait.until_s - wait.ready_s)}`;
      const text = `trip ${plainText(wait.id)}, ${people(wait.party)}<br>${state}`;
      marks[wait.refused ? 2 : 1].push({ ...wait, text });
    }
    for (const car of this.film.cars) {
      const place = this.place(car);
      if (!place) continue;
      const text = `car ${plainText(car.id)}<br>${people(place.aboard)} aboard`;
      marks[Math.min(3 + place.aboard, marks.length - 1)].push({ ...place, text });
      if (car === this.followed) marks[0].push(place);
    }
    return marks;
  }

  async goTo(now) {
    this.now = this.slider.value = now;
    this.clock.textContent = this.time(now);
    const marks = this.marks();
    const column = (rows, name) => (rows.length ? rows.map((row) => row[name]) : [null]);
    const trace = (rows) => ({ x: column(rows, "lon"), y: column(rows, "lat"), hovertext: column(rows, "text") });
    const data = marks.map(trace);
    data.unshift({ x: this.followed?.lon ?? [null], y: this.followed?.lat ?? [null] });
    this.markTimetable();
    await this.keepInView(marks[0][0]);
    const atOnce = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
    await Plotly.animate(this.viewer.plot, { data }, atOnce).catch(() => {}); // a later frame came first
  }

  async keepInView(place) {
    if (!place) return;
    const [x, y] = this.viewer.ranges();
    const inside = ([low, high], value) => Math.abs(value - (low + high) / 2) < 0.45 * (high - low);
    if (inside(x, place.lon) && inside(y, place.lat)) return;
    const around = ([low, high], value) => [value - (high - low) / 2, value + (high - low) / 2];
    const centred = { "xaxis.range": around(x, place.lon), "yaxis.range": around(y, place.lat) };
    await Plotly.relayout(this.viewer.plot, centred);
  }

  followNearest(lon, lat, degreesAPixel) {
    let [nearest, least] = [undefined, 20];
    for (const car of this.film.cars) {
      const place = this.place(car);
      const pixels = place && Math.hypot((place.lon - lon) / degreesAPixel[0], (place.lat - lat) / degreesAPixel[1]);
      if (place && pixels < least) [nearest, least] = [car, pixels];
    }
    this.follow(nearest);
  }

  follow(car) {
    this.followed = car;
    this.chooser.value = car ? this.film.cars.indexOf(car) : "";
    this.timetable.replaceChildren();
    if (car) {
      const table = add(this.timetable, "table", {}, "border-collapse: collapse; margin: 4px 10px; width: auto");
      const rows = car.timetable.map(([seconds, ...rest]) => [this.time(seconds), ...rest]);
      for (const [number, cells] of [[`car ${car.id}`, "what", "trip", "people aboard"], ...rows].entries()) {
        const row = table.insertRow();
        for (const cell of cells) add(row, number ? "td" : "th", { textContent: cell }, CELL);
      }
      table.rows[0].style.cssText = "position: sticky; top: 0; background: white; color: #222";
    }
    const onTheRoad = !car || this.place(car);
    this.goTo(onTheRoad ? this.now : Math.min(Math.max(car.time_s[0], 0), this.film.end_s));
  }

  // The next stop is shaded, and scrolled to.
  markTimetable() {
    const next = this.followed?.timetable.findIndex(([seconds]) => seconds > this.now);
    [...this.timetable.querySelectorAll("tr")].slice(1).forEach((row, number) => {
      if (number === next && !row.style.background) this.timetable.scrollTop = row.offsetTop - 70;
      row.style.background = number === next ? "rgba(213, 94, 0, 0.2)" : "";
    });
  }
}
