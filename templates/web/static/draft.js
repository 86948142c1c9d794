// Saves a draft's form as it is typed, and makes its table behave as a spreadsheet does.
"use strict";

const draft = document.querySelector("form[data-autosave]");
const saving = { dirty: false, timer: 0, queue: Promise.resolve(true) };

function tell(text, failed = false) {
  const status = draft.querySelector("[role=status]");
  status.textContent = text;
  status.className = failed ? "unsaved" : "soft";
}

// One request at a time, because each needs the revision that the last one made.
function save() {
  clearTimeout(saving.timer);
  return (saving.queue = saving.queue.then(async () => {
    if (!saving.dirty) return true;
    saving.dirty = false;
    let problem = draft.dataset.offline;
    try {
      const body = new URLSearchParams(new FormData(draft));
      const response = await fetch(draft.getAttribute("action"), { method: "POST", body, headers: { Accept: "application/json" } });
      const answer = await response.json();
      if (response.ok) {
        all("[name=revision]").forEach((input) => (input.value = answer.revision));
        if (!saving.dirty) tell(draft.dataset.saved);
        return true;
      }
      problem = answer.problems[0].message;
    } catch {}
    saving.dirty = true;
    tell(problem, true);
    return false;
  }));
}

function changed() {
  saving.dirty = true;
  tell(draft.dataset.saving);
  clearTimeout(saving.timer);
  saving.timer = setTimeout(save, 600);
}

// Excel quotes a cell that holds a line break or a tab.
function pastedRows(text) {
  const rows = [[]];
  const cell = /(?:"((?:[^"]|"")*)"(?=[\t\n])|([^\t\n]*))([\t\n])/g;
  for (const [, quoted, plain, end] of (text.replace(/\r\n?/g, "\n").replace(/\n+$/, "") + "\n").matchAll(cell)) {
    rows.at(-1).push((quoted === undefined ? plain : quoted.replaceAll('""', '"')).replace(/\s+/g, " "));
    if (end === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}

function spreadsheet(grid) {
  const at = (input) => input.name.split(".").slice(1).map(Number);
  const cell = (row, column) => grid.querySelector(`[name="cell.${row}.${column}"]`);
  const grown = (row, column) => {
    const last = all("tr[data-row]", grid).at(-1);
    if (!cell(row, column) && "grows" in grid.dataset && row === Number(last.dataset.row) + 1) {
      const added = last.cloneNode(true);
      added.className = "";
      added.dataset.row = row;
      added.querySelector("th").textContent = row + 1;
      for (const input of all("input", added)) {
        input.name = `cell.${row}.${at(input)[1]}`;
        input.value = "";
        input.ariaLabel = input.ariaLabel.replace(/\d+$/, row + 1);
      }
      last.parentNode.append(added);
    }
    return cell(row, column);
  };
  grid.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, Enter: 1, ArrowUp: -1 }[event.key];
    if (!step || !event.target.name) return;
    event.preventDefault();
    const [row, column] = at(event.target);
    grown(row + step, column)?.select();
  });
  grid.addEventListener("input", ({ target }) => {
    if (target.closest(".reason")) target.closest("tr").classList.toggle("excluded", target.value.trim() !== "");
  });
  grid.addEventListener("paste", (event) => {
    const rows = pastedRows(event.clipboardData.getData("text/plain"));
    if (rows.length === 1 && rows[0].length === 1) return;
    event.preventDefault();
    const [top, left] = at(event.target);
    const targets = rows.length > 1000 ? [[null]] : rows.map((row, down) => row.map((_, across) => grown(top + down, left + across)));
    // A number that slid into the column of reasons would exclude its row.
    const spills = (input) => !input || input.readOnly || (input.closest(".reason") && !event.target.closest(".reason"));
    if (targets.flat().some(spills)) return tell(grid.dataset.misfit, true);
    rows.forEach((row, down) => row.forEach((text, across) => (targets[down][across].value = text)));
    changed();
  });
  grid.querySelector("[aria-invalid=true]")?.focus();
}

if (draft) {
  draft.addEventListener("input", changed);
  addEventListener("beforeunload", (event) => saving.dirty && event.preventDefault());
  document.addEventListener("visibilitychange", save);
  document.addEventListener("click", async (event) => {
    const link = event.target.closest("a[href]");
    if (!link || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    await save();
    location.assign(link.href);
  });
  document.addEventListener("submit", async (event) => {
    if (saving.leaving) return (saving.leaving = false);
    event.preventDefault();
    event.stopImmediatePropagation();
    await save();
    saving.dirty = false;
    saving.leaving = true;
    setTimeout(() => event.target.requestSubmit(event.submitter));
  }, true);
  all(".grid").forEach(spreadsheet);
}
