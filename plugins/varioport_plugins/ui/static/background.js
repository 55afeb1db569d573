// The offline background. It lies under the tiles, and so shows wherever they do not arrive.

import { colour, label, onThemeChange } from "./text.js";

const MARGIN = 0.2;
const area = (name) => ({ stroke: false, fillColor: colour(name), fillOpacity: 1 });
const looks = () => ({
  land: area("land"),
  lakes: area("water"),
  islands: area("land"),
  rivers: { color: colour("water"), weight: 1.2 },
  borders: { color: colour("border"), weight: 1.3 },
});

// Returns the function that draws it anew.
export function addBackground(map) {
  map.createPane("land").style.zIndex = 100;
  map.createPane("hills").style.zIndex = 105;
  map.createPane("towns").style.zIndex = 110;
  const renderer = L.canvas({ pane: "land", padding: MARGIN });
  let shown, newest, hasTowns;

  async function redraw() {
    const box = map.getBounds().pad(MARGIN);
    const { x, y } = map.getSize();
    if (!x || !y) return;
    const sides = { south: Math.max(box.getSouth(), -85), north: Math.min(box.getNorth(), 85), west: box.getWest(), east: box.getEast() };
    const query = new URLSearchParams({ ...sides, towns: hasTowns ? Math.round((x * y) / 11000) : 0 });
    const request = (newest = fetch(`/basemap?${query}`).then((answer) => answer.json()));
    const found = await request.catch(() => null);
    if (request !== newest || !found?.land) return;
    const shapes = Object.entries(looks()).flatMap(([name, look]) =>
      found[name].map((points) => (look.fillColor ? L.polygon : L.polyline)(points, { ...look, renderer, interactive: false })));
    const towns = found.towns.map(({ name, at, large }) => label(at, name, large ? "town large" : "town", "towns"));
    const corners = [[sides.south, sides.west], [sides.north, sides.east]];
    const hills = found.hills ? [L.imageOverlay(`/hills?${new URLSearchParams(sides)}`, corners, { pane: "hills", alt: "" })] : [];
    shown?.remove();
    shown = L.layerGroup([...shapes, ...hills, ...towns]).addTo(map);
    if (!hasTowns) { // they take a moment the first time, so the land goes ahead
      hasTowns = true;
      redraw();
    }
  }

  map.on("moveend", redraw);
  onThemeChange(redraw);
  return redraw;
}
