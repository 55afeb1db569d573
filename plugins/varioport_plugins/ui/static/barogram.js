// The chosen flight: its height over time, and its line on the map, with one cursor for both.

import { colour, onThemeChange, text } from "./text.js";

const MARGIN = { left: 60, right: 12, top: 10, bottom: 20 };
const NEAR = 30; // pixels from the line, within which the map moves the cursor
const FOOT = 0.3048;
const HEIGHT_STEPS = [10, 50, 100, 250, 500, 1000, 2000, 5000, 10000];
const TIME_STEPS = [60, 300, 600, 1800, 3600, 7200, 21600];
const markColour = (mark) => (mark.certain ? "#d7263d" : "#f0a020");

function ticks(low, high, steps, most) {
  const step = steps.find((each) => (high - low) / each <= most) ?? (high - low);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

function range(values) {
  const known = values.filter((value) => value !== null);
  return [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))];
}

function nearest(values, distance) {
  let best = 0, least = Infinity;
  values.forEach((value, index) => {
    const gap = distance(value);
    if (gap < least) [best, least] = [index, gap];
  });
  return best;
}

export class Barogram {
  constructor(map, element, { language, feet, utc, words }) {
    Object.assign(this, { language, utc, words, unit: feet ? FOOT : 1 });
    Object.assign(this, { map, element, canvas: document.createElement("canvas"), readout: text("", "readout") });
    this.cursor = L.circleMarker([0, 0], { radius: 7, color: "#fff", weight: 2, fillColor: "#16283f", fillOpacity: 1, interactive: false });
    element.append(this.readout, this.canvas);
    Object.assign(this.canvas, { role: "img", ariaLabel: words.barogram });
    onThemeChange(() => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.canvas);
    this.canvas.addEventListener("pointermove", (event) => this.point(this.fixAt(event.offsetX)));
    this.canvas.addEventListener("click", (event) => map.panTo(this.flight.places[this.fixAt(event.offsetX)]));
    map.on("mousemove click", (event) => this.follow(event));
  }

  show(flight) {
    this.line?.remove();
    this.cursor.remove();
    this.flight = flight;
    Object.assign(this, { index: null, selected: [] });
    this.element.classList.toggle("open", Boolean(flight?.heights));
    if (!flight) return;
    const stretch = (first, last) => flight.places.slice(first, last + 1);
    const line = (places, color, weight, opacity = 1) => L.polyline(places, { color, weight, opacity, interactive: false });
    this.line = L.layerGroup([
      ...flight.marks.map((mark) => line(stretch(Math.max(mark.first - 1, 0), mark.last + 1), markColour(mark), 16, 0.45)),
      ...flight.colours.map(({ colour, runs }) => line(runs.map((run) => stretch(...run)), colour, 3)),
      ...(flight.xc ? [line(flight.xc.places, flight.xc.colour, 2).setStyle({ dashArray: "8 6" })] : []),
    ]).addTo(this.map);
    this.readout.textContent = flight.name;
    if (flight.heights) [this.along, this.up] = [range(flight.times), range([...flight.heights, ...(flight.ground ?? [])])];
    this.draw();
  }

  // Marks the stretches between these pairs of the track's fixes, and returns their places.
  select(ranges = []) {
    const drawn = (fix) => nearest(this.flight.fixes, (each) => Math.abs(each - fix));
    this.selected = this.flight ? ranges.map(([first, last]) => ({ first: drawn(first), last: drawn(last) })) : [];
    const [one] = this.selected;
    if (one && this.flight.heights) this.point(Math.round((one.first + one.last) / 2));
    this.draw();
    return this.selected.flatMap(({ first, last }) => this.flight.places.slice(first, last + 1));
  }

  get offset() {
    return this.utc ? 0 : this.flight.localOffset;
  }

  clock(seconds) {
    return new Date((seconds + this.offset) * 1000).toISOString().slice(11, 19);
  }

  get zone() {
    const [hours, minutes] = [Math.floor(Math.abs(this.offset) / 3600), (Math.abs(this.offset) / 60) % 60];
    return this.offset ? `UTC${this.offset > 0 ? "+" : "-"}${hours}${minutes ? `:${minutes}` : ""}` : "UTC";
  }

  heightText(metres) {
    return `${Math.round(metres / this.unit).toLocaleString(this.language)} ${this.unit === 1 ? "m" : "ft"}`;
  }

