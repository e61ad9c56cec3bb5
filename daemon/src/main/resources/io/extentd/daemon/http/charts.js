// Line charts of the daemon's history, in SVG.

import { NONE, element } from "./format.js";

const HEIGHT = 150;
const MARGIN = { top: 10, right: 14, bottom: 20, left: 62 };

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.append(...children);
  return node;
}

// Returns a round number at or above a value, in steps that suit units of 1,000 or 1,024.
function roundUp(value, base) {
  const unit = base ** Math.floor(Math.log(value) / Math.log(base));
  const steps = [1, 2, 4, 6, 10, 20, 40, 60, 100, 200, 400, 600, base];
  return unit * (steps.find((step) => step * unit >= value) ?? base);
}

// A sample without the field leaves a gap, and one that stands alone is a dot.
function line(samples, field, x, y) {
  return samples
    .map((sample, i) => {
      if (sample[field] === undefined) return "";
      const point = `${x(sample.time).toFixed(1)} ${y(sample[field]).toFixed(1)}`;
      return samples[i - 1]?.[field] === undefined ? `M${point}h0` : `L${point}`;
    })
    .join("");
}

/** Draws some fields of the samples, which `series` maps to their labels. */
export function chart(target, samples, now, { series, format, least, base = 1000 }) {
  const fields = Object.keys(series);
  const width = target.clientWidth;
  const minutes = Math.max(1, Math.round((now - (samples[0]?.time ?? now)) / 60000));
  const start = now - minutes * 60000;
  const shown = samples.filter((sample) => sample.time >= start);
  const values = shown.flatMap((sample) => fields.map((field) => sample[field] ?? 0));
  const top = roundUp(Math.max(least, ...values), base);
  const x = (time) => MARGIN.left + ((time - start) / (now - start)) * (width - MARGIN.left - MARGIN.right);
  const y = (value) => MARGIN.top + (1 - value / top) * (HEIGHT - MARGIN.top - MARGIN.bottom);
  const label = (text, left, baseline, anchor) =>
    shape("text", { x: left, y: baseline, "text-anchor": anchor }, text);

  const drawing = shape(
    "svg",
    { "aria-hidden": "true" },
    ...[0, top / 2, top].flatMap((value) => [
      shape("line", { x1: x(start), x2: x(now), y1: y(value), y2: y(value) }),
      label(value ? format(value) : "0", MARGIN.left - 8, y(value) + 4, "end"),
    ]),
    label(`${minutes} min ago`, x(start), HEIGHT - 4, "start"),
    label("now", x(now), HEIGHT - 4, "end"),
    ...fields.map((field, i) => shape("path", { class: `series-${i}`, d: line(shown, field, x, y) })),
  );
  const legend = fields.map((field, i) => {
    const value = shown.at(-1)?.[field];
    const name = element("b", `series-${i}`, series[field]);
    return element("span", "", name, " ", value === undefined ? NONE : format(value));
  });
  target.replaceChildren(drawing, element("div", "legend", ...legend));
}
