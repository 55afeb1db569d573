// Keeps the map in step with the scene that the server describes.

import { addBackground } from "./background.js";
import { Barogram } from "./barogram.js";
import { clicked } from "./clicks.js";
import { areasOf, highlightOf, pin, shapesOf } from "./shapes.js";
import { onThemeChange, thinLabels } from "./text.js";

const FRAMING = { padding: [28, 28], maxZoom: 14, animate: false };
const CLOSE_UP = { padding: [90, 90], maxZoom: 13, animate: false };
const load = (url) => url && fetch(url).then((answer) => (answer.ok ? answer.json() : null));

export class MapView {
  drawn = new Map();
  queue = Promise.resolve();
  keys = {};

  constructor(map, settings) {
    const { credit, words } = settings;
    Object.assign(this, { map, words, barogram: new Barogram(map, document.querySelector(".barogram"), settings) });
    map.attributionControl.setPrefix(false).addAttribution(credit);
    L.control.zoom({ zoomInTitle: words.zoomIn, zoomOutTitle: words.zoomOut }).addTo(map);
    L.control.scale({ imperial: false, maxWidth: 120 }).addTo(map);
    this.redrawBackground = addBackground(map);
    map.on("zoomend", () => thinLabels(map));
    map.on("click", (event) => clicked(map, this.newest, [...this.drawn.values()], words, event));
    new ResizeObserver(() => this.newest && this.show(this.newest)).observe(map.getContainer());
    onThemeChange(() => this.redraw());
  }

  // Scenes are drawn one at a time, and one that is outdated before its turn is passed over.
  show(scene) {
    this.newest = scene;
    this.queue = this.queue.then(() => scene === this.newest && this.draw(scene)).catch(console.error);
  }

  redraw() {
    this.queue = this.queue.then(() => this.drawLayers([]));
    delete this.keys.areas;
    this.show(this.newest);
  }

  // Whether this part of the scene differs from when it was last asked about.
  changed(part, ...values) {
    const [before, now] = [this.keys[part], JSON.stringify(values)];
    this.keys[part] = now;
    return now !== before;
  }

  async draw(scene) {
    const container = this.map.getContainer();
    if (this.changed("flight", scene.flight)) this.barogram.show(await load(scene.flight));
    if (container.clientWidth) {
      this.map.invalidateSize({ animate: false });
      if (this.changed("layers", scene.layers) || !this.drawn.size) await this.drawLayers(scene.layers);
      await this.drawAreas(scene);
      this.drawMarkers(scene.markers);
      this.barogram.line?.invoke("bringToFront");
      this.frame(scene);
      await this.drawHighlight(scene.highlight);
      if (this.changed("terrain", scene.terrain)) this.redrawBackground();
      thinLabels(this.map);
    }
    for (const kind of ["airspaces", "tracks", "routes", "waypoints"]) {
      container.dataset[kind] = [...this.drawn.values()].reduce((sum, layer) => sum + layer.data[kind].length, 0);
    }
    Object.assign(container.dataset, {
      picking: scene.onGround, ring: Boolean(scene.ring), uncovered: Boolean(scene.uncovered), highlight: Boolean(scene.highlight),
    });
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
      else if (data) this.drawn.set(key, { url, data, shapes: shapesOf(data, look, index, this.words).addTo(this.map) });
    });
  }

  async drawAreas({ site, ring, uncovered }) {
    if (this.changed("areas", site, ring, uncovered)) {
      const areas = areasOf(site, ...(await Promise.all([ring, uncovered].map(load))));
      this.areas?.remove();
      this.areas = areas.addTo(this.map);
    }
    this.areas.invoke("bringToFront");
  }

  drawMarkers(markers) {
    if (!this.changed("markers", markers)) return;
    this.markers?.remove();
    this.markers = L.layerGroup(markers.map(({ at, label, draggable }, marker) =>
      pin(at, label, "", { draggable }).on("click dragend", ({ type, target }) =>
        emitEvent("map-used", { ...target.getLatLng(), marker, dragged: type === "dragend" })))).addTo(this.map);
  }

  async drawHighlight(highlight) {
    if (!this.changed("highlight", highlight)) return this.highlight?.bringToFront();
    this.highlight?.remove();
    const stretch = this.barogram.select(highlight?.fixes);
    this.highlight = highlight && highlightOf(await load(highlight.url), highlight).addTo(this.map);
    const bounds = stretch.length ? L.latLngBounds(stretch) : this.highlight?.getBounds();
    if (!bounds?.isValid()) return;
    this.map.fitBounds(bounds, highlight.caption ? { ...CLOSE_UP, maxZoom: 18 } : CLOSE_UP);
    this.map.getContainer().scrollIntoView({ block: "nearest" });
  }

  // The view moves only when the subject changes, so that it stays where the user has put it.
  frame({ site, layers, subject, flight }) {
    const urls = layers.filter((layer) => layer.framed).map((layer) => layer.url);
    if (!this.changed("subject", subject ?? [site, urls], Boolean(flight))) return; // a barogram takes room
    const bounds = site ? L.latLng(site.at).toBounds(2 * (site.radius || 50000)) : L.latLngBounds([]);
    for (const { url, shapes } of this.drawn.values()) if (urls.includes(url)) bounds.extend(shapes.getBounds());
    if (bounds.isValid()) this.map.fitBounds(bounds, FRAMING);
  }
}
