// Puts values into words, and words into elements. All that the daemon sends becomes a text node.

export const NONE = "–";

const short = (number) => number.toLocaleString("en", { maximumSignificantDigits: 3 });

export function count(number, exact = true) {
  return exact ? Math.round(number).toLocaleString("en") : "~" + short(number);
}

export function rate(number) {
  return number.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });
}

export function size(bytes) {
  const units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${short(bytes / 1024 ** power)} ${units[power]}`;
}

export function duration(seconds) {
  const units = [[86400, "d"], [3600, "h"], [60, "min"], [1, "s"]];
  const [length, unit] = units.find(([length]) => seconds >= length) ?? [0.001, "ms"];
  return `${short(seconds / length)} ${unit}`;
}

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}
