// Marks the Gantt cells where a plan overlaps a conflicting pair. See pages/analyses/clashes.py.
// A style sheet outlives the grid, which is rebuilt on every move.
(() => {
  const sheet = document.head.appendChild(document.createElement("style"));

  window.dash_clientside.netsched.markClashes = (cells) => {
    const selectors = (cells ?? []).map(
      ([project, period]) =>
        `#gantt [data-project="${CSS.escape(project)}"][data-period="${CSS.escape(period)}"]::after`,
    );
    sheet.textContent = selectors.length ? `${selectors.join()} { content: "▲"; }` : "";
  };
})();
