// The chosen flight: its height over time, and its line on the map, with one cursor for both.

import { text } from "./text.js";

const MARGIN = { left: 52, right: 12, top: 10, bottom: 20 };
const NEAR = 30; // pixels from the line, within which the map moves the cursor
const clock = (seconds) => new Date(seconds * 1000).toISOString().slice(11, 19);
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
  constructor(map, element) {
    Object.assign(this, { map, element, canvas: document.createElement("canvas"), readout: text("", "readout") });
    this.cursor = L.circleMarker([0, 0], { radius: 7, color: "#fff", weight: 2, fillColor: "#16283f", fillOpacity: 1, interactive: false });
    element.append(this.readout, this.canvas);
    new ResizeObserver(() => this.draw()).observe(this.canvas);
    this.canvas.addEventListener("pointermove", (event) => this.point(this.fixAt(event.offsetX)));
    this.canvas.addEventListener("click", (event) => map.panTo(this.flight.places[this.fixAt(event.offsetX)]));
    map.on("mousemove click", (event) => this.follow(event));
  }

  show(flight) {
    this.line?.remove();
    this.cursor.remove();
    this.flight = flight;
    this.index = null;
    this.element.classList.toggle("open", Boolean(flight?.heights));
    if (!flight) return;
    const stretch = (first, last) => flight.places.slice(first, last + 1);
    const line = (places, color, weight, opacity = 1) => L.polyline(places, { color, weight, opacity, interactive: false });
    this.line = L.layerGroup([
      ...flight.marks.map((mark) => line(stretch(Math.max(mark.first - 1, 0), mark.last + 1), markColour(mark), 16, 0.45)),
      ...flight.colours.map(({ colour, runs }) => line(runs.map((run) => stretch(...run)), colour, 3)),
    ]).addTo(this.map);
    this.readout.textContent = flight.name;
    if (flight.heights) [this.along, this.up] = [range(flight.times), range(flight.heights)];
    this.draw();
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
    const { timed, times, heights, climbs, places, marks } = this.flight;
    this.index = index;
    this.cursor.setLatLng(places[index]).addTo(this.map).bringToFront();
    this.readout.textContent = [
      timed && `${clock(times[index])} UTC`,
      heights[index] !== null && `${heights[index]} m`,
      climbs && `${climbs[index] > 0 ? "+" : ""}${climbs[index].toFixed(1)} m/s`,
      ...marks.filter((mark) => mark.first <= index && index <= mark.last).map((mark) => mark.name),
    ].filter(Boolean).join("  ·  ");
    this.draw();
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!this.flight?.heights || !width) return;
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = this.canvas.getContext("2d");
    const { timed, times, heights, marks, bands } = this.flight;
    const floor = height - MARGIN.bottom;
    const box = (colour, ...sides) => Object.assign(pen, { fillStyle: colour }).fillRect(...sides);
    const write = (words, textAlign, x, y) => Object.assign(pen, { fillStyle: "#5b6878", textAlign }).fillText(words, x, y);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "11px Roboto, sans-serif";
    for (const level of ticks(...this.up, [10, 50, 100, 250, 500, 1000, 2000, 5000], height / 30)) {
      box("#e3e8ee", MARGIN.left, this.y(level), width - MARGIN.left - MARGIN.right, 1);
      write(`${level} m`, "right", MARGIN.left - 6, this.y(level) + 4);
    }
    for (const time of timed ? ticks(...this.along, [60, 300, 600, 1800, 3600, 7200, 21600], width / 70) : []) {
      write(clock(time).slice(0, 5), "center", this.x(time), height - 5);
    }
    for (const band of bands) {
      const [top, bottom] = [Math.max(this.y(band.ceiling ?? Infinity), 0), Math.min(this.y(band.floor ?? -Infinity), floor)];
      const left = this.x(times[band.first]);
      if (top < bottom) box(`${band.colour}26`, left, top, this.x(times[band.last]) - left, bottom - top);
    }
    for (const mark of marks) {
      const [left, right] = [this.x(times[mark.first]), this.x(times[mark.last])];
      box(markColour(mark), left, floor - 5, Math.max(right - left, 2), 5);
    }
    pen.beginPath();
    heights.forEach((level, index) => level !== null && pen.lineTo(this.x(times[index]), this.y(level)));
    Object.assign(pen, { strokeStyle: "#1f5fbf", lineWidth: 1.6, lineJoin: "round" }).stroke();
    pen.lineTo(this.x(this.along[1]), floor);
    pen.lineTo(MARGIN.left, floor);
    Object.assign(pen, { fillStyle: "#1f5fbf18" }).fill();
    if (this.index !== null) box("#16283f", this.x(times[this.index]), 0, 1, floor);
  }
}
