// @ts-check
// Keys, drafts of comments, and coming back after a lost connection.

var weirDrafts = {
  /** @param {string} name */
  read: (name) => sessionStorage.getItem(name),
  /** @param {string} name */
  forget: (name) => sessionStorage.removeItem(name),
};

document.addEventListener("input", ({ target }) => {
  if (target instanceof HTMLTextAreaElement && target.dataset.draft) sessionStorage.setItem(target.dataset.draft, target.value);
});

document.addEventListener("keydown", (press) => {
  if (press.key !== "/" || (press.target instanceof Element && press.target.matches("input, textarea, select"))) return;
  press.preventDefault();
  document.getElementById("search")?.focus();
});

document.addEventListener("click", ({ target }) => {
  if (target instanceof HTMLElement && target.dataset.skipsTo) document.getElementById(target.dataset.skipsTo)?.focus();
});

// A server that has restarted no longer knows this page, so it is loaded again once the server answers.
document.getElementById("components-reconnect-modal")?.addEventListener("components-reconnect-state-changed", async (change) => {
  const { state } = /** @type {CustomEvent<{state: string}>} */ (change).detail;
  if (!["rejected", "failed", "resume-failed", "paused"].includes(state)) return;
  while (!(await fetch("/sign-in").then(({ ok }) => ok, () => false))) await new Promise((go) => setTimeout(go, 2000));
  location.reload();
});
