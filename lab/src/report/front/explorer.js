// Ties the parts together, and puts them in place of #front-plain.

// Shows the chosen solution, and the one under the pointer.
function mark(change) {
  Object.assign(state, change);
  const [dots, lines] = [scatter.over(), parallel.over()];
  for (const [index, colour] of [[state.chosen, ORANGE], [state.hovered, INK]]) {
    if (index === null) continue;
    Object.assign(dots, { strokeStyle: colour, lineWidth: 2.5 }).beginPath();
    dots.arc(...scatter.place(index), 6, 0, 7);
    dots.stroke();
    stroke(lines, parallel.line(index), colour, 2.5);
  }
  for (const row of body.children) Object.assign(row, { className: row.index === state.chosen ? "warn" : "", ariaCurrent: row.index === state.chosen });
  drawDetail(state.hovered ?? state.chosen);
}

// A finger does not hover: it scrolls, or it taps.
const hover = (event, hovered) => event.pointerType !== "touch" && mark({ hovered });
const pageOf = (index) => Math.max(0, Math.floor(state.kept.indexOf(index) / PAGE));

function choose(index) {
  if (index === null || index === undefined) return;
  const page = pageOf(index);
  Object.assign(state, { wanted: index, chosen: index, hovered: null });
  if (page === state.page) mark({});
  else turnTo(page);
  remember();
}

// Chooses the solution that lies so many `places` on in `order`.
function step(order, places) {
  choose(order[Math.min(order.length - 1, Math.max(0, order.indexOf(state.chosen) + places))]);
}

// The solution within the limits whose objectives are nearest to those at `index`; null if there is none.
function nearestKept(index) {
  let [found, least] = [null, Infinity];
  for (const other of state.kept) {
    if (other === index) return index;
    let distance = 0;
    for (const { numbers, low, high } of objectives) distance += ((numbers[other] - numbers[index]) / (high - low) || 0) ** 2;
    if (found === null || distance < least) [found, least] = [other, distance];
  }
  return found;
}

const status = make("span", { id: "front-status", role: "status" });
const clear = button("Clear the filters", () => {
  columns.forEach(lift);
  refreshLimits();
  filter();
}, "front-clear");
const featured = data.featured.map(([index, why]) => Object.assign(button(why, () => choose(index)), { index }));

function applyLimits() {
  const limited = columns.filter(isLimited);
  const isWithin = (index) => limited.every((column) => admits(column, index));
  state.kept = state.order.filter(isWithin);
  Object.assign(state, { chosen: nearestKept(state.wanted), hovered: null, page: 0 });
  const sample = count < data.total ? `, an even spread of ${data.total}` : "";
  status.textContent = [`${state.kept.length} of ${count} solutions${sample}`, ...limited.map(limitInWords)].join(" · ");
  clear.disabled = limited.length === 0;
  for (const shortcut of featured) shortcut.disabled = !isWithin(shortcut.index);
  draw();
}

function filter() {
  applyLimits();
  remember();
}

function draw() {
  drawScatter();
  drawParallel();
  drawTable();
}

const pickers = ["x", "y"].map((axis) => {
  const select = make("select", { id: `front-${axis}` }, ...columns.map((column) => make("option", {}, column.name)));
  select.onchange = () => {
    state[axis] = columns[select.selectedIndex];
    draw();
    remember();
  };
  return select;
});
const toggles = columns.map((column) => make("input", {
  type: "checkbox",
  onchange() {
    state.axes = columns.filter((_, at) => toggles[at].checked);
    draw();
    remember();
  },
}));

function start() {
  [state.x, state.y].forEach((column, axis) => (pickers[axis].selectedIndex = columns.indexOf(column)));
  columns.forEach((column, at) => (toggles[at].checked = state.axes.includes(column)));
  refreshLimits();
  applyLimits();
  if (state.isRemembered) turnTo(pageOf(state.chosen));
}

const legend = make("span", { className: "note" }, "Small grey dots are the true front.");
const explorer = make("div", { id: "front", className: data.pictures ? "drawn" : "" },
  make("div", {},
    bar(make("label", {}, "Across ", pickers[0]), make("label", {}, "Up ", pickers[1]), legend),
    scatter.element,
    bar(...featured),
    limitFields,
    bar(status, clear),
    make("div", { className: "wide" }, parallel.element),
    make("p", { className: "note" },
      "Click a solution to choose it, or use the arrow keys on the plot. Type a limit above, or drag along an axis with the mouse. ",
      count > MOST_LINES ? `An even spread of at most ${MOST_LINES} lines is drawn.` : ""),
    make("details", {}, make("summary", {}, "Choose the axes and columns"), bar(...columns.map((column, at) => make("label", {}, toggles[at], column.name)))),
    make("table", { id: "front-table" }, make("thead", {}, head), body),
    bar(back, position, forward)),
  detail);
const plain = document.getElementById("front-plain");
plain.before(explorer);
recall();
start();
plain.hidden = true;
// The panel has the chosen solution, and another one left open below would pass for it.
for (const fold of document.querySelectorAll("details.featured")) fold.open = false;

// Near the end of the explorer the panel shrinks, or it would be pushed off the top of the screen.
addEventListener("scroll", () => detail.style.setProperty("--room", `${Math.max(240, explorer.getBoundingClientRect().bottom - 8)}px`), { passive: true });
let width = explorer.clientWidth;
addEventListener("resize", () => width !== (width = explorer.clientWidth) && draw());
// A link to a section takes the address, which is then put back.
addEventListener("hashchange", () => (recall() ? start() : state.isRemembered && remember()));
