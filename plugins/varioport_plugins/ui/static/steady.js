// Keeps what is under the pointer in its place, and a job's result in view.

// A click in the details, as on a tick box, can change the verdict above them. Such elastic parts
// then keep their height until the pointer has left the details.
addEventListener("pointerdown", ({ target, pointerType }) => {
  if (pointerType !== "mouse" || !target.closest(".details .q-checkbox, .details .q-btn-toggle")) return;
  for (const part of document.querySelectorAll(".elastic")) {
    if (part.compareDocumentPosition(target) !== Node.DOCUMENT_POSITION_FOLLOWING) continue;
    part.style.setProperty("--held", `${part.getBoundingClientRect().height}px`);
    part.classList.add("held");
  }
});
addEventListener("pointerover", ({ target }) => {
  if (!target.closest(".details")) document.querySelectorAll(".elastic.held").forEach((part) => part.classList.remove("held"));
});

// On a narrow screen the results lie below the controls.
let shown;
new MutationObserver(() => {
  const now = document.querySelector(".outcome");
  if (now && now !== shown) now.closest(".status").scrollIntoView({ block: "start" });
  shown = now;
}).observe(document.body, { childList: true, subtree: true });
