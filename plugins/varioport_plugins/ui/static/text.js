// Text for the page's scripts. Names come from files and instruments, so they never become HTML.

export function text(words, className = "", tag = "span") {
  return Object.assign(document.createElement(tag), { textContent: words, className });
}

export function label(place, words, className, pane) {
  const icon = L.divIcon({ html: text(words), className, iconSize: null });
  return L.marker(place, { icon, pane, interactive: false, keyboard: false });
}

// A colour of the theme, which a canvas cannot look up itself.
export const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

export function onThemeChange(redraw) {
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
}

// Sets the few texts that lie outside the widgets.
export function translate({ language, drop, lost }) {
  document.documentElement.lang = language;
  document.body.dataset.drop = drop;
  document.getElementById("popup").replaceChildren(text(lost));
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
