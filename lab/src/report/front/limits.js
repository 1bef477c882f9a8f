// A field for each limit of a number, and a box for each option of a choice.
const MOST_TICKED = 200;

const isLimited = (column) => (column.words ? column.allowed !== null : column.limits.some(Number.isFinite));
const admits = ({ words, allowed, limits, numbers }, index) =>
  words ? allowed.has(numbers[index]) : numbers[index] >= limits[0] && numbers[index] <= limits[1];

function lift(column) {
  Object.assign(column, { limits: [-Infinity, Infinity], allowed: null });
}

// Allows the words at these `places` of a column.
function allow(column, places) {
  column.allowed = places.length === column.words.length ? null : new Set(places);
}

function limitInWords({ name, words, allowed, limits: [low, high] }) {
  if (words) return `${name} ${words.filter((_, at) => allowed.has(at)).slice(0, 5).join(", ") || "none"}${allowed.size > 5 ? ", …" : ""}`;
  if (Number.isFinite(low) && Number.isFinite(high)) return `${name} ${low} to ${high}`;
  return Number.isFinite(low) ? `${name} ≥ ${low}` : `${name} ≤ ${high}`;
}

// The controls of one column. Their `refresh` makes them show its limits.
function limitControls(column) {
  const field = (side) => {
    const input = make("input", {
      type: "number", step: "any", autocomplete: "off",
      placeholder: spell(side ? column.high : column.low, column.digits),
      ariaLabel: `${column.name} at ${side ? "most" : "least"}`,
    });
    input.oninput = () => {
      column.limits[side] = input.value === "" ? (side ? Infinity : -Infinity) : input.valueAsNumber;
      input.ariaInvalid = input.validity.badInput;
      filter();
    };
    return input;
  };
  const box = () => make("input", {
    type: "checkbox",
    onchange() {
      allow(column, inputs.flatMap((input, at) => (input.checked ? [at] : [])));
      filter();
    },
  });
  const inputs = column.words ? column.words.map(box) : [0, 1].map(field);
  const refresh = () => inputs.forEach((input, at) => {
    if (column.words) input.checked = column.allowed?.has(at) ?? true;
    else Object.assign(input, { value: Number.isFinite(column.limits[at]) ? column.limits[at] : "", ariaInvalid: false });
  });
  const parts = column.words ? inputs.map((input, at) => make("label", {}, input, column.words[at])) : [inputs[0], "to", inputs[1]];
  const element = make("div", { className: "limit", role: "group", ariaLabel: column.name }, make("span", {}, column.name), make("div", {}, ...parts));
  return { column, element, refresh };
}

const controls = varied.filter((column) => !(column.words?.length > MOST_TICKED)).map(limitControls);
const refreshLimits = () => controls.forEach((control) => control.refresh());
const limitFields = (() => {
  const isUsual = ({ column }) => state.axes.includes(column);
  const [usual, others] = [true, false].map((which) => controls.filter((control) => isUsual(control) === which).map((control) => control.element));
  const more = make("details", { hidden: others.length === 0 }, make("summary", {}, "More limits"), ...others);
  return make("div", { id: "front-limits" }, ...usual, more);
})();
