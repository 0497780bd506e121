// MPEG-7's Dominant Color, Color Layout and Edge Histogram, drawn.

import { h, note, percent } from "./dom.js";

const ZIGZAG = [[0, 0], [1, 0], [0, 1], [0, 2], [1, 1], [2, 0]];
// Where each range of a DC term's codes begins, its first value, and its step.
const LUMA = [[0, 0, 4], [16, 64, 2], [32, 96, 1], [96, 160, 2], [112, 192, 4]];
const CHROMA = [[0, 64, 4], [8, 96, 2], [16, 112, 1], [48, 144, 2], [56, 160, 4]];
const EDGES = [[0, 1], [1, 0], [0.7, -0.7], [0.7, 0.7]];

function swatches({ colors, levels }) {
  const total = colors.reduce((sum, { percentage }) => sum + percentage + 0.5, 0);
  const parts = colors.toSorted((a, b) => b.percentage - a.percentage).map(({ percentage, index }) => {
    const hex = `#${index.map((level) => Math.floor(((level + 0.5) * 256) / levels).toString(16).padStart(2, "0")).join("")}`;
    const text = `${hex}, ${percent((percentage + 0.5) / total)}`;
    return h("span", { role: "img", title: text, "aria-label": text, style: { background: hex, flexGrow: percentage + 0.5 } });
  });
  return h("div.swatches", parts);
}

function level(codes, luma, x, y) {
  const code = luma ? codes[0] * 2 : codes[0];
  const [first, start, step] = (luma ? LUMA : CHROMA).findLast((row) => row[0] <= code);
  const wave = (order, at) => (order ? 0.5 * Math.cos(((2 * at + 1) * order * Math.PI) / 16) : Math.sqrt(1 / 8));
  return codes.slice(1, ZIGZAG.length).reduce((sum, ac, n) => {
    const size = Math.abs(ac - 16) * 8;
    const term = Math.sign(ac - 16) * (size < 64 ? size : size < 96 ? size * 2 - 64 : size * 4 - 256) * (luma ? 2 : 1);
    return sum + term * wave(ZIGZAG[n + 1][0], x) * wave(ZIGZAG[n + 1][1], y);
  }, start + (code - first) * step);
}

function drawn(label, side, paint) {
  const canvas = h("canvas", { width: side, height: side, role: "img", "aria-label": label });
  paint(canvas.getContext("2d"));
  return h("figure", canvas, h("figcaption.note", label));
}

const layout = (codes) => drawn("Colour layout", 8, (pen) => {
  for (let cell = 0; cell < 64; cell++) {
    const [x, y] = [cell % 8, cell >> 3];
    const light = (level(codes.y, true, x, y) - 16) * 1.164;
    const [cb, cr] = [codes.cb, codes.cr].map((plane) => level(plane, false, x, y) - 128);
    pen.fillStyle = `rgb(${light + 1.596 * cr} ${light - 0.392 * cb - 0.813 * cr} ${light + 2.017 * cb})`;
    pen.fillRect(x, y, 1, 1);
  }
});

const edges = ({ bins }) => drawn("Edge histogram", 320, (pen) => {
  Object.assign(pen, { fillStyle: "#1b2330", strokeStyle: "#ffd23f", lineWidth: 3, lineCap: "round" });
  for (let part = 0; part < 16; part++) {
    const [x, y] = [(part % 4) * 80 + 40, (part >> 2) * 80 + 40];
    const lengths = bins.slice(part * 5, part * 5 + 5);
    pen.fillRect(x - 39, y - 39, 78, 78);
    pen.beginPath();
    pen.arc(x, y, lengths[4] * 2, 0, 2 * Math.PI);
    EDGES.forEach(([across, down], n) => {
      pen.moveTo(x - across * lengths[n] * 5, y - down * lengths[n] * 5);
      pen.lineTo(x + across * lengths[n] * 5, y + down * lengths[n] * 5);
    });
    pen.stroke();
  }
});

export function drawnDescriptors({ descriptors: { dcd, cld, ehd } }) {
  return [dcd && [swatches(dcd), note("Dominant colours")], h("div.pairs", cld && layout(cld), ehd && edges(ehd))];
}
