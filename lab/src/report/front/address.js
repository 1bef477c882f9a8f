// Keeps the choice, the limits and the axes in the page's address, for a reload or a link.
const keyOf = (column) => (columns.find((other) => other.name === column.name) === column ? column.name : `${column.kind}.${column.name}`);
const columnOf = (key) => columns.find((column) => keyOf(column) === key);
const usual = { ...state };

function remember() {
  const entries = [["row", rowOf(state.chosen ?? state.wanted)]];
  for (const axis of ["x", "y"]) if (state[axis] !== usual[axis]) entries.push([axis, keyOf(state[axis])]);
  if (state.axes !== usual.axes) entries.push(...state.axes.map((column) => ["axis", keyOf(column)]));
  for (const column of columns.filter(isLimited)) {
    if (column.words) entries.push([`only.${keyOf(column)}`, JSON.stringify(column.words.filter((_, at) => column.allowed.has(at)))]);
    ["least", "most"].forEach((side, at) => Number.isFinite(column.limits[at]) && entries.push([`${side}.${keyOf(column)}`, column.limits[at]]));
  }
  try {
    history.replaceState(null, "", `#${new URLSearchParams(entries)}`);
    state.isRemembered = true;
  } catch {
    // A browser may refuse many changes in a row, and the next one makes up for it.
  }
}

// Takes what the address says of this front, and gives whether it says anything.
function recall() {
  const entries = new URLSearchParams(location.hash.slice(1));
  if (!entries.has("row")) return false;
  const index = all.findIndex((index) => String(rowOf(index)) === entries.get("row"));
  const axes = entries.getAll("axis").map(columnOf).filter(Boolean);
  Object.assign(state, {
    wanted: index < 0 ? usual.wanted : index,
    x: columnOf(entries.get("x")) ?? usual.x,
    y: columnOf(entries.get("y")) ?? usual.y,
    axes: axes.length ? axes : usual.axes,
    isRemembered: true,
  });
  for (const column of columns) {
    lift(column);
    ["least", "most"].forEach((side, at) => {
      const limit = parseFloat(entries.get(`${side}.${keyOf(column)}`));
      if (Number.isFinite(limit) && !column.words) column.limits[at] = limit;
    });
    try {
      const words = JSON.parse(entries.get(`only.${keyOf(column)}`));
      if (words && column.words) allow(column, column.words.flatMap((word, at) => (words.includes(word) ? [at] : [])));
    } catch {
      // An address that was cut short loses this limit, as the fields then show.
    }
  }
  return true;
}
