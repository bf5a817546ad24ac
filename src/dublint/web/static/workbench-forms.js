// Dropping and sending files, and showing how a long job is getting on.
"use strict";

function watchUpload(form) {
  const input = form.elements.files, drop = document.getElementById("drop");
  const sending = document.getElementById("sending"), bar = document.getElementById("sent");
  const holdsFiles = (event) => event.dataTransfer.types.includes("Files");

  // A file that misses the box would otherwise replace the page.
  document.addEventListener("dragover", (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    drop.classList.add("over");
  });
  document.addEventListener("dragleave", () => drop.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    drop.classList.remove("over");
    if (!holdsFiles(event) || event.target.id === "own-profile") return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change"));
    form.querySelector("button.primary").focus();
  });
  input.addEventListener("change", () => {
    const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
    input.setCustomValidity(size > Number(input.dataset.limit) ? "This is more than can be sent at once." : "");
  });

  form.addEventListener("htmx:beforeRequest", ({ target }) => { if (target === form) sending.hidden = false; });
  form.addEventListener("htmx:afterRequest", ({ target }) => { if (target === form) sending.hidden = true; });
  form.addEventListener("htmx:xhr:progress", ({ detail }) => {
    if (detail.loaded < detail.total) bar.value = detail.loaded / detail.total;
    else bar.removeAttribute("value");
  });
}

if (document.getElementById("upload")) watchUpload(document.getElementById("upload"));

// The page that asked stays in sight until its answer comes, and meanwhile asks how far the server has got.
const PROGRESS_MS = 500;
let progressTimer = null;

function watchProgress() {
  clearTimeout(progressTimer);
  const timer = progressTimer = setTimeout(async () => {
    const stage = await fetch(document.getElementById("working").dataset.address).then((answer) => answer.json()).catch(() => null);
    if (timer !== progressTimer) return;
    if (!stage) return endProgress();
    showStage(stage);
    watchProgress();
  }, PROGRESS_MS);
}

function showStage({ label, share }) {
  const box = document.getElementById("working"), [words, bar] = box.children, text = `${label}…`;
  if (box.hidden || words.textContent !== text) document.getElementById("announcer").textContent = words.textContent = text;
  if (share === null) bar.removeAttribute("value");
  else bar.value = share;
  box.hidden = false;
}

function endProgress() {
  clearTimeout(progressTimer);
  progressTimer = null;
  document.getElementById("working")?.setAttribute("hidden", "");
  for (const form of document.querySelectorAll("form[aria-busy]")) form.ariaBusy = null;
}

document.addEventListener("click", ({ target }) => target.closest("a[data-slow]") && watchProgress());
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!("slow" in form.dataset)) return;
  if (form.ariaBusy) return event.preventDefault();
  form.ariaBusy = "true";
  watchProgress();
});

// Back shows the page just as it was left.
window.addEventListener("pageshow", endProgress);
