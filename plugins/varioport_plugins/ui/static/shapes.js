// Turns the server's layers into Leaflet shapes.

import { colour, label, text } from "./text.js";

const TASK = "#c2185b";
const SELECTED = "#e07b00";
const UNCOVERED = "#c98a00";
const FLIGHTS = ["#e4572e", "#1f7a8c", "#7b4fc9", "#c98a00", "#2e8b57", "#b5446e"];
const SMOOTH = 0.5; // by default, circles are drawn with corners that they do not have
const QUIET = { interactive: false, smoothFactor: SMOOTH };
const MOST_LABELS = 60;
const AIRSPACE = {
  plain: (color) => ({ color, weight: 1.3, fillOpacity: 0.04 }),
  faint: (color) => ({ color, weight: 0.8, opacity: 0.45, fill: false }),
  held: (color) => ({ color, weight: 2, fillOpacity: 0.08 }),
  missing: () => ({ color: colour("soft"), weight: 1.6, dashArray: "3 5", fillOpacity: 0.06 }),
};

const told = (shape, words) => shape.bindTooltip(() => text(words), { sticky: true });
const dot = (at, fillColor) => L.circleMarker(at, { radius: 4, color: colour("surface"), weight: 1.5, fillColor, fillOpacity: 1 });

function route({ name, points, zones, shortest }, words) {
  const course = L.polyline(points.map((point) => point.at), { color: TASK, weight: shortest ? 1.2 : 2.5, dashArray: "6 6" });
  return [
    ...zones.map((zone) => told(L.polygon(zone.line, { color: TASK, weight: 1.6, fillOpacity: 0.08, smoothFactor: SMOOTH }), zone.name)),
    told(course, name),
    ...(shortest ? [told(L.polyline(shortest, { color: TASK, weight: 3 }), `${name} · ${words.shortest}`)] : []),
    ...points.map((point) => told(dot(point.at, TASK), point.name)),
  ];
}

export function shapesOf(data, look, number, words) {
  const flight = { color: FLIGHTS[number % FLIGHTS.length], weight: 2, opacity: look === "faint" ? 0.35 : 0.9 };
  const points = [...data.waypoints, ...data.routes.flatMap((each) => each.points)];
  const named = new Map(points.map((point) => [String(point.at), point]));
  const [ink, leftOut] = [colour("ink"), AIRSPACE.missing()];
  return L.featureGroup([
    ...data.airspaces.map((each) => told(
      L.polygon(each.ring, { ...(look === "missing" ? leftOut : AIRSPACE[look](each.colour)), smoothFactor: SMOOTH }),
      [...(look === "missing" ? [words.leftOut] : []), each.name, ...each.facts].join(" · "))),
    ...data.tracks.map((each) => told(L.polyline(each.lines, flight), each.name)),
    ...data.waypoints.map((each) => told(dot(each.at, ink), each.name)),
    ...data.routes.flatMap((each) => route(each, words)),
    ...(named.size > MOST_LABELS ? [] : [...named.values()].map((each) => label(each.at, each.name, "point", "markerPane"))),
  ]);
}

function hatching() {
  const tile = Object.assign(document.createElement("canvas"), { width: 10, height: 10 });
  const pen = Object.assign(tile.getContext("2d"), { fillStyle: `${UNCOVERED}18`, strokeStyle: `${UNCOVERED}90` });
  pen.fillRect(0, 0, 10, 10);
  pen.stroke(new Path2D("M0 10L10 0"));
  return pen.createPattern(tile, "repeat");
}

// The site's radius, the ring of complete coverage, and the land that the files do not cover.
export function areasOf(site, ring, uncovered) {
  return L.layerGroup([
    ...(uncovered ? [L.polygon(uncovered, { ...QUIET, stroke: false, fillColor: hatching(), fillOpacity: 1 })] : []),
    ...(site?.radius ? [L.circle(site.at, { ...QUIET, fill: false, radius: site.radius, color: colour("ink"), weight: 1.2 })] : []),
    ...(ring ? [L.polygon(ring, { ...QUIET, fill: false, color: colour("ring"), weight: 3.5 })] : []),
  ]);
}

export function pin(at, words, className, options) {
  const icon = L.divIcon({ html: text(words), className: `pin ${className}`, iconSize: [20, 20] });
  return L.marker(at, { icon, keyboard: false, ...options });
}

// What a row has selected. Two places get a line with its caption between them.
export function highlightOf(data, { places, caption }) {
  const look = { ...QUIET, color: SELECTED, weight: 5, fillOpacity: 0.15 };
  const points = [...places, ...(data?.waypoints ?? []).map(({ at, name }) => ({ at, label: name }))];
  const ends = places.map((place) => place.at);
  const isLower = (point) => points.length === 2 && point === points[Number(points[0].at[0] >= points[1].at[0])];
  return L.featureGroup([
    ...(data?.airspaces ?? []).map((each) => L.polygon(each.ring, look)),
    ...(data?.routes ?? []).map((each) => L.polyline(each.points.map((point) => point.at), look)),
    ...(data?.tracks ?? []).map((each) => L.polyline(each.lines, look)),
    ...(ends.length > 1 ? [L.polyline(ends, { ...look, weight: 3, dashArray: "5 6" })] : []),
    ...points.map((each) => pin(each.at, each.label, isLower(each) ? "selected below" : "selected", { interactive: false })),
    ...(caption ? [label(L.latLngBounds(ends).getCenter(), caption, "caption", "tooltipPane")] : []),
  ]);
}
