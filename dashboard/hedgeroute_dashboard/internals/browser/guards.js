// Slips that the server cannot tell from what the user means.

/** Back and Forward may lead to the address of another project, which is opened only when the page loads. */
function reloadForAnotherProject() {
  const asked = new URLSearchParams(location.search).get("project");
  const shown = document.querySelector(".st-key-address")?.querySelector("input")?.value;
  if (asked && shown && asked !== shown) location.reload();
}

/**
 * When a button removes its row, the next row's slides under the second half of a double click. A star would
 * come off again.
 * @param {MouseEvent} event
 */
function ignoreSecondClick(event) {
  const isOnce =
    event.target instanceof Element && event.target.closest("[class*=st-key-drop-row], [class*=st-key-star-]");
  if (isOnce && event.detail > 1) event.stopPropagation();
}

/**
 * A download button is disabled while its file is made, which drops the focus out of its dialog.
 * @param {KeyboardEvent} event
 */
function returnToDialog(event) {
  const dialog = event.target === document.body && document.querySelector("[data-testid=stDialog] [role=dialog]");
  if (!(dialog instanceof HTMLElement)) return;
  dialog.focus();
  if (event.key === "Escape") dialog.dispatchEvent(new KeyboardEvent("keydown", event));
}

document.addEventListener("keydown", returnToDialog, true);
addEventListener("popstate", reloadForAnotherProject);
document.addEventListener("click", ignoreSecondClick, true);