  x(time) {
    const [first, last] = this.along;
    return MARGIN.left + ((time - first) / (last - first || 1)) * (this.canvas.clientWidth - MARGIN.left - MARGIN.right);
  }

  y(height) {
    const [low, high] = this.up;
    return MARGIN.top + ((high - height) / (high - low + 50)) * (this.canvas.clientHeight - MARGIN.top - MARGIN.bottom);
  }

  fixAt(x) {
    return nearest(this.flight.times, (time) => Math.abs(this.x(time) - x));
  }

  follow({ latlng, containerPoint }) {
    if (!this.flight?.heights) return;
    const squeeze = Math.cos((latlng.lat * Math.PI) / 180);
    const index = nearest(this.flight.places, ([lat, lon]) => (lat - latlng.lat) ** 2 + ((lon - latlng.lng) * squeeze) ** 2);
    if (this.map.latLngToContainerPoint(this.flight.places[index]).distanceTo(containerPoint) < NEAR) this.point(index);
  }

  point(index) {
    const { timed, times, heights, ground, climbs, places, marks } = this.flight;
    this.index = index;
    this.cursor.setLatLng(places[index]).addTo(this.map).bringToFront();
    this.readout.textContent = [
      timed && `${this.clock(times[index])} ${this.zone}`,
      heights[index] !== null && this.heightText(heights[index]),
      heights[index] !== null && Number.isFinite(ground?.[index]) && `${this.heightText(heights[index] - ground[index])} ${this.words.ground}`,
      climbs && `${climbs[index].toLocaleString(this.language, { minimumFractionDigits: 1, signDisplay: "exceptZero" })} m/s`,
      ...marks.filter((mark) => mark.first <= index && index <= mark.last).map((mark) => mark.name),
    ].filter(Boolean).join("  ·  ");
    this.draw();
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!this.flight?.heights || !width) return;
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = this.canvas.getContext("2d");
    const { timed, times, heights, ground, marks, bands } = this.flight;
    const floor = height - MARGIN.bottom;
    const at = (index, level) => [this.x(times[index]), Math.min(Math.max(this.y(level), 0), floor)];
    const box = (fillStyle, ...sides) => Object.assign(pen, { fillStyle }).fillRect(...sides);
    const write = (words, textAlign, x, y) => Object.assign(pen, { fillStyle: colour("soft"), textAlign }).fillText(words, x, y);
    const span = (fill, { first, last }, top, depth) => box(fill, this.x(times[first]), top, Math.max(this.x(times[last]) - this.x(times[first]), 2), depth);
    const trace = (points) => (pen.beginPath(), points.forEach((point) => pen.lineTo(...point)), pen);
    const area = (fillStyle, points) => Object.assign(trace(points), { fillStyle }).fill();
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "11px Roboto, sans-serif";
    for (const level of ticks(...this.up.map((each) => each / this.unit), HEIGHT_STEPS, height / 30)) {
      const y = this.y(level * this.unit);
      box(colour("line"), MARGIN.left, y, width - MARGIN.left - MARGIN.right, 1);
      write(this.heightText(level * this.unit), "right", MARGIN.left - 6, y + 4);
    }
    for (const time of timed ? ticks(...this.along, TIME_STEPS, width / 70) : []) {
      write(this.clock(time).slice(0, 5), "center", this.x(time), height - 5);
    }
    for (const band of bands) { // a limit that is not known leaves the band open
      const edge = (limit, open) => band.at.map((index, place) => at(index, limit?.[place] ?? open));
      area(`${band.colour}30`, [...edge(band.ceiling, Infinity), ...edge(band.floor, -Infinity).reverse()]);
    }
    if (ground) area(colour("ground"), [at(0, -Infinity), ...ground.map((level, index) => at(index, level ?? -Infinity)), at(times.length - 1, -Infinity)]);
    for (const stretch of this.selected) span("#e07b0060", stretch, 0, floor);
    for (const mark of marks) span(markColour(mark), mark, floor - 5, 5);
    trace(heights.flatMap((level, index) => (level === null ? [] : [at(index, level)])));
    Object.assign(pen, { strokeStyle: colour("accent"), lineWidth: 1.6, lineJoin: "round" }).stroke();
    if (this.index !== null) box(colour("ink"), this.x(times[this.index]), 0, 1, floor);
  }
}
