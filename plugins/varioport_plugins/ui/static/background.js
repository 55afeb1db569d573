// The offline background. It lies under the tiles, and so shows wherever they do not arrive.

import { label } from "./text.js";

const LOOKS = {
  land: { stroke: false, fillColor: "#f5f3ec", fillOpacity: 1 },
  lakes: { stroke: false, fillColor: "#cfe2f0", fillOpacity: 1 },
  islands: { stroke: false, fillColor: "#f5f3ec", fillOpacity: 1 },
  rivers: { color: "#bcd6e9", weight: 1 },
  borders: { color: "#a39cab", weight: 1.3 },
};
const MARGIN = 0.2;

export function addBackground(map) {
  map.createPane("land").style.zIndex = 100;
  map.createPane("towns").style.zIndex = 110;
  const renderer = L.canvas({ pane: "land", padding: MARGIN });
  let shown, newest;

  async function redraw(withTowns) {
    const box = map.getBounds().pad(MARGIN);
    const { x, y } = map.getSize();
    const query = new URLSearchParams({
      south: Math.max(box.getSouth(), -85), north: Math.min(box.getNorth(), 85),
      west: box.getWest(), east: box.getEast(), towns: withTowns ? Math.round((x * y) / 11000) : 0,
    });
    const request = (newest = fetch(`/basemap?${query}`).then((answer) => answer.json()));
    const found = await request.catch(() => null);
    if (request !== newest || !found?.land) return;
    const shapes = Object.entries(LOOKS).flatMap(([name, look]) =>
      found[name].map((points) => (look.fillColor ? L.polygon : L.polyline)(points, { ...look, renderer, interactive: false })));
    const towns = found.towns.map(({ name, at, large }) => label(at, name, large ? "town large" : "town", "towns"));
    shown?.remove();
    shown = L.layerGroup([...shapes, ...towns]).addTo(map);
  }

  map.on("moveend", () => redraw(true));
  redraw(false).then(() => redraw(true)); // the towns take a moment the first time
}
