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

// On a narrow screen the results lie below the controls. A job's result scrolls into view, and the
// gist of any verdict is repeated above the main button.
const showVerdict = () => document.querySelector(".status").scrollIntoView({ block: "start" });
addEventListener("click", ({ target }) => target.closest(".gist") && showVerdict());

let shown;
new MutationObserver(() => {
  const outcome = document.querySelector(".outcome");
  if (outcome && outcome !== shown) showVerdict();
  shown = outcome;
  // That a download is done must not stand in for the verdict on the job itself.
  const [gist, verdict] = [".gist", ".status .verdict:not(.outdated *, .minor.good *)"].map((each) => document.querySelector(each));
  const parts = [".heading", ".steps li, .finding:not(.good, .plain) .grow > :first-child"].map((each) => verdict?.querySelector(each)?.textContent);
  const words = parts.filter((each) => each && each !== document.querySelector(".why")?.textContent).join(" · ");
  if (gist && gist.textContent !== words) gist.textContent = words;
  if (gist && words) Object.assign(gist, { ariaLabel: words, className: `bare gist ${verdict.classList[1]}` });
}).observe(document.body, { childList: true, subtree: true });
