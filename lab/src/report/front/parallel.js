// Parallel coordinates, along whose axes the mouse sets limits.
const parallel = plot("front-parallel", "Parallel coordinates; drag along an axis to filter");
const [TOP, BOTTOM] = [60, 292];
// The least room of an axis; if that is too much for the page, the plot scrolls sideways.
const NARROWEST = 70;
const gap = () => parallel.element.clientWidth / state.axes.length;
const upright = (column) => scale(column.low, column.high, BOTTOM, TOP, 0);

// A name in at most three lines, broken after a space or a sign.
function wrapped(pen, name, room) {
  const lines = [""];
  for (const word of name.match(/[^ _.-]*[ _.-]?/g)) {
    const isFull = lines.at(-1) && pen.measureText(lines.at(-1) + word).width > room;
    if (isFull && word && lines.length < 3) lines.push(word);
    else lines[lines.length - 1] += word;
  }
  return lines;
}

function drawParallel() {
  parallel.element.style.minWidth = `${NARROWEST * state.axes.length}px`;
  const [pen, scales, room] = [parallel.under(), state.axes.map(upright), gap()];
  parallel.line = (index) => state.axes.map((column, axis) => [room * (axis + 0.5), scales[axis].at(column.numbers[index])]);
  if (state.kept.length < count) for (const index of spread(all, MOST_LINES / 3)) stroke(pen, parallel.line(index), GRID);
  const lines = spread([...state.kept].sort((a, b) => a - b), MOST_LINES);
  pen.globalAlpha = Math.min(0.8, Math.max(0.15, 40 / lines.length));
  for (const index of lines) stroke(pen, parallel.line(index), BLUE);
  pen.globalAlpha = 1;
  state.axes.forEach((column, axis) => {
    const x = room * (axis + 0.5);
    // A number that is too wide loses digits, and never its exponent.
    const end = (value) => {
      if (column.words || !Number.isFinite(value)) return column.words?.[value] ?? "–";
      const forms = [spell(value, column.digits), spell(value, 3), value.toExponential(1), value.toExponential(0)];
      return forms.find((form) => pen.measureText(form).width <= room - 8) ?? "";
    };
    stroke(pen, [[x, TOP], [x, BOTTOM]], MUTED);
    wrapped(pen, column.name, room - 4).reverse().forEach((line, at) => write(pen, line, x, TOP - 27 - 13 * at, "center", INK, room - 4));
    write(pen, end(column.high), x, TOP - 12, "center", MUTED, room - 8);
    write(pen, end(column.low), x, BOTTOM + 13, "center", MUTED, room - 8);
    column.words?.slice(1, -1).forEach((word, at, inner) => {
      if (inner.length < 10) write(pen, word, x + 10, scales[axis].at(at + 1), "left", INK, room / 2);
    });
    if (!isLimited(column)) return;
    pen.fillStyle = `${ORANGE}66`;
    const pixel = (value) => Math.min(BOTTOM, Math.max(TOP, scales[axis].at(value)));
    for (const [low, high] of column.words ? [...column.allowed].map((at) => [at, at]) : [column.limits]) {
      if (low <= high) pen.fillRect(x - 8, pixel(high) - 3, 16, pixel(low) - pixel(high) + 6);
    }
  });
}

// The roundest number within a pixel or two of where a drag ends.
function rounded(column, pixel) {
  const [value, reach] = [upright(column).value(pixel), (2 * (column.high - column.low)) / (BOTTOM - TOP)];
  const power = 10 ** Math.floor(Math.log10(reach));
  const round = (step) => Number((Math.round(value / step) * step).toPrecision(15));
  return [100, 50, 10, 5, 1].map((digit) => round(digit * power)).find((it) => Math.abs(it - value) <= reach) ?? value;
}

// A drag along an axis sets its limits, and a click lifts them. A finger scrolls the page.
let drag = null;
function brush(event) {
  if (!drag) return;
  const [{ column, start }, [, end]] = [drag, parallel.pointer(event)];
  const [lower, upper] = [Math.max(start, end), Math.min(start, end)];
  const isWithin = (at) => upright(column).at(at) <= lower && upright(column).at(at) >= upper;
  if (lower - upper < 3) lift(column);
  else if (column.words) allow(column, [...column.words.keys()].filter(isWithin));
  else column.limits = [lower >= BOTTOM ? -Infinity : rounded(column, lower), upper <= TOP ? Infinity : rounded(column, upper)];
  refreshLimits();
  applyLimits();
}
parallel.top.onpointerdown = (event) => {
  if (event.pointerType === "touch" || event.pointerType === "pen" || event.button > 0) return;
  const [x, start] = parallel.pointer(event);
  const column = state.axes[Math.floor(x / gap())];
  drag = column && { column, start };
  event.preventDefault();
};
addEventListener("pointermove", brush);
addEventListener("pointerup", (event) => {
  brush(event);
  if (drag) remember();
  drag = null;
});
addEventListener("pointercancel", () => (drag = null));
