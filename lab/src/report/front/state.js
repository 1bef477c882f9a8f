// The front from #front-data, and what the reader has made of it. Names only ever become text.
const data = JSON.parse(document.getElementById("front-data").textContent);
const { columns } = data;
const count = columns[0].values.length;
const [BLUE, ORANGE, INK, MUTED, GRID, PALE] = ["#2b6cb0", "#dd6b20", "#2a323d", "#66707d", "#e6e9ee", "#d3d9e2"];
const FONT = "12px system-ui, Helvetica, Arial, sans-serif";
const PAGE = 12;
// More lines than these are a blur, so an even spread is drawn. Filters see every solution.
const MOST_LINES = 600;
const MOST_AXES = 8;

const make = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
};
const button = (text, onclick, id = "") => make("button", { type: "button", onclick, id }, text);
const bar = (...parts) => make("div", { className: "bar" }, ...parts);
const rowOf = (index) => (data.rows ? data.rows[index] : index + 1);
const spell = (value, digits) => {
  if (typeof value !== "number") return value ?? "–";
  const rounded = Number.isInteger(value) ? value : Number(value.toPrecision(digits));
  return rounded !== 0 && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
};
const spread = (items, most) =>
  items.length <= most ? items : Array.from({ length: most }, (_, at) => items[Math.floor((at * (items.length - 1)) / (most - 1))]);

// Words are placed in their order, so that every column is numbers: NaN where there is no value.
function measure(column) {
  const { values } = column;
  if (values.some((value) => typeof value === "string")) {
    column.words = [...new Set(values.filter((value) => value !== null).map(String))].sort();
  }
  const places = new Map(column.words?.map((word, at) => [word, at]));
  const numbers = new Float64Array(count);
  let [low, high] = [Infinity, -Infinity];
  for (let index = 0; index < count; index++) {
    const value = (column.words ? places.get(String(values[index])) : values[index]) ?? NaN;
    numbers[index] = value;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  // Six digits, and more where the values share their first ones.
  const shared = high > low ? Math.floor(Math.log10(Math.max(-low, high) / (high - low))) : 4;
  Object.assign(column, { numbers, low, high, digits: Math.min(17, 6 + Math.max(0, shared)), limits: [-Infinity, Infinity], allowed: null });
}
columns.forEach(measure);

const objectives = columns.filter((column) => column.kind === "objective");
const all = Array.from({ length: count }, (_, index) => index);
const isItem = (column) => Number(column.kind !== "objective" && column.name.endsWith("]"));
// At first the items of lists get only the axes that are left over.
const varied = columns.filter((column) => column.kind === "objective" || column.low < column.high).sort((a, b) => isItem(a) - isItem(b));
const state = {
  x: columns[0],
  y: columns[1],
  axes: varied.slice(0, Math.min(20, Math.max(MOST_AXES, objectives.length))),
  // The indices of all solutions in the table's order, and of those within the limits.
  order: all,
  kept: all,
  sort: { column: null, sign: 1 },
  page: 0,
  // What the reader chose last, and that or the nearest solution within the limits.
  wanted: data.featured[0]?.[0] ?? 0,
  chosen: null,
  hovered: null,
  isRemembered: false,
};
