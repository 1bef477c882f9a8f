// Unpacks the texts that packed.rs has packed.
const DIGITS = new Map([..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"].map((digit, at) => [digit, at]));

function followCode(code, source) {
  let [next, end] = [0, 0];
  const number = () => {
    for (let [sum, unit] = [0, 1]; ; unit *= 32) {
      const digit = DIGITS.get(code[next++]);
      sum += (digit % 32) * unit;
      if (!(digit >= 32)) return sum;
    }
  };
  const words = [];
  while (next < code.length) {
    const step = number();
    const [way, amount] = [step % 3, Math.floor(step / 3)];
    if (way === 0) {
      words.push(amount);
      continue;
    }
    const shift = number();
    const start = end + (shift % 2 ? -1 : 1) * Math.floor(shift / 2);
    for (let at = 0; at < amount; at++) words.push(source[way === 1 ? start + at : start - at]);
    end = start + (way === 1 ? amount : 1);
  }
  return words;
}

// The text of the solution at `index`; null if the page had no room for it.
function unpack(pack, index) {
  const place = pack.held ? pack.held.indexOf(index) : index;
  if (place < 0) return null;
  let words = (pack.first ??= followCode(pack.texts[0], []));
  for (let at = Math.max(1, place - (place % pack.chain)); at <= place; at++) words = followCode(pack.texts[at], words);
  return words.map((word) => pack.words[word]).join("");
}
