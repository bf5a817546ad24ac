// Long work: following a job on its page, and cancelling it.
"use strict";

// Without this the server answers a long request only when its work is done.
document.cookie = "dublint-scripts=1; Path=/; SameSite=Lax";

function followJob(box) {
  const [stage, bar, hint, cancel, back] = ["stage", "share", "hint", "cancel", "back"].map((name) => document.getElementById(`job-${name}`));
  const address = `/jobs/${box.dataset.id}`;
  const say = (words) => { if (stage.textContent !== words) stage.textContent = words; };
  let cancelling = false;

  function end(words) {
    say(words);
    bar.hidden = hint.hidden = cancel.hidden = true;
    back.hidden = false;
    back.focus();
    delete box.dataset.busy;
  }

  async function poll() {
    const answer = await fetch(`/api${address}`).catch(() => null);
    if (answer && !answer.ok) return location.reload(); // the page says what became of the job
    const job = await answer?.json();
    if (job?.state === "cancelled") return end("Cancelled. Nothing was changed.");
    if (job && job.state !== "running") {
      // A file is downloaded, and leaves this page in sight. Any other result takes its place.
      end(job.state === "done" ? "Done." : "That could not be done.");
      return location.replace(`${address}/result`);
    }
    say(!job ? "Dublint is not answering. Is it still running?" : cancelling && job.can_cancel ? "Cancelling…" : `${job.stage}…`);
    if (job?.share == null) bar.removeAttribute("value");
    else bar.value = job.share;
    cancel.disabled = !job?.can_cancel;
    if (job && !job.can_cancel) hint.textContent = "It is too late to cancel this. It goes on if you leave the page.";
    setTimeout(poll, 400);
  }

  cancel.addEventListener("click", async () => {
    const headers = { "X-CSRF-Token": document.querySelector("meta[name=csrf-token]").content };
    cancelling = (await fetch(`/api${address}/cancel`, { method: "POST", headers }).catch(() => null))?.ok;
  });
  back.addEventListener("click", () => history.length > 1 ? history.back() : location.assign("/"));
  poll();
}

if (document.getElementById("job")) followJob(document.getElementById("job"));

// A second click on a form that starts a job would start another.
document.addEventListener("submit", (event) => {
  if (!("slow" in event.target.dataset)) return;
  if (event.target.ariaBusy) event.preventDefault();
  event.target.ariaBusy = "true";
});
window.addEventListener("pageshow", () => {
  for (const form of document.querySelectorAll("form[data-slow]")) form.ariaBusy = null;
});
