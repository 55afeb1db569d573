// Names come from files and instruments, so they only ever become text, never HTML.

export function text(words, className = "") {
  return Object.assign(document.createElement("span"), { textContent: words, className });
}

export function label(place, words, className, pane) {
  const icon = L.divIcon({ html: text(words), className, iconSize: null });
  return L.marker(place, { icon, pane, interactive: false, keyboard: false });
}

// Hides each name that would cover an earlier one.
export function thinLabels(map) {
  const shown = [];
  const labels = [...map.getContainer().querySelectorAll(".point span")];
  for (const [span, a] of labels.map((each) => [each, each.getBoundingClientRect()])) {
    const covers = shown.some((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom);
    span.style.visibility = covers ? "hidden" : "";
    if (!covers) shown.push(a);
  }
}
