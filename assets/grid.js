// The Inputs grid: saves edits one after another, pastes from Excel, and marks faulty cells.
(() => {
  const { ask, inTurn, notify, on, redraw, refusal, setProps } = window.netsched;
  const FIRST_ROW = 2; // Under the headings, as in Excel.
  let source = null; // From pages/inputs/grid.py. Its revision rises with each save.
  let faults = {};

  const grid = () => window.dash_ag_grid.getApi("grid");
  const headingOf = (column) => source.columns[Number(column.getColId())];

  function save(edit, then = () => {}) {
    const mine = source;
    inTurn(async () => {
      if (mine.refused) return;
      const response = await fetch(`/studies/${mine.study}/tables/${mine.table}`, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ ...edit, revision: mine.revision }),
      }).catch(() => null);
      if (!response?.ok) {
        // Edits queued behind this one were made on a table that is not the saved one.
        mine.refused = true;
        const why = response ? await refusal(response) : window.netsched.NO_ANSWER;
        notify(response ? `${why} The page now shows what is saved.` : why, "error");
        return redraw();
      }
      const saved = await response.json();
      mine.revision = saved.revision;
      if (mine !== source || !document.getElementById("grid")) return;
      setProps("grid-saved", { data: saved.revision });
      then(saved);
    });
  }

  function focusCell(index, column) {
    grid().ensureIndexVisible(index, "middle");
    grid().ensureColumnVisible(column);
    grid().setFocusedCell(index, column);
  }

  async function showLinkedCell(linked) {
    // A cell can take the focus only once its grid has rows.
    do {
      await new Promise((resolve) => setTimeout(resolve, 50));
      if (linked !== source || !location.search) return;
    } while (!document.querySelector("#grid .row-number")?.textContent);
    const index = Number(linked.row) - FIRST_ROW;
    const column = String(Math.max(linked.columns.indexOf(linked.column), 0));
    if (index >= 0 && index < grid().getDisplayedRowCount()) focusCell(index, column);
  }

  function reload(rowCount) {
    grid().deselectAll();
    grid().setRowCount(rowCount, false);
    grid().refreshInfiniteCache();
  }

  /** Excel copies rows as lines and cells between tabs, quoting those that hold either. */
  function cellsOf(text) {
    const rows = [[]];
    const cell = /(?:"((?:[^"]|"")*)"(?=[\t\n])|([^\t\n]*))([\t\n])/gy;
    for (const [, quoted, bare, end] of text
      .replace(/\r/g, "")
      .replace(/\n?$/, "\n")
      .matchAll(cell)) {
      rows.at(-1).push(bare ?? quoted.replaceAll('""', '"'));
      if (end === "\n") rows.push([]);
    }
    return rows.slice(0, -1);
  }

  document.addEventListener("paste", (event) => {
    if (!document.activeElement.matches("#grid .ag-cell")) return;
    const { rowIndex, column } = grid().getFocusedCell();
    const row = grid().getDisplayedRowAtIndex(rowIndex)?.data?.row;
    const text = event.clipboardData.getData("text/plain");
    if (!row || !text || headingOf(column) === undefined) return;
    event.preventDefault();
    const sorted = grid()
      .getColumns()
      .find((each) => each.getSort());
    const view = {
      search: document.getElementById("grid-search").value,
      sort: sorted ? headingOf(sorted) : null,
      descending: sorted?.getSort() === "desc",
    };
    const edit = { action: "type", row, column: headingOf(column), block: cellsOf(text), ...view };
    save(edit, (saved) => reload(saved.rows));
  });

  on("click", "[data-grid=add]", () => {
    setProps("grid-search", { value: "" });
    grid().applyColumnState({ defaultState: { sort: null } });
    save({ action: "add" }, (saved) => {
      reload(saved.rows);
      focusCell(saved.rows - 1, "0");
    });
  });

  on("click", "[data-grid=delete]", async () => {
    const rows = grid()
      .getSelectedRows()
      .map((data) => data.row);
    if (!rows.length) return void notify("Tick the box beside each row to delete.");
    const title = rows.length > 1 ? `Delete ${rows.length} rows?` : `Delete row ${rows[0]}?`;
    const detail = source.table === "projects" ? "Their rules and starts in plans go too." : "";
    if ((await ask({ title, detail, button: "Delete" })) === null) return;
    save({ action: "delete", rows }, (saved) => reload(saved.rows));
  });

  window.dashAgGridFunctions = {
    cellEdited({ data, column, newValue }) {
      save({ action: "type", row: data.row, column: headingOf(column), block: [[newValue ?? ""]] });
    },
    faultIn({ data, column }) {
      return (source && faults[`${data?.row} ${headingOf(column) ?? ""}`]) || {};
    },
  };

  Object.assign(window.dash_clientside.netsched, {
    openGrid(opened) {
      source = { ...opened };
      faults = {};
      if (opened.row) showLinkedCell(source);
      return opened.revision;
    },
    searchGrid(text) {
      if (typeof text !== "string") return;
      grid().deselectAll();
      grid().setRowCount(1, false);
      grid().purgeInfiniteCache();
    },
    markFaults(found) {
      faults = found ?? {};
      if (document.querySelector("#grid .ag-cell")) grid().refreshCells({ force: true });
    },
  });
})();
