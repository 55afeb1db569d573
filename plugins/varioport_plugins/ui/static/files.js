// Hands the files that are chosen, or dropped anywhere on the page, to the server.

async function send(files) {
  if (!files.length) return;
  const body = new FormData();
  for (const file of files) body.append("files", file, file.name);
  const job = document.querySelector("[data-job]")?.dataset.job ?? "";
  const answer = await fetch(`/open?${new URLSearchParams({ job, screen: location.pathname })}`, { method: "POST", body }).catch(() => null);
  if (!answer?.ok) emitEvent("files-refused");
}

const chooser = Object.assign(document.createElement("input"), { type: "file", multiple: true, hidden: true });
chooser.addEventListener("change", async () => {
  await send([...chooser.files]);
  chooser.value = "";
});
document.body.append(chooser);
window.chooseFiles = () => chooser.click();

const showTarget = (on) => document.body.classList.toggle("dropping", on);
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  showTarget(event.dataTransfer.types.includes("Files"));
});
document.addEventListener("dragleave", (event) => event.relatedTarget || showTarget(false));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  showTarget(false);
  send([...event.dataTransfer.files]);
});
