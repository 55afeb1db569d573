// What a click on the map means: a waypoint, the details of airspace, or a place on the ground.

import { text } from "./text.js";

const NEAR = 12; // pixels

// Ray casting.
function contains(ring, { lat, lng }) {
  let inside = false;
  ring.forEach(([y, x], index) => {
    const [lastY, lastX] = ring.at(index - 1);
    if (y > lat !== lastY > lat && lng < x + ((lastX - x) * (lat - y)) / (lastY - y)) inside = !inside;
  });
  return inside;
}

function waypointAt(map, layers, containerPoint) {
  const found = layers.flatMap(({ url, data }) => data.waypoints.map(({ at }, waypoint) => (
    { layer: url, waypoint, gap: map.latLngToContainerPoint(at).distanceTo(containerPoint) })));
  return found.filter(({ gap }) => gap < NEAR).sort((a, b) => a.gap - b.gap)[0];
}

// Small ones first, and each once, though several layers may have it.
function airspacesAt(layers, latlng) {
  const found = layers.flatMap(({ data }) => data.airspaces.filter(({ ring }) => contains(ring, latlng)).reverse());
  return [...new Map(found.map((each) => [String([each.name, each.facts]), each])).values()];
}

function details({ name, facts, colour }) {
  const entry = text("", "zone-details", "div");
  entry.style.borderColor = colour;
  entry.append(text(name, "strong"), text(facts.join(" · "), "hint"));
  return entry;
}

export function clicked(map, scene, layers, words, { latlng, containerPoint }) {
  const tell = (more) => emitEvent("map-used", { ...latlng, ...more });
  const waypoint = scene.onWaypoint && waypointAt(map, layers, containerPoint);
  if (waypoint) return tell(waypoint);
  const airspaces = scene.onGround && !scene.groundLabel ? [] : airspacesAt(layers, latlng);
  if (!airspaces.length) return scene.onGround && tell();
  const content = text("", "stack", "div");
  if (scene.onGround) {
    content.append(Object.assign(text(scene.groundLabel, "popup-action", "button"), { onclick: () => (map.closePopup(), tell()) }));
  }
  content.append(...airspaces.map(details));
  const popup = L.popup({ maxHeight: 260, minWidth: 200, maxWidth: 260 }).setLatLng(latlng).setContent(content).openOn(map);
  popup.getElement().querySelector(".leaflet-popup-close-button").ariaLabel = words.close;
}
