// Moving about the grid, and sending its links and forms without leaving the page. The rules all run on the server.
"use strict";

const byId = (id) => document.getElementById(id);
const bench = byId("bench");
const AROUND = ["sheet-head", "tools", "problems", "grid-area"];
const SCROLLED = ["scroller", "problems"];
const POLL_MS = 400, PANEL_DELAY_MS = 90;

// One request at a time, each worked out from the page as the one before has left it.
let queue = Promise.resolve(), waiting = 0;
function inTurn(job) {
  waiting += 1;
  bench.ariaBusy = "true";
  queue = queue.then(job).catch(() => {}).finally(() => { bench.ariaBusy = --waiting ? "true" : null; });
  return queue;
}

const selected = () => bench.querySelector("td[aria-selected]");
const boxes = () => [...bench.querySelectorAll("#editor [name=value]")];
const isDirty = () => boxes().some((box) => box.value !== box.defaultValue.replace(/\r\n?/g, "\n"));

function focusCell(cell = selected()) {
  cell?.focus({ preventScroll: true });
  cell?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

// Replaces parts of the page with the answer's, keeping the focus and what was scrolled to.
// `parts` is their ids, or a function that gives them once the answer has come.
let swapping = false;
async function send(method, address, parts, values) {
  const chosenAtFirst = selected()?.id;
  let succeeded = false, focused, chosen, offsets;
  function beforeSwap({ detail }) {
    succeeded = detail.xhr.status < 400;
    [swapping, focused, chosen] = [true, document.activeElement, selected()?.id];
    offsets = SCROLLED.map((id) => [id, byId(id)?.scrollLeft, byId(id)?.scrollTop]);
    const ids = Array.isArray(parts) ? parts : parts();
    bench.setAttribute("hx-select-oob", succeeded ? ids.map((id) => `#${id}`).join(",") : "");
  }
  bench.addEventListener("htmx:beforeOnLoad", beforeSwap);
  try {
    await htmx.ajax(method, address, { source: bench, target: bench, swap: "none settle:0ms", values });
  } finally {
    bench.removeEventListener("htmx:beforeOnLoad", beforeSwap);
    swapping = false;
  }
  // The answer says which cell is chosen, unless the user has moved on while it was on its way.
  if (chosen !== chosenAtFirst && byId(chosen)) select(byId(chosen));
  if (!focused.isConnected) ((!focused.matches("td") && byId(focused.id)) || selected())?.focus({ preventScroll: true });
  for (const [id, left, top] of offsets) byId(id)?.scrollTo(left, top);
  return succeeded;
}

function here(path = "") {
  const query = new URLSearchParams(location.search);
  if (selected()) query.set("cell", selected().id.slice(1));
  return `${bench.dataset.base}${path}?${query}`;
}

const panelIsBehind = () => selected() && byId("cell").dataset.cell !== selected().id.slice(1);

async function showPanel() {
  if (panelIsBehind() && !isDirty()) await send("GET", here("/cell"), ["cell"]);
}

async function follow(element, submitter) {
  if (element.id !== "editor" && isDirty()) {
    showAlert("The cell has a change that is not saved. Press Enter to save it, or Escape to drop it.");
    return boxes()[0].focus();
  }
  const isForm = element instanceof HTMLFormElement;
  const values = isForm ? new FormData(element, submitter) : undefined;
  if (element.id === "editor" && panelIsBehind()) values.set("then", selected().id.slice(1));
  const method = element.getAttribute("method") ?? "get";
  const succeeded = await send(method, element.getAttribute(isForm ? "action" : "href"), [...AROUND, "cell"], values);
  if (succeeded && element.dataset.then === "cell") focusCell();
  else if (succeeded) revealCell();
  else if (element.id === "editor") await returnTo(element);
  else poll();
  watchStatus();
}

// After a refusal, what was typed stays in its box, beside the grid as it now stands.
async function returnTo(editor) {
  await send("GET", `${bench.dataset.base}?${new URL(editor.action).searchParams}`, AROUND);
  boxes()[0].focus();
}

// Scrolls only the grid, so that the page stays where the user is.
function revealCell() {
  const { scrollX, scrollY } = window;
  selected()?.scrollIntoView({ block: "nearest", inline: "nearest" });
  window.scrollTo(scrollX, scrollY);
}

function press(selector) {
  inTurn(async () => {
    await showPanel();
    const control = bench.querySelector(selector);
    if (control && !control.disabled) await follow(control.form ?? control, control.form && control);
  });
}

let panelTimer;
function select(cell) {
  if (cell === selected()) return;
  selected()?.setAttribute("tabindex", "-1");
  selected()?.removeAttribute("aria-selected");
  cell.setAttribute("tabindex", "0");
  cell.setAttribute("aria-selected", "true");
  clearTimeout(panelTimer);
  // As in a spreadsheet, leaving a cell saves it.
  if (isDirty()) inTurn(() => isDirty() ? follow(byId("editor")) : showPanel());
  else panelTimer = setTimeout(() => inTurn(showPanel), PANEL_DELAY_MS);
}

// What is typed while the box is on its way belongs in it, and must not be taken for the grid's keys.
// With `first`, the key that began the edit, the text takes the place of the cell's, as in a spreadsheet.
// A cell of several values gains one instead.
let typedAhead = null;
function startEditing(first) {
  if (typedAhead) return;
  typedAhead = first ? [first] : [];
  inTurn(async () => {
    await showPanel().catch(() => {});
    const further = first && boxes().slice(2).find((one) => !one.defaultValue);
    const box = further || boxes()[0], events = typedAhead;
    typedAhead = null;
    if (box && first) box.value = "";
    box?.focus();
    box?.setSelectionRange(box.value.length, box.value.length);
    if (box) events.forEach(replay);
  });
}

// A browser does not type a key that a script sends.
function replay(event) {
  const target = document.activeElement, { key } = event;
  const isTaken = !target.dispatchEvent(new KeyboardEvent("keydown", event));
  if (isTaken || !boxes().includes(target)) return;
  if (key === "Backspace") target.value = [...target.value].slice(0, -1).join("");
  else if (key === "Enter" && !event.shiftKey) target.form.requestSubmit();
  else if (key === "Enter" || isCharacter(event)) target.value += key === "Enter" ? "\n" : key;
}

// AltGr reaches a page as Ctrl and Alt, and a Mac types many letters with Option.
const isCharacter = ({ key, ctrlKey, altKey, metaKey }) => [...key].length === 1 && !metaKey && (altKey ? ctrlKey || key > "~" : !ctrlKey);

function neighbour(cell, { key, ctrlKey }) {
  const rows = cell.closest("tbody").rows, row = cell.parentElement.sectionRowIndex, at = cell.cellIndex;
  const last = rows[row].cells.length - 1;
  const to = {
    ArrowUp: [row - 1, at], ArrowDown: [row + 1, at], ArrowLeft: [row, at - 1], ArrowRight: [row, at + 1],
    PageUp: [row - 10, at], PageDown: [row + 10, at],
    Home: [ctrlKey ? 0 : row, 1], End: [ctrlKey ? rows.length : row, last],
  }[key];
  const within = (number, least, most) => Math.max(least, Math.min(number, most));
  return to && rows[within(to[0], 0, rows.length - 1)].cells[within(to[1], 1, last)];
}

function keyInGrid(event, cell) {
  const key = event.key.toLowerCase(), command = event.ctrlKey || event.metaKey;
  // No shortcut is a plain letter, which is somebody typing.
  const control = event.altKey
    ? !command && { KeyN: "#next", KeyP: "#previous", KeyF: "[data-fix]" }[event.code]
    : command && { z: event.shiftKey ? "#redo" : "#undo", y: "#redo" }[key];
  const next = !event.altKey && neighbour(cell, event);
  if (typedAhead) typedAhead.push(event);
  else if (next) focusCell(next);
  else if (control) press(control);
  else if (key === "enter" || key === "f2") startEditing();
  else if (isCharacter(event) && key !== " ") startEditing(event);
  else return;
  event.preventDefault();
}

bench.addEventListener("keydown", (event) => {
  if (event.isComposing) return;
  if (event.target.matches("td")) return keyInGrid(event, event.target);
  if (event.altKey) return;
  if (event.key === "Enter" && !event.shiftKey && event.target.matches("#editor textarea")) {
    event.preventDefault();
    byId("editor").requestSubmit();
  } else if (event.key === "Escape" && event.target.closest("#cell")) {
    byId("alerts").replaceChildren();
    byId("editor")?.reset();
    focusCell();
    inTurn(() => send("GET", here("/cell"), ["cell"]));
  }
});

bench.addEventListener("focusin", ({ target }) => !swapping && target.matches("td") && select(target));
bench.addEventListener("dblclick", ({ target }) => target.closest("td") && startEditing());
bench.addEventListener("change", ({ target }) => target.closest(".filters")?.requestSubmit());
bench.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-bench], a[data-to-grid]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if ("toGrid" in link.dataset) focusCell();
  else if (link.id) press(`#${link.id}`);
  else inTurn(() => follow(link));
});
bench.addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  event.preventDefault();
  // The next key belongs to the grid, and must not land in a box that is being saved.
  if (form.id === "editor") focusCell();
  // A second click on a form that has been answered and replaced does nothing.
  inTurn(() => form.isConnected ? follow(form, submitter) : undefined);
});

// The server may still be reading or comparing, and another tab may have changed the sheet.
let pollTimer;
function watchStatus() {
  clearTimeout(pollTimer);
  if ("busy" in byId("status").dataset) pollTimer = setTimeout(poll, POLL_MS);
}

function poll() {
  inTurn(async () => {
    if (!(await send("GET", byId("status").dataset.address, ["status"]))) return;
    if (byId("status").dataset.stamp !== byId("grid-area").dataset.stamp) {
      const wasEmpty = !selected();
      await send("GET", here(), () => isDirty() || byId("cell").contains(document.activeElement) ? AROUND : [...AROUND, "cell"]);
      if (wasEmpty) revealCell();
    }
    watchStatus();
  });
}

window.addEventListener("focus", poll);
window.addEventListener("beforeunload", (event) => { if (isDirty()) event.preventDefault(); });
revealCell();
watchStatus();
