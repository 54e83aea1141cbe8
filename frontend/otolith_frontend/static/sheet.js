// A table's numbers as a grid that is edited like a spreadsheet: by keyboard, and by pasting a block of cells.

const TITLES = { effort: "Effort", values: "Value", cvs: "CV", sample_sizes: "Sample size" };
const BY_AGE = ["values", "cvs"];
const MOST_ROWS = 2000;

const shown = (value) => (value === null ? "" : String(Math.abs(value) >= 1e6 ? Number(value.toFixed(2)) : Number(value.toPrecision(7))));

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// A cell keeps its exact number until it is typed over. Then it is sent as text, for the server to read.
const cell = (value = null) => ({ value, text: shown(value) });
const isChanged = (each) => each.text !== shown(each.value);
const sent = (each) => (isChanged(each) ? each.text : each.value);
const isFilled = (each) => each.text.trim() !== "";

export class Sheet {
  constructor(holder, numbers, { readOnly, onChange }) {
    Object.assign(this, { holder, readOnly, onChange, hasYears: numbers.years.length > 0 });
    const ages = numbers.ages.length ? numbers.ages : [null];
    const kinds = Object.keys(TITLES).filter((kind) => numbers[kind]);
    this.columns = kinds.flatMap((kind) => (BY_AGE.includes(kind) ? ages : [null]).map((age, at) => ({ kind, age, at })));
    this.rows = numbers.values.map((_, row) => ({
      year: cell(numbers.years[row] ?? null),
      cells: this.columns.map(({ kind, at }) => cell(BY_AGE.includes(kind) ? numbers[kind][row][at] : numbers[kind][row])),
    }));
    holder.addEventListener("input", (event) => this.typed(event.target));
    holder.addEventListener("keydown", (event) => this.pressed(event));
    holder.addEventListener("paste", (event) => this.pasted(event));
    holder.addEventListener("focusin", (event) => event.target.select?.());
    this.draw();
  }

  get isChanged() {
    return this.rows.some((row) => row.cells.some(isChanged) || (isChanged(row.year) && row.cells.some(isFilled)));
  }

  // Column -1 holds the years.
  cellAt(row, column) {
    return column < 0 ? this.rows[row].year : this.rows[row].cells[column];
  }

  draw() {
    const titles = this.columns.map(({ kind, age }) => (age === null ? TITLES[kind] : `${kind === "cvs" ? "CV, age" : "Age"} ${age}`));
    const input = (row, column) => {
      const each = this.cellAt(row, column);
      const made = element("input", { value: each.text, placeholder: " ", readOnly: this.readOnly, inputMode: "decimal" });
      made.ariaLabel = column < 0 ? `Year of row ${row + 1}` : `${this.rows[row].year.text} ${titles[column]}`.trim();
      made.classList.toggle("changed", isChanged(each));
      Object.assign(made.dataset, { row, column });
      return made;
    };
    const head = element("tr", {}, element("th", { className: "corner" }, "Year"), ...titles.map((title) => element("th", { scope: "col" }, title)));
    const body = this.rows.map((_, row) =>
      element("tr", {}, element("th", {}, this.hasYears ? input(row, -1) : "All "), ...titles.map((_, column) => element("td", {}, input(row, column)))),
    );
    this.holder.replaceChildren(element("table", {}, element("thead", {}, head), element("tbody", {}, ...body)));
  }

  focus(row, column) {
    this.holder.querySelector(`[data-row="${row}"][data-column="${column}"]`)?.focus();
  }

  typed(input) {
    const each = this.cellAt(+input.dataset.row, +input.dataset.column);
    each.text = input.value;
    input.classList.toggle("changed", isChanged(each));
    this.onChange();
  }

  pressed(event) {
    const input = event.target;
    const [row, column] = [+input.dataset.row, +input.dataset.column];
    const moves = {
      ArrowUp: [-1, 0],
      ArrowDown: [1, 0],
      Enter: [event.shiftKey ? -1 : 1, 0],
      ArrowLeft: input.selectionStart === 0 && !event.shiftKey && [0, -1],
      ArrowRight: input.selectionEnd === input.value.length && !event.shiftKey && [0, 1],
    };
    if (event.key === "Escape") {
      input.value = shown(this.cellAt(row, column).value);
      input.select();
      this.typed(input);
    } else if (moves[event.key]) {
      event.preventDefault();
      this.focus(row + moves[event.key][0], column + moves[event.key][1]);
    }
  }

  pasted(event) {
    const text = event.clipboardData.getData("text/plain").replace(/(\r?\n)+$/, "");
    if (this.readOnly || !/[\t\n\r]/.test(text)) return;
    event.preventDefault();
    const block = text.split(/\r\n|\n|\r/).map((line) => line.split("\t"));
    const [top, left] = [+event.target.dataset.row, +event.target.dataset.column];
    const [bottom, right] = [top + block.length, left + Math.max(...block.map((line) => line.length))];
    const growsRight = this.columns.at(-1).kind === "values" && this.columns.at(-1).age !== null && right < MOST_ROWS;
    const growsDown = this.hasYears && bottom < MOST_ROWS;
    if ((right > this.columns.length && !growsRight) || (bottom > this.rows.length && !growsDown)) {
      return this.onChange(`Nothing was pasted: ${block.length} rows of ${right - left} cells do not fit there.`);
    }
    while (this.rows.length < bottom) this.grow("year");
    while (this.columns.length < right) this.grow("age");
    block.forEach((line, row) => line.forEach((each, column) => (this.cellAt(top + row, left + column).text = each.trim())));
    this.draw();
    this.focus(top, left);
    this.onChange();
  }

  grow(axis) {
    if (axis === "year") {
      const year = { value: null, text: String(parseInt(this.rows.at(-1).year.text) + 1 || "") };
      return this.rows.push({ year, cells: this.columns.map(() => cell()) });
    }
    for (const kind of BY_AGE) {
      const last = this.columns.findLastIndex((column) => column.kind === kind);
      if (last < 0) continue;
      this.columns.splice(last + 1, 0, { kind, age: this.columns[last].age + 1 });
      for (const row of this.rows) row.cells.splice(last + 1, 0, cell());
    }
  }

  add(axis) {
    this.grow(axis);
    this.draw();
    const last = this.columns.findLastIndex((column) => column.kind === "values");
    if (axis === "year") this.focus(this.rows.length - 1, 0);
    else this.focus(0, last);
  }

  // As the API takes it, without the years and ages that have no value.
  get edit() {
    const places = (kind) => this.columns.flatMap((column, at) => (column.kind === kind ? [at] : []));
    const rows = this.rows.filter((row) => places("values").some((at) => isFilled(row.cells[at])));
    const faulty = this.hasYears && rows.find((row) => !/^\s*\d{1,4}\s*$/.test(row.year.text));
    if (faulty) throw new Error(`Expected a year, found “${faulty.year.text}”.`);
    rows.sort((one, other) => one.year.text - other.year.text);
    const kept = places("values").map((at) => rows.some((row) => isFilled(row.cells[at])));
    const edit = {
      years: this.hasYears ? rows.map((row) => +row.year.text) : [],
      ages: places("values").map((at) => this.columns[at].age).filter((age, at) => age !== null && kept[at]),
    };
    for (const kind of Object.keys(TITLES).filter((kind) => places(kind).length)) {
      const at = BY_AGE.includes(kind) ? places(kind).filter((_, number) => kept[number]) : null;
      edit[kind] = rows.map((row) => (at ? at.map((each) => sent(row.cells[each])) : sent(row.cells[places(kind)[0]])));
    }
    return edit;
  }
}
