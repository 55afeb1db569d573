// Keeps the map in step with the scene that the server describes.

import { addBackground } from "./background.js";
import { Barogram } from "./barogram.js";
import { ringsOf, shapesOf } from "./shapes.js";
import { thinLabels } from "./text.js";

const FRAMING = { padding: [28, 28], maxZoom: 14, animate: false };
const load = (url) => fetch(url).then((answer) => (answer.ok ? answer.json() : null));

export class Chart {
  drawn = new Map();
  queue = Promise.resolve();

  constructor(map, credit) {
    this.map = map;
    this.barogram = new Barogram(map, document.querySelector(".barogram"));
    map.attributionControl.setPrefix(false).addAttribution(credit);
    L.control.scale({ imperial: false, maxWidth: 120 }).addTo(map);
    new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());
    map.on("zoomend", () => thinLabels(map));
    addBackground(map);
  }

  // Scenes are drawn one at a time, and one that is outdated before its turn is passed over.
  show(scene) {
    this.newest = scene;
    this.queue = this.queue.then(() => scene === this.newest && this.draw(scene)).catch(console.error);
  }

  async draw(scene) {
    await Promise.all([this.drawLayers(scene.layers), this.drawFlight(scene.flight)]);
    this.rings?.remove();
    this.rings = ringsOf(scene).addTo(this.map);
    this.frame(scene);
    thinLabels(this.map);
    const { dataset } = this.map.getContainer();
    for (const kind of ["airspaces", "tracks", "routes", "waypoints"]) {
      dataset[kind] = [...this.drawn.values()].reduce((sum, layer) => sum + layer.data[kind].length, 0);
    }
    dataset.picking = scene.picking;
    dataset.complete = Boolean(scene.complete);
  }

  async drawLayers(layers) {
    const keys = layers.map(({ url, look }) => `${look} ${url}`);
    const known = new Map([...this.drawn.values()].map((layer) => [layer.url, layer.data]));
    const contents = await Promise.all(layers.map(({ url }) => known.get(url) ?? load(url)));
    for (const [key, layer] of this.drawn) {
      if (keys.includes(key)) continue;
      layer.shapes.remove();
      this.drawn.delete(key);
    }
    layers.forEach(({ url, look }, index) => {
      const [key, data] = [keys[index], contents[index]];
      if (this.drawn.has(key)) this.drawn.get(key).shapes.bringToFront();
      else if (data) this.drawn.set(key, { url, data, shapes: shapesOf(data, look, index).addTo(this.map) });
    });
  }

  async drawFlight(url) {
    if (url !== this.flightUrl) this.barogram.show(url && (await load(url)));
    this.flightUrl = url;
    this.barogram.line?.invoke("bringToFront");
  }

  // The view moves only when the subject changes, so that it stays where the user has put it.
  frame({ site, layers }) {
    const subjects = layers.filter((layer) => layer.framed).map((layer) => layer.url);
    const key = JSON.stringify([site, subjects]);
    if (key === this.framed) return;
    this.framed = key;
    this.map.invalidateSize();
    const bounds = site ? L.latLng(site.at).toBounds(2 * (site.radius || 50000)) : L.latLngBounds([]);
    for (const { url, shapes } of this.drawn.values()) if (subjects.includes(url)) bounds.extend(shapes.getBounds());
    if (bounds.isValid()) this.map.fitBounds(bounds, FRAMING);
  }
}
