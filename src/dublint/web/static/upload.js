// Dropping and sending files.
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
