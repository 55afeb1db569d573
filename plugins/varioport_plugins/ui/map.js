// Draws Varioport's GeoJSON on the page's Leaflet map. Names are set as text, never as HTML.
window.varioportMap = (() => {
  const layers = {};
  const wanted = {};
  const TASK = "#c2185b";
  const LOOKS = {
    files: (p) => p.fill
      ? { color: p.stroke, weight: 1.5, fillOpacity: 0.1 }
      : { color: p.varioport === "route" ? TASK : "#e4572e", weight: 2.5, dashArray: p.varioport === "route" ? "6 6" : null },
    fitted: () => ({ color: "#111", weight: 2, dashArray: "5 6", fill: false }),
  };
  const dot = { radius: 4, color: "#fff", weight: 1, fillColor: "#22303c", fillOpacity: 1, dashArray: null };

  function tooltip({ name, floor, ceiling }) {
    const element = document.createElement("span");
    element.textContent = floor ? `${name}: ${floor} to ${ceiling}` : name;
    return element;
  }

  function put(map, name, layer) {
    layers[name]?.remove();
    layers[name] = layer?.addTo(map);
  }

  // Large shapes first, so that small ones lie on top and can be pointed at.
  function extent({ geometry }) {
    if (geometry.type !== "Polygon") return 0;
    const latitudes = geometry.coordinates[0].map((point) => point[1]);
    return latitudes.reduce((a, b) => Math.max(a, b)) - latitudes.reduce((a, b) => Math.min(a, b));
  }

  return {
    async show(id, name, url, zoom) {
      const map = getElement(id).map;
      wanted[name] = url;
      const features = url ? (await (await fetch(url)).json()).features : [];
      if (wanted[name] !== url) return;
      const sorted = features.map((each) => [extent(each), each]).sort((a, b) => b[0] - a[0]);
      const layer = L.geoJSON(sorted.map((pair) => pair[1]), {
        style: (feature) => (feature.geometry.type === "Point" ? dot : LOOKS[name](feature.properties)),
        pointToLayer: (_, place) => L.circleMarker(place),
        onEachFeature: (feature, shape) => shape.bindTooltip(() => tooltip(feature.properties), { sticky: true }),
        interactive: name === "files",
        smoothFactor: 0.25, // by default, circles are drawn with corners that they do not have
      });
      put(map, name, layer);
      if (zoom && features.length) map.fitBounds(layer.getBounds(), { padding: [24, 24], maxZoom: 14, animate: false });
      map.getContainer().dataset[name] = features.length;
    },

    zoomTo(id, place, radius) {
      const map = getElement(id).map;
      const bounds = L.latLng(place).toBounds(2.6 * radius);
      if (map.getBoundsZoom(bounds) > map.getZoom() + 1) map.fitBounds(bounds);
    },

    site(id, place, radius) {
      const map = getElement(id).map;
      const style = { color: TASK, weight: 2, fill: false, interactive: false };
      put(map, "site", place && L.layerGroup([
        L.circle(place, { ...style, radius }),
        L.circleMarker(place, { ...style, radius: 5, fill: true, fillOpacity: 1 }),
      ]));
    },

    addScale(id) {
      L.control.scale({ imperial: false, maxWidth: 160 }).addTo(getElement(id).map);
    },
  };
})();
