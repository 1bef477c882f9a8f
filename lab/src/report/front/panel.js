// The panel that shows one solution: its picture, its values, its files and the command for it.
const LONGEST_SHOWN = 2000;

// A page beside its result knows where that is now, even after the folder has moved.
function folder() {
  const [, path] = (location.protocol === "file:" && !location.host && location.pathname.match(/^(.+)\/report\.html$/)) || [];
  try {
    return path ? decodeURIComponent(path).replace(/^\/(?=[A-Za-z]:)/, "") : data.folder;
  } catch {
    return data.folder;
  }
}

function quoted(word) {
  if (/^[\w./:+-]+$/.test(word)) return word;
  return /^([A-Za-z]:|\\\\)/.test(word) ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}

const panel = {
  shown: undefined,
  // The anchor that was last jumped to, such as a teacher's week. It stays in place from one solution to the next.
  anchor: null,
  heading: make("h3", { ariaLive: "polite" }),
  body: make("div", { id: "front-solution", tabIndex: 0, role: "region", ariaLabel: "The chosen solution" }),
  back: Object.assign(button("‹", () => step(state.kept, -1)), { ariaLabel: "The solution before" }),
  forward: Object.assign(button("›", () => step(state.kept, 1)), { ariaLabel: "The solution after" }),
  enlarge: button("Enlarge", () => enlarge(!detail.classList.contains("large")), "front-enlarge"),
};
const detail = make("aside", { id: "front-detail" }, bar(panel.heading, panel.back, panel.forward, panel.enlarge), panel.body);

function enlarge(isLarge) {
  detail.classList.toggle("large", isLarge);
  detail.previousSibling.inert = isLarge;
  panel.enlarge.textContent = isLarge ? "Close" : "Enlarge";
}
addEventListener("keydown", (event) => event.key === "Escape" && enlarge(false));

function values(kind, index) {
  const entry = (column, at) => {
    const [value, rule] = [column.values[index], kind === "constraint" && data.constraints[at]];
    const fails = rule && (rule.equal ? Math.abs(value) : value) > rule.tolerance;
    const text = `${spell(value, column.digits)}${rule ? (fails ? " (fails)" : " (holds)") : ""}`;
    return make("div", { className: fails ? "bad" : "" }, make("dt", {}, column.name), make("dd", {}, text));
  };
  const entries = columns.filter((column) => column.kind === kind).map(entry);
  if (kind === "objective") return [make("dl", { className: "facts" }, ...entries)];
  return entries.length ? [make("h4", {}, `${kind}s`), make("dl", { className: "values" }, ...entries)] : [];
}

// Each file of a solution, as its ending and its content.
function filesOf(index) {
  const parts = unpack(data.files, index)?.split("\0") ?? [];
  return parts.flatMap((ending, at) => (at % 2 === 0 && at + 1 < parts.length ? [[ending, parts[at + 1]]] : []));
}

function saveButton(index, [ending, content]) {
  return button(`Save .${ending}`, () => {
    const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
    make("a", { href, download: `${rowOf(index)}.${ending}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}

function drawDetail(index) {
  if (index === panel.shown) return;
  panel.shown = index;
  panel.heading.textContent = index === null ? "No solution" : `Row ${rowOf(index)}`;
  if (index === null) return panel.body.replaceChildren(make("p", {}, "None is within the limits."));

  // The markup is the problem's own, as elsewhere on the page, and the page's policy lets it run nothing.
  const [markup, files] = [data.pictures && unpack(data.pictures, index), filesOf(index)];
  const picture = make("div", { id: "front-picture", className: "picture", innerHTML: markup ?? "" });
  const folds = (root) => [...root.querySelectorAll("details")].map((fold) => [fold.querySelector("summary")?.firstChild?.textContent, fold]);
  const before = new Map(folds(panel.body));
  for (const [title, fold] of folds(picture)) fold.open = before.get(title)?.open ?? fold.open;

  const command = make("code", { id: "front-command" }, `${quoted(data.program)} pick ${quoted(folder())} --row ${rowOf(index)}`);
  const copy = button("Copy the command", () => {
    getSelection().selectAllChildren(command);
    navigator.clipboard?.writeText(command.textContent).catch(() => {});
  });
  const lacking = [markup === null && data.pictures && "picture", files.length === 0 && "files"].filter(Boolean);
  const text = !data.pictures && !data.whole && files[0]?.[1];
  const anchorTop = () => panel.anchor && panel.body.querySelector(panel.anchor)?.getBoundingClientRect().top;
  const [top, anchored] = [panel.body.scrollTop, anchorTop()];
  panel.body.replaceChildren(
    ...values("objective", index),
    bar(...files.map((file) => saveButton(index, file)), copy),
    command,
    ...(lacking.length ? [make("p", { className: "note" }, `The page has no room for the ${lacking.join(" and ")} of every solution. The command writes this one's files.`)] : []),
    picture,
    ...["constraint", "variable", "output"].flatMap((kind) => values(kind, index)),
    ...(text ? [make("h4", {}, "solution"), make("p", {}, text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text)] : []));
  panel.body.scrollTop = top;
  if (anchored && Math.abs(anchored) < innerHeight) panel.body.scrollTop += (anchorTop() ?? anchored) - anchored;
}

// The pictures of several solutions have the same anchors, and a link means that of its own.
addEventListener("click", (event) => {
  const link = event.target.closest?.(".picture a[href^='#']");
  const target = link?.closest(".picture").querySelector(`#${CSS.escape(link.getAttribute("href").slice(1))}`);
  if (!target) return;
  event.preventDefault();
  for (let fold = target; (fold = fold.parentElement.closest("details")); ) fold.open = true;
  Object.assign(target, { tabIndex: -1 }).focus({ preventScroll: true });
  if (!panel.body.contains(target)) return target.scrollIntoView();
  panel.anchor = `#${CSS.escape(target.id)}`;
  panel.body.scrollTop += target.getBoundingClientRect().top - panel.body.getBoundingClientRect().top - 40;
});
