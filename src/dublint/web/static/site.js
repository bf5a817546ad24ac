// What every staff page needs. The rules all run on the server.
"use strict";

document.addEventListener("htmx:configRequest", (event) => {
  event.detail.headers["X-CSRF-Token"] = document.querySelector("meta[name=csrf-token]").content;
});

function showAlert(message) {
  const notice = document.createElement("p");
  notice.className = "notice error";
  notice.textContent = message;
  document.getElementById("alerts").replaceChildren(notice);
}

document.addEventListener("htmx:sendError", () => showAlert("Dublint is not answering, so your last change was not saved. Is it still running?"));
document.addEventListener("htmx:responseError", () => showAlert("Something went wrong in Dublint, and your last change was not saved."));

document.addEventListener("htmx:beforeSwap", (event) => {
  if (event.detail.xhr.status < 400 && event.detail.requestConfig.verb !== "get") {
    document.getElementById("alerts").replaceChildren();
  }
});

// A fragment tells screen readers what has happened through its data-announce, and takes the focus through data-focus.
document.addEventListener("htmx:afterSettle", () => {
  for (const element of document.querySelectorAll("[data-announce]")) {
    document.getElementById("announcer").textContent = element.dataset.announce;
    delete element.dataset.announce;
  }
  for (const element of document.querySelectorAll("[data-focus]")) {
    delete element.dataset.focus;
    element.focus();
  }
});

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-dismiss]")) {
    document.getElementById("alerts").replaceChildren();
    document.getElementById("main").focus();
  }
});
