// What the two plots share.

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
function plot(id, label) {
  const [base, top] = [make("canvas"), make("canvas", { id, role: "img", ariaLabel: label })];
  const element = make("div", { className: "plot" }, base, top);
  const clear = (canvas) => {
    const ratio = window.devicePixelRatio || 1;
    Object.assign(canvas, { width: element.clientWidth * ratio, height: element.clientHeight * ratio });
    const pen = canvas.getContext("2d");
    pen.scale(ratio, ratio);
    return Object.assign(pen, { font: FONT, textBaseline: "middle" });
  };
  const pointer = (event) => {
    const box = top.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  return { element, top, pointer, under: () => clear(base), over: () => clear(top) };
}

function write(pen, text, x, y, align, colour, room = Infinity) {
  let shown = text;
  for (let length = Math.min(text.length, 200); length > 1 && pen.measureText(shown).width > room; length--) {
    // Names tend to differ at their ends.
    shown = `${text.slice(0, Math.floor(length / 2))}…${text.slice(text.length - Math.floor((length - 1) / 2))}`;
  }
  Object.assign(pen, { textAlign: align, fillStyle: colour }).fillText(shown, x, y);
}

function stroke(pen, points, colour, width = 1) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
}
