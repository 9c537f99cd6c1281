// The Schedule page: the plan on screen with its undo history, and the Gantt grid that edits it.
// Moves are made here so that none is lost to a quick second click. The server prices the result.
(() => {
  const { element, notify, on, setProps } = window.netsched;
  const MOST_UNDONE = 200;
  let saved = null; // From pages/schedule/draft.py.
  let history = null; // { revision, states: [{ starts, options, locked }], at }
  let chart = null; // From pages/schedule/pricing.py.
  let costs = null;
  let selected = null;
  let focus = { row: 0, column: 0 };

  const state = () => history.states[history.at];
  const storageKey = () => `draft ${saved.study} ${saved.plan}`;
  const summary = ({ starts, options, locked }) =>
    JSON.stringify([starts, [...options].sort(), [...locked].sort()]);
  const isChanged = () => summary(state()) !== summary(saved);

  /** Keeps the history, and returns the plan on screen for the server. */
  function draft() {
    try {
      if (isChanged()) sessionStorage.setItem(storageKey(), JSON.stringify(history));
      else sessionStorage.removeItem(storageKey());
    } catch {
      // Without storage, moves still work. They only do not outlive a reload.
    }
    document.body.classList.toggle("has-draft", isChanged());
    document.body.classList.toggle("can-undo", history.at > 0);
    document.body.classList.toggle("can-redo", history.at < history.states.length - 1);
    return { ...saved, ...state(), revision: history.revision };
  }

  const publish = () => setProps("draft", { data: draft() });

  function change(changes) {
    const next = { ...state(), ...changes };
    if (summary(next) === summary(state())) return;
    history.states = [...history.states.slice(0, history.at + 1), next].slice(-MOST_UNDONE);
    history.at = history.states.length - 1;
    publish();
  }

  function select(project) {
    if (project === selected) return;
    selected = project;
    setProps("selected-project", { data: project });
  }

  const actions = {
    /** A cell of the chart names no closure option, so the project keeps the one it has. */
    move({ project, period, option }) {
      if (state().locked.includes(project)) return notify("Unlock this project to move it.");
      const others = state().starts.filter(([id]) => id !== project);
      const starts = new Map([...saved.starts, ...others, [project, period ?? null]]);
      costs = null;
      select(project);
      const options = new Map(state().options);
      if (option !== undefined) options.set(project, option);
      change({ starts: [...starts], options: [...options].filter(([, name]) => name) });
    },
    lock({ project }) {
      const others = state().locked.filter((id) => id !== project);
      change({ locked: state().locked.includes(project) ? others : [...others, project] });
    },
    select: ({ project }) => select(project),
    undo: () => step(-1),
    redo: () => step(1),
    discard() {
      sessionStorage.removeItem(storageKey());
      window.netsched.redraw();
    },
  };

  function step(by) {
    if (!history.states[history.at + by]) return;
    history.at += by;
    costs = null;
    publish();
  }

  function button(className, text, action, project, label) {
    const made = element("button", className, text);
    Object.assign(made.dataset, { draft: action, project });
    return Object.assign(made, { tabIndex: -1, title: label, ariaLabel: label });
  }

  function heading() {
    const head = element("thead");
    const [years, periods] = [head.insertRow(), head.insertRow()];
    years.append(element("td"), element("td"));
    for (const [year, colSpan] of chart.years) {
      years.append(Object.assign(element("th", "year", year), { colSpan }));
    }
    periods.append(element("th", "project", "Project"), element("th", "", "Lock"));
    for (const { label, name, off, broken } of chart.periods) {
      const look = `${off ? "off" : ""} ${broken ? "broken" : ""}`;
      periods.append(Object.assign(element("th", look, label), { title: name, scope: "col" }));
    }
    return head;
  }

  function projectRow({ id, name, option, broken, cells }) {
    const locked = state().locked.includes(id);
    const row = element("tr", `${id === selected ? "selected" : ""} ${broken ? "broken" : ""}`);
    const title = button("", "", "select", id, `${id} ${name}`.trim());
    title.append(element("span", name || option ? "id" : "", id));
    title.append(...(option ? [element("span", "tag", option), " "] : []), name);
    row.append(Object.assign(element("th", "project"), { scope: "row" }));
    row.firstChild.append(title);
    const lock = button("lock", "", "lock", id, `Lock ${id}`);
    lock.ariaPressed = String(locked);
    row.insertCell().append(lock);
    const others = id === selected && costs?.project === id ? costs.costs : [];
    chart.periods.forEach((period, index) => {
      const [look, words] = cells[index];
      const other = others.find((each) => each.period === period.name);
      const label = `${id} in ${period.name}: ${words || "start here"}`;
      const cell = button(look, words === "Closed" ? "closed" : "", "move", id, label);
      cell.dataset.period = period.name;
      if (other) cell.replaceChildren(element("span", `cost ${other.look}`, other.text));
      Object.assign(row.insertCell(), { className: period.off ? "off" : "" }).append(cell);
    });
    return row;
  }

  const cellAt = ({ row, column }) =>
    document.querySelector("#gantt tbody")?.rows[row]?.cells[column]?.firstChild;

  function draw() {
    const frame = document.getElementById("gantt");
    if (!frame || !chart || !history) return;
    const hadFocus = frame.contains(document.activeElement);
    const table = element("table", "gantt");
    table.classList.toggle("dense", chart.periods.length > 12);
    table.classList.toggle(
      "unnamed",
      chart.rows.every((row) => !row.name && !row.option && row.id.length < 15),
    );
    table.ariaLabel = "Gantt chart. Arrow keys move between cells, and Enter starts a project.";
    const columns = element("colgroup");
    columns.append(element("col", "names"), element("col", "locks"));
    table.style.setProperty("--periods", chart.periods.length);
    const body = element("tbody");
    body.append(...chart.rows.map(projectRow));
    table.append(columns, heading(), body);
    frame.replaceChildren(table);
    const current = cellAt(focus) ?? cellAt({ row: 0, column: 0 });
    current.tabIndex = 0;
    if (hadFocus) current.focus({ preventScroll: true });
  }

  // Redrawing between a press and its release would swallow the click.
  let pressed = false;
  let overdue = false;
  on("pointerdown", "#gantt", () => (pressed = true));
  for (const type of ["pointerup", "pointercancel"]) {
    document.addEventListener(type, () => {
      pressed = false;
      if (overdue) setTimeout(draw);
      overdue = false;
    });
  }

  on("click", "[data-draft]", (target) => history && actions[target.dataset.draft](target.dataset));

  // The moves go to the new plan, and the old one is left as it was saved.
  on("sending", '[data-value="save as"]', () => sessionStorage.removeItem(storageKey()));

  on("focusin", "#gantt tbody :is(td, th)", (cell) => {
    document.querySelector('#gantt [tabindex="0"]').tabIndex = -1;
    focus = { row: cell.parentNode.sectionRowIndex, column: cell.cellIndex };
    cell.firstChild.tabIndex = 0;
  });

  on("keydown", "#gantt", (_, event) => {
    const [down, right] =
      { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key] ??
      [];
    if (down === undefined) return;
    event.preventDefault();
    cellAt({ row: focus.row + down, column: focus.column + right })?.focus();
  });

  document.addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.target.matches("input")) return;
    const by = { z: event.shiftKey ? 1 : -1, y: 1 }[event.key.toLowerCase()];
    if (!by || !document.getElementById("gantt")) return;
    event.preventDefault();
    step(by);
  });

  Object.assign(window.dash_clientside.netsched, {
    openPlan(opened) {
      [saved, chart, costs, selected] = [opened, null, null, null];
      history = JSON.parse(sessionStorage.getItem(storageKey()));
      if (!history || !isChanged()) {
        const { revision, starts, options, locked } = saved;
        history = { revision, states: [{ starts, options, locked }], at: 0 };
      }
      return draft();
    },
    drawGantt(drawn, priced) {
      const changed = window.dash_clientside.callback_context.triggered.map((t) => t.prop_id);
      chart = drawn;
      if (changed.includes("start-costs.data")) costs = priced;
      if (pressed) overdue = true;
      else draw();
    },
  });
})();
