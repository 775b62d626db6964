// @ts-check
// Runs before the page is drawn, so that a dark page never flashes light.
document.documentElement.style.colorScheme = localStorage.getItem("weir theme") ?? "";

document.addEventListener("click", (click) => {
  if (!(click.target instanceof Element) || !click.target.closest("[data-switches-theme]")) return;
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  localStorage.setItem("weir theme", (style.colorScheme = isDark ? "light" : "dark"));
});
