// Edits that were made elsewhere: in another tab of this page, or in another page of this log.

import { catchUp } from "edits.js";
import { element, setTask } from "screen.js";
import { unsavedPages } from "storage.js";

let isDismissed = false;

function followOtherTabs() {
  if (!catchUp()) return;
  // A draft may hold the number of a pick that the other tab has added.
  setTask(null, "This page is open in another tab too. Both show the same edits.");
}

function readable(address) {
  try {
    return decodeURIComponent(address);
  } catch {
    return address;
  }
}

function describe({ address, picks, options }) {
  const madeFrom = `from ${picks || "its own picks"}${options && `, with ${options}`}`;
  if (address && address !== location.pathname)
    return `Open ${readable(address)}, which was made ${madeFrom}, and save there.`;
  return `Make the earlier page again, ${madeFrom}, and save there.`;
}

function showOtherPages() {
  const pages = isDismissed ? [] : unsavedPages();
  element("elsewhere-text").textContent =
    "Another page of this log has unsaved edits, which are not shown here because its picks or " +
    `its hole differ. ${pages.map(describe).join(" ")} Then review the saved file.`;
  if (element("elsewhere").hidden === !pages.length) return;
  element("elsewhere").hidden = !pages.length;
  dispatchEvent(new Event("resize"));
}

// A tab that the browser had put to sleep may have missed the news, so it looks before it acts.
for (const name of ["storage", "focus", "keydown", "pointerdown"])
  window.addEventListener(name, followOtherTabs, true);
window.addEventListener("storage", showOtherPages);
element("dismiss").addEventListener("click", () => {
  isDismissed = true;
  showOtherPages();
});
showOtherPages();
