// The front on two axes, from which a solution is chosen by pointer or by keys.
const scatter = plot("front-scatter", "The front. The arrow keys choose a solution, and the table below has the same ones");
const hasTruth = () => data.truth.length > 0 && [state.x, state.y].every((column) => objectives.includes(column));

function drawScatter() {
  const [pen, right, bottom] = [scatter.under(), scatter.element.clientWidth - 14, scatter.element.clientHeight - 44];
  const truth = hasTruth() ? data.truth.map((point) => [state.x, state.y].map((it) => point[columns.indexOf(it)])) : [];
  const fit = (column, axis, from, to) => {
    const values = truth.map((point) => point[axis]);
    return scale(values.reduce((a, b) => Math.min(a, b), column.low), values.reduce((a, b) => Math.max(a, b), column.high), from, to, 0.04);
  };
  const y = fit(state.y, 1, bottom, 8);
  const ticks = y.ticks(state.y.words, 6);
  const left = 30 + Math.min(110, Math.max(0, ...ticks.map(([, label]) => pen.measureText(label).width)));
  const x = fit(state.x, 0, left, right);
  for (const [value, label] of ticks) {
    stroke(pen, [[left, y.at(value)], [right, y.at(value)]], GRID);
    write(pen, label, left - 6, y.at(value), "right", MUTED, 110);
  }
  for (const [value, label] of x.ticks(state.x.words, Math.max(3, Math.floor((right - left) / 100)))) {
    stroke(pen, [[x.at(value), 8], [x.at(value), bottom]], GRID);
    const latest = scatter.element.clientWidth - Math.min(100, pen.measureText(label).width) / 2;
    write(pen, label, Math.min(x.at(value), latest), bottom + 12, "center", MUTED, state.x.words ? 100 : Infinity);
  }
  stroke(pen, [[left, bottom], [right, bottom]], MUTED);
  write(pen, state.x.name, (left + right) / 2, bottom + 32, "center", INK, right - left);
  pen.rotate(-Math.PI / 2);
  write(pen, state.y.name, -bottom / 2, 9, "center", INK, bottom);
  pen.rotate(Math.PI / 2);

  pen.fillStyle = "#9aa3af";
  for (const [across, up] of truth) pen.fillRect(x.at(across) - 0.8, y.at(up) - 0.8, 1.6, 1.6);
  scatter.place = (index) => [x.at(state.x.numbers[index]), y.at(state.y.numbers[index])];
  const dots = (indices, colour) => {
    const radius = count > 2000 ? 1.3 : count > 200 ? 2.3 : 3.3;
    const taken = new Set();
    pen.fillStyle = colour;
    for (const index of indices) {
      const [across, up] = scatter.place(index);
      const pixel = Math.round(across) * 1000 + Math.round(up);
      if (taken.has(pixel)) continue;
      taken.add(pixel);
      if (count > 2000) {
        pen.fillRect(across - radius, up - radius, 2 * radius, 2 * radius);
      } else {
        pen.beginPath();
        pen.arc(across, up, radius, 0, 7);
        pen.fill();
      }
    }
  };
  if (state.kept.length < count) dots(all, PALE);
  dots(state.kept, BLUE);
  legend.hidden = !hasTruth();
}

function nearest(event) {
  const [x, y] = scatter.pointer(event);
  let [found, least] = [null, 20 * 20];
  for (const index of state.kept) {
    const [across, up] = scatter.place(index);
    const distance = (across - x) ** 2 + (up - y) ** 2;
    if (distance < least) [found, least] = [index, distance];
  }
  return found;
}
scatter.top.onpointermove = (event) => hover(event, nearest(event));
scatter.top.onpointerleave = (event) => hover(event, null);
scatter.top.onclick = (event) => choose(nearest(event));

Object.assign(scatter.top, { tabIndex: 0, role: "application" });
scatter.top.onkeydown = (event) => {
  const leap = Math.ceil(state.kept.length / 20);
  const [column, places] = {
    ArrowLeft: [state.x, -1], ArrowRight: [state.x, 1], ArrowDown: [state.y, -1], ArrowUp: [state.y, 1],
    PageUp: [state.x, -leap], PageDown: [state.x, leap], Home: [state.x, -count], End: [state.x, count],
  }[event.key] ?? [];
  if (!column || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  step(sorted(state.kept, column, 1), places);
};
