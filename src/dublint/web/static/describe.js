// Saves the form as it is typed, and lays each answer over the page without disturbing whoever is typing.
// What a value means, and what is wrong with it, is decided on the server.
"use strict";

const PAUSE_MS = 350;
const RETRY_MS = 4000;
const KEPT_ATTRIBUTES = ["data-reached"];
const form = document.getElementById("description");
const typedSinceSending = new Set(); // rows whose boxes are newer than the answer on its way
let requests = Promise.resolve(); // one at a time, so that each starts from the last one's answer
let timer = null;
let waiting = 0;
let uploads = 0;
let failed = false;
let pressed = null; // the button whose answer is on its way

function showState(words) {
  const busy = timer !== null || waiting > 0;
  document.getElementById("saved").textContent = words ?? (failed ? "Not saved" : busy ? "Saving…" : "Draft saved");
  form.toggleAttribute("data-busy", busy);
}

function saveAfter(delay) {
  clearTimeout(timer);
  timer = setTimeout(save, delay);
  showState();
}

function save(button = null) {
  const action = button?.value ?? "";
  clearTimeout(timer);
  timer = null;
  waiting += 1;
  showState();
  requests = requests.then(async () => {
    // The request before may have taken all that was typed. An answer to nothing would clear its suggestions.
    if (button || failed || uploads || typedSinceSending.size) await send(button, action);
    waiting -= 1;
    showState();
  });
}

async function send(button, action) {
  // Said even when it is empty, or htmx would press whichever button has the focus.
  const values = { do: action };
  typedSinceSending.clear();
  pressed = button;
  try {
    await htmx.ajax("POST", form.action, { source: form, target: form, swap: "merge", values });
  } catch {
    saveAfter(RETRY_MS);
  }
}

const isBox = (node) => node.matches?.("input, select, textarea");
const stateOf = (box) => (box.type === "checkbox" ? "checked" : "value");
const isNewer = (box) => typedSinceSending.has(box.closest(".row"));
const isInUse = (node) => [...typedSinceSending].some((row) => node.contains(row));

function mergeAttributes(old, fresh) {
  for (const { name } of [...old.attributes]) {
    if (!fresh.hasAttribute(name) && !KEPT_ATTRIBUTES.includes(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
}

// Elements are matched by id, and the rest in order. One that is in its place is never moved, which would blur it.
function merge(old, fresh, byId) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if ((isBox(old) && isNewer(old)) || old.isEqualNode(fresh)) return;
  mergeAttributes(old, fresh);
  const unnamed = [...old.childNodes].filter((node) => !node.id);
  const pairs = [...fresh.childNodes].map((node) => {
    const at = node.id ? -1 : unnamed.findIndex((other) => other.nodeName === node.nodeName);
    const match = node.id ? byId.get(node.id) : at < 0 ? null : unnamed.splice(0, at + 1).pop();
    return [match?.nodeName === node.nodeName ? match : node.cloneNode(node.nodeType !== Node.ELEMENT_NODE), node];
  });
  const wanted = new Set(pairs.map(([node]) => node));
  for (const node of [...old.childNodes]) {
    if (!wanted.has(node) && !isInUse(node)) node.remove();
  }
  let next = old.firstChild;
  for (const [node, model] of pairs) {
    while (next && !wanted.has(next)) next = next.nextSibling;
    if (node === next) next = next.nextSibling;
    else old.insertBefore(node, next);
    merge(node, model, byId);
  }
}

function layOver(fresh) {
  const focused = document.activeElement;
  const top = focused.getBoundingClientRect().top;
  const boxes = [...fresh.querySelectorAll(".row :is(input, select, textarea)")].map((box) => [box.id, box[stateOf(box)]]);
  merge(form, fresh, new Map([...form.querySelectorAll("[id]")].map((node) => [node.id, node])));
  for (const [id, state] of boxes) {
    const box = document.getElementById(id);
    if (!isNewer(box) && box[stateOf(box)] !== state) box[stateOf(box)] = state;
  }
  // The focus goes on from a button only if its user has not gone on already.
  const goal = pressed && [pressed, document.body].includes(focused) && document.getElementById(form.dataset.goTo);
  if (goal) {
    goal.focus();
  } else if (form.contains(focused) || focused.id) {
    const same = focused.isConnected ? focused : document.getElementById(focused.id);
    if (same !== document.activeElement) same?.focus({ preventScroll: true });
    if (same && form.contains(same)) scrollBy(0, same.getBoundingClientRect().top - top);
  }
}

htmx.defineExtension("merge", {
  handleSwap(style, _target, fragment) {
    if (style !== "merge") return false;
    layOver(fragment.querySelector("form"));
    return [];
  },
});

form.addEventListener("input", ({ target }) => {
  const row = target.closest(".row");
  if (!row) return;
  typedSinceSending.add(row);
  saveAfter(target.type === "checkbox" ? 0 : PAUSE_MS);
});

form.addEventListener("change", async ({ target }) => {
  if (target.type !== "file") return;
  uploads += 1;
  save();
  await requests;
  uploads -= 1;
});

// A long title wraps so that all of it shows, but it takes no line breaks, as in any one-line box.
form.addEventListener("beforeinput", (event) => {
  const breaks = event.inputType === "insertLineBreak" || /[\r\n]/.test(event.data ?? "");
  if (!breaks || !event.target.matches(".long-line")) return;
  event.preventDefault();
  const box = event.target;
  box.setRangeText((event.data ?? "").trim().replace(/\s*[\r\n]\s*/g, " "), box.selectionStart, box.selectionEnd, "end");
  box.dispatchEvent(new Event("input", { bubbles: true }));
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  // Enter in a box that has a button of its own presses that one.
  const own = !event.submitter?.name && form.querySelector(".more input:focus + button");
  save(own || event.submitter);
});

form.addEventListener("htmx:beforeSend", () => {
  for (const picker of form.querySelectorAll("[type=file]")) picker.value = "";
});

form.addEventListener("htmx:xhr:progress", ({ detail }) => {
  if (detail.total > 1e6 && detail.loaded < detail.total) showState(`Uploading… ${Math.round((100 * detail.loaded) / detail.total)}%`);
});

form.addEventListener("htmx:afterRequest", ({ detail }) => {
  failed = !(detail.xhr.status >= 200 && detail.xhr.status < 400);
});

// An empty field says that it is required only once it has been left. The wait lets a click land first.
form.addEventListener("focusout", ({ target, relatedTarget }) => {
  const field = target.closest(".field");
  if (field && !field.contains(relatedTarget)) setTimeout(() => field.setAttribute("data-reached", ""), PAUSE_MS);
});

// Leaving cuts off a save that is on its way. A button's is not repeated, since the old boxes would undo its work.
addEventListener("pagehide", () => {
  if (failed || typedSinceSending.size || (waiting && !pressed?.name)) navigator.sendBeacon(form.action, new FormData(form));
});

addEventListener("beforeunload", (event) => {
  if (failed || uploads) event.preventDefault();
});
