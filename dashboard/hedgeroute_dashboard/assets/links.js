// A field sends its value a moment after it loses the focus. A quick click on a link to another page would
// overtake that, and either the value or the click would be lost. So such a click is held back briefly.
if (!window.linksWaitForFields) {
  window.linksWaitForFields = true;
  const WAIT_MS = 350;
  const LINKS = "a[data-testid=stTopNavLink], a[data-testid=stPageLink-NavLink]";
  let editedUntil = 0;

  const noteEdit = () => (editedUntil = performance.now() + WAIT_MS);
  const isField = (element) => element?.matches?.("input, textarea, [role=slider], canvas");
  document.addEventListener("focusout", (event) => isField(event.target) && noteEdit(), true);

  document.addEventListener(
    "click",
    (event) => {
      const link = event.target.closest?.(LINKS);
      if (!link || !event.isTrusted || event.ctrlKey || event.metaKey || event.shiftKey) return;
      if (isField(document.activeElement)) document.activeElement.blur();
      const wait = editedUntil - performance.now();
      if (wait <= 0) return;
      event.preventDefault();
      event.stopPropagation();
      setTimeout(() => [...document.querySelectorAll(LINKS)].find((one) => one.href === link.href)?.click(), wait);
    },
    true,
  );
}
