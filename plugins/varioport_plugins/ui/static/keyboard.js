// Makes jobs quick by keyboard: a shortcut for the main button, and a focus that is never lost.

const topmost = () => document.querySelector(".q-dialog .sheet") ?? document.querySelector(".board");

addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !topmost()) {
    event.preventDefault();
    event.stopPropagation();
    // A field hands over its text when it is left, and that must reach the server first.
    const field = document.activeElement;
    field.blur();
    setTimeout(() => {
      document.querySelector("[aria-keyshortcuts]:enabled")?.click();
      field.focus({ preventScroll: true });
    }, 50);
  }
}, true);

// The second half of a double click would start a job again.
addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest(".main, .second, .choice")) event.stopPropagation();
}, true);

// A new screen takes the focus, so that the next Tab reaches its first control and not the menu.
// While the desk's board covers the page, what lies under it cannot be reached.
let title;
new MutationObserver(() => {
  const now = document.querySelector(".workspace [aria-level='1']");
  if (now && now !== title) {
    if (title) now.focus({ preventScroll: true });
    title = now;
    document.querySelector(".workspace").scrollTop = 0;
  }
  const isCovered = Boolean(document.querySelector(".board"));
  for (const part of document.querySelectorAll(".header, .workspace")) part.inert = isCovered;
}).observe(document.body, { childList: true, subtree: true });

// Until the server has answered, a click could reach it before the text that was typed first.
document.body.inert = true;
const connecting = setInterval(() => {
  document.body.inert = !window.did_handshake;
  if (window.did_handshake) clearInterval(connecting);
}, 10);
