// The solutions within the limits, a page at a time.
const [head, body] = [make("tr"), make("tbody")];
const [back, forward] = [button("Previous", () => turnTo(state.page - 1)), button("Next", () => turnTo(state.page + 1))];
const position = make("span");

function turnTo(page) {
  state.page = page;
  drawTable();
}

// `indices` by `column`, or without one by row. Those that have no value come last.
function sorted(indices, column, sign) {
  const key = (index) => {
    const value = sign * (column ? column.numbers[index] : index);
    return Number.isNaN(value) ? Infinity : value;
  };
  return [...indices].sort((a, b) => key(a) - key(b) || a - b);
}

function sortBy(column) {
  const sign = state.sort.column === column ? -state.sort.sign : 1;
  Object.assign(state, { sort: { column, sign }, order: sorted(all, column, sign) });
  applyLimits();
  head.children[state.axes.indexOf(column) + 1].firstChild.focus({ preventScroll: true });
}

function drawTable() {
  const heading = (column) => {
    const order = state.sort.column === column ? (state.sort.sign > 0 ? "ascending" : "descending") : null;
    return make("th", { ariaSort: order }, button(column?.name ?? "row", () => sortBy(column)));
  };
  head.replaceChildren(...[null, ...state.axes].map(heading));
  const first = state.page * PAGE;
  const line = (index) => {
    const cells = state.axes.map((column) => make("td", {}, spell(column.values[index], column.digits)));
    const events = {
      onclick: () => choose(index),
      onpointermove: (event) => state.hovered !== index && hover(event, index),
      onpointerleave: (event) => hover(event, null),
    };
    return make("tr", { index, ...events }, make("td", {}, button(String(rowOf(index)), null)), ...cells);
  };
  body.replaceChildren(...state.kept.slice(first, first + PAGE).map(line));
  [back.disabled, forward.disabled] = [first === 0, first + PAGE >= state.kept.length];
  position.textContent = `${Math.min(first + 1, state.kept.length)} to ${first + body.children.length} of ${state.kept.length}`;
  mark({});
}
