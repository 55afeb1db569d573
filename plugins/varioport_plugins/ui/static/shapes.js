// Turns a layer of the server into Leaflet shapes.

import { label, text } from "./text.js";

const TASK = "#c2185b";
const FLIGHTS = ["#e4572e", "#1f7a8c", "#7b4fc9", "#c98a00", "#2e8b57", "#b5446e"];
const SMOOTH = 0.5; // by default, circles are drawn with corners that they do not have
const MOST_LABELS = 60;
const AIRSPACE = {
  plain: (colour) => ({ color: colour, weight: 1.3, fillOpacity: 0.04 }),
  faint: (colour) => ({ color: colour, weight: 0.8, opacity: 0.45, fill: false }),
  held: (colour) => ({ color: colour, weight: 2, fillOpacity: 0.08 }),
  missing: () => ({ color: "#3d434b", weight: 1.6, dashArray: "3 5", fillOpacity: 0.06 }),
};

const told = (shape, words) => shape.bindTooltip(() => text(words), { sticky: true });
const dot = (at, fillColor) => L.circleMarker(at, { radius: 4, color: "#fff", weight: 1.5, fillColor, fillOpacity: 1 });

function route({ name, points, zones, shortest }) {
  const course = L.polyline(points.map((point) => point.at), { color: TASK, weight: shortest ? 1.2 : 2.5, dashArray: "6 6" });
  return [
    ...zones.map((zone) => told(L.polygon(zone.line, { color: TASK, weight: 1.6, fillOpacity: 0.08, smoothFactor: SMOOTH }), zone.name)),
    told(course, name),
    ...(shortest ? [told(L.polyline(shortest, { color: TASK, weight: 3 }), `${name}: shortest way`)] : []),
    ...points.map((point) => told(dot(point.at, TASK), point.name)),
  ];
}

export function shapesOf(data, look, number) {
  const flight = { color: FLIGHTS[number % FLIGHTS.length], weight: 2, opacity: look === "faint" ? 0.35 : 0.9 };
  const points = [...data.waypoints, ...data.routes.flatMap((each) => each.points)];
  const named = new Map(points.map((point) => [String(point.at), point]));
  return L.featureGroup([
    ...data.airspaces.map((each) => told(
      L.polygon(each.ring, { ...AIRSPACE[look](each.colour), smoothFactor: SMOOTH }),
      look === "missing" ? `Left out: ${each.name}` : each.name)),
    ...data.tracks.map((each) => told(L.polyline(each.lines, flight), each.name)),
    ...data.waypoints.map((each) => told(dot(each.at, "#22303c"), each.name)),
    ...data.routes.flatMap(route),
    ...(named.size > MOST_LABELS ? [] : [...named.values()].map((each) => label(each.at, each.name, "point", "markerPane"))),
  ]);
}

export function ringsOf({ site, complete }) {
  const quiet = { fill: false, interactive: false, smoothFactor: SMOOTH };
  return L.layerGroup([
    ...(site?.radius ? [L.circle(site.at, { ...quiet, radius: site.radius, color: "#16283f", weight: 1.2 })] : []),
    ...(complete ? [L.polygon(complete, { ...quiet, color: "#12805c", weight: 3.5 })] : []),
    ...(site ? [dot(site.at, "#16283f").setRadius(7)] : []),
  ]);
}
