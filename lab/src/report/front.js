// Builds a front to explore from #front-data, in place of #front-plain. Names only ever become text.
(() => {
  "use strict";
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
    Object.assign(column, { numbers, low, high, digits: Math.min(17, 6 + Math.max(0, shared)), limits: null });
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
    chosen: data.first ?? 0,
    hovered: null,
  };

  // Maps the values from `low` to `high`, with a margin, to the pixels from `from` to `to`.
  function scale(low, high, from, to, margin) {
    if (!(low <= high)) [low, high] = [0, 1];
    const room = high > low ? (high - low) * margin : Math.abs(low) * 0.05 || 1;
    const [start, width] = [low - room, high - low + 2 * room];
    return {
      at: (value) => from + ((value - start) / width) * (to - from),
      value: (pixel) => start + ((pixel - from) / (to - from)) * width,
      ticks(words, wanted) {
        if (words) return spread(words.map((word, at) => [at, word]), wanted + 2);
        const power = 10 ** Math.floor(Math.log10(width / wanted));
        const step = power * ([1, 2, 5].find((digit) => width / wanted <= digit * power * 1.45) ?? 10);
        const steps = Array.from({ length: 3 * wanted }, (_, at) => (Math.ceil(start / step) + at) * step);
        return steps.filter((value) => value <= start + width).map((value) => [value, String(Number(value.toPrecision(14)))]);
      },
    };
  }

  // A plot is two canvases, so that following the pointer does not draw all solutions again.
  function plot(id, height, label) {
    const [base, top] = [make("canvas"), make("canvas", { id, role: "img", ariaLabel: label })];
    const element = make("div", { className: "plot" }, base, top);
    element.style.height = `${height}px`;
    const clear = (canvas) => {
      const ratio = window.devicePixelRatio || 1;
      Object.assign(canvas, { width: element.clientWidth * ratio, height: height * ratio });
      const pen = canvas.getContext("2d");
      pen.scale(ratio, ratio);
      return Object.assign(pen, { font: FONT, textBaseline: "middle" });
    };
    const pointer = (event) => {
      const box = top.getBoundingClientRect();
      return [event.clientX - box.left, event.clientY - box.top];
    };
    return { element, top, height, pointer, under: () => clear(base), over: () => clear(top) };
  }

  function write(pen, text, x, y, align, colour, room = Infinity) {
    let shown = text;
    for (let length = Math.min(text.length, 200); length > 1 && pen.measureText(shown).width > room; length--) {
      shown = `${text.slice(0, length - 1)}…`;
    }
    Object.assign(pen, { textAlign: align, fillStyle: colour }).fillText(shown, x, y);
  }

  function stroke(pen, points, colour, width = 1) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: width }).beginPath();
    for (const [x, y] of points) pen.lineTo(x, y);
    pen.stroke();
  }

  const scatter = plot("front-scatter", 420, "The front; the table below has the same solutions");
  const hasTruth = () => data.truth.length > 0 && [state.x, state.y].every((column) => objectives.includes(column));

  function drawScatter() {
    const [pen, right, bottom] = [scatter.under(), scatter.element.clientWidth - 14, scatter.height - 44];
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
    for (const [value, label] of x.ticks(state.x.words, Math.max(2, Math.floor((right - left) / 100)))) {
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
  scatter.top.onpointermove = (event) => mark({ hovered: nearest(event) });
  scatter.top.onpointerleave = () => mark({ hovered: null });
  scatter.top.onclick = (event) => choose(nearest(event) ?? state.chosen);

  const parallel = plot("front-parallel", 300, "Parallel coordinates; drag along an axis to filter");
  const [TOP, BOTTOM] = [44, 276];
  const gap = () => parallel.element.clientWidth / state.axes.length;
  const upright = (column) => scale(column.low, column.high, BOTTOM, TOP, 0);

  function drawParallel() {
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
      write(pen, column.name, x, 12, "center", INK, room - 8);
      write(pen, end(column.high), x, TOP - 12, "center", MUTED, room - 8);
      write(pen, end(column.low), x, BOTTOM + 13, "center", MUTED, room - 8);
      column.words?.slice(1, -1).forEach((word, at, inner) => {
        if (inner.length < 10) write(pen, word, x + 10, scales[axis].at(at + 1), "left", INK, room / 2);
      });
      if (!column.limits) return;
      const [low, high] = column.limits.map((value) => Math.min(BOTTOM + 3, Math.max(TOP - 3, scales[axis].at(value))));
      pen.fillStyle = `${ORANGE}66`;
      pen.fillRect(x - 8, high, 16, low - high);
    });
  }

  // A drag along an axis sets its limits, and a click lifts them.
  let drag = null;
  function brush(event) {
    if (!drag) return;
    const [{ column, start }, [, end]] = [drag, parallel.pointer(event)];
    const values = [Math.max(start, end), Math.min(start, end)].map(upright(column).value);
    column.limits = Math.abs(end - start) < 3 ? null : values;
    filter();
  }
  parallel.top.onpointerdown = (event) => {
    const [x, start] = parallel.pointer(event);
    const column = state.axes[Math.floor(x / gap())];
    drag = column && { column, start };
    event.preventDefault();
  };
  addEventListener("pointermove", brush);
  addEventListener("pointerup", (event) => {
    brush(event);
    drag = null;
  });
  addEventListener("pointercancel", () => (drag = null));

  const [head, body] = [make("tr"), make("tbody")];
  const button = (text, onclick, id = "") => make("button", { type: "button", onclick, id }, text);
  const turn = (step) => () => {
    state.page += step;
    drawTable();
  };
  const [back, forward, position] = [button("Previous", turn(-1)), button("Next", turn(1)), make("span")];

  function sortBy(column) {
    const sign = state.sort.column === column ? -state.sort.sign : 1;
    const key = (index) => {
      const value = sign * (column ? column.numbers[index] : index);
      return Number.isNaN(value) ? Infinity : value;
    };
    Object.assign(state, { sort: { column, sign }, order: [...all].sort((a, b) => key(a) - key(b) || a - b) });
    filter();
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
        onclick: () => mark({ chosen: index }),
        onpointerenter: () => mark({ hovered: index }),
        onpointerleave: () => mark({ hovered: null }),
      };
      return make("tr", { index, ...events }, make("td", {}, button(String(rowOf(index)), null)), ...cells);
    };
    body.replaceChildren(...state.kept.slice(first, first + PAGE).map(line));
    [back.disabled, forward.disabled] = [first === 0, first + PAGE >= state.kept.length];
    position.textContent = `${Math.min(first + 1, state.kept.length)} to ${first + body.children.length} of ${state.kept.length}`;
    mark({});
  }

  const detail = make("div", { id: "front-detail" });
  function drawDetail(index) {
    const parts = [make("h3", {}, `Row ${rowOf(index)}`), make("code", {}, `heurikit pick DIR --row ${rowOf(index)}`)];
    for (const kind of ["objective", "constraint", "variable", "output"]) {
      const entry = (column, at) => {
        const [value, rule] = [column.values[index], kind === "constraint" && data.constraints[at]];
        const fails = rule && (rule.equal ? Math.abs(value) : value) > rule.tolerance;
        const text = `${spell(value, column.digits)}${rule ? (fails ? " (fails)" : " (holds)") : ""}`;
        return make("div", { className: fails ? "bad" : "" }, make("dt", {}, column.name), make("dd", {}, text));
      };
      const entries = columns.filter((column) => column.kind === kind).map(entry);
      if (entries.length) parts.push(make("h4", {}, `${kind}s`), make("dl", {}, ...entries));
    }
    if (data.solutions?.[index]) parts.push(make("h4", {}, "solution"), make("p", {}, data.solutions[index]));
    detail.replaceChildren(...parts);
  }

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
    for (const row of body.children) row.className = row.index === state.chosen ? "warn" : "";
    drawDetail(state.hovered ?? state.chosen);
  }

  function choose(index) {
    Object.assign(state, { chosen: index, page: Math.max(0, Math.floor(state.kept.indexOf(index) / PAGE)) });
    drawTable();
  }

  const status = make("span", { id: "front-status", role: "status" });
  const lift = button("Clear the filters", () => {
    for (const column of columns) column.limits = null;
    filter();
  }, "front-clear");

  function filter() {
    const limited = columns.filter((column) => column.limits);
    const isWithin = (index) => limited.every(({ numbers, limits }) => numbers[index] >= limits[0] && numbers[index] <= limits[1]);
    Object.assign(state, { kept: state.order.filter(isWithin), page: 0 });
    const inWords = ({ name, words, digits, limits: [low, high] }) =>
      `${name} ${words ? words.filter((_, at) => at >= low && at <= high).slice(0, 5).join(", ") : `${spell(low, digits)} to ${spell(high, digits)}`}`;
    const sample = count < data.total ? `, an even spread of ${data.total}` : "";
    status.textContent = [`${state.kept.length} of ${count} solutions${sample}`, ...limited.map(inWords)].join(" · ");
    lift.disabled = limited.length === 0;
    draw();
  }

  function draw() {
    drawScatter();
    drawParallel();
    drawTable();
  }

  const picker = (axis, label) => {
    const option = (column) => make("option", { selected: column === state[axis] }, column.name);
    const select = make("select", { id: `front-${axis}` }, ...columns.map(option));
    select.onchange = () => {
      state[axis] = columns[select.selectedIndex];
      draw();
    };
    return make("label", {}, `${label} `, select);
  };
  const toggle = (column) => {
    const box = make("input", { type: "checkbox", checked: state.axes.includes(column) });
    box.onchange = () => {
      state.axes = columns.filter((other) => (other === column ? box.checked : state.axes.includes(other)));
      column.limits = null;
      filter();
    };
    return make("label", {}, box, column.name);
  };
  const legend = make("span", { className: "note" }, "Small grey dots are the true front.");
  const bar = (...parts) => make("div", { className: "bar" }, ...parts);
  const explorer = make("div", { id: "front" },
    bar(picker("x", "Across"), picker("y", "Up"), legend),
    make("div", { className: "split" }, scatter.element, detail),
    bar(status, lift),
    parallel.element,
    make("p", { className: "note" },
      "Point at a solution to see it, and click to keep it. Drag along an axis to filter, and click the axis to lift the filter. ",
      count > MOST_LINES ? `An even spread of at most ${MOST_LINES} lines is drawn.` : ""),
    make("details", {}, make("summary", {}, "Choose the axes and columns"), bar(...columns.map(toggle))),
    make("table", { id: "front-table" }, make("thead", {}, head), body),
    bar(back, position, forward));
  const plain = document.getElementById("front-plain");
  plain.before(explorer);
  filter();
  plain.hidden = true;
  addEventListener("resize", draw);
})();
