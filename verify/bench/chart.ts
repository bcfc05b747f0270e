/** Draws the results as an SVG bar chart. @module */
import { NATIVE } from "./contestants.ts";
import { type Race, secondsOf } from "./race.ts";

const WIDTH = 760;
const LEFT = 204;
const LONGEST_BAR = WIDTH - LEFT - 60;
const BAR = 15;
const GAP = 14;
const LINE = 20;
/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const COLORS = [
  "#0072b2",
  "#56b4e9",
  "#e69f00",
  "#009e73",
  "#cc79a7",
  "#d55e00",
];

function text(x: number, y: number, content: string, attributes = ""): string {
  const escaped = content.replace(/[<>&]/g, (c) => `&#${c.charCodeAt(0)};`);
  return `<text x="${Math.round(x)}" y="${y}" ${attributes}>${escaped}</text>`;
}

function bar(x: number, y: number, width: number, index: number): string {
  return `<rect x="${x}" y="${y}" width="${Math.round(width)}" ` +
    `height="${BAR - 2}" fill="${COLORS[index % COLORS.length]}"/>`;
}

/** A group of bars for each race: speed as a multiple of native FFmpeg's. */
export function drawChart(races: readonly Race[]): string {
  const shown = races[0].timings.map(({ contestant }) => contestant)
    .filter((contestant) => contestant !== NATIVE);
  const speeds = races.map((race) =>
    shown.map((contestant) =>
      secondsOf(race, NATIVE) / secondsOf(race, contestant)
    )
  );
  const scale = LONGEST_BAR /
    Math.max(1, ...speeds.flat().filter(Number.isFinite));

  const title =
    "Decoding speed (native FFmpeg on one thread = 1, longer is faster)";
  const parts = [text(16, 26, title, 'font-size="15" font-weight="bold"')];
  let y = 42;
  shown.forEach(({ name }, i) => {
    parts.push(bar(LEFT, y, BAR, i), text(LEFT + BAR + 6, y + 11, name));
    y += LINE;
  });
  const top = y += GAP;
  const height = top + races.length * (shown.length * BAR + GAP);
  const x = Math.round(LEFT + scale);
  parts.push(
    `<path d="M${x} ${top - 6}V${
      height - 8
    }" stroke="#aaa" stroke-dasharray="3"/>`,
  );
  races.forEach((race, row) => {
    const middle = y + shown.length * BAR / 2 + 3;
    parts.push(text(LEFT - 10, middle, race.title, 'text-anchor="end"'));
    speeds[row].forEach((speed, i) => {
      const length = Number.isFinite(speed) ? speed * scale : 0;
      const tookPart = race.timings.some(({ contestant }) =>
        contestant === shown[i]
      );
      const label = length > 0 ? speed.toFixed(2) : tookPart ? "failed" : "-";
      parts.push(
        bar(LEFT, y, length, i),
        text(LEFT + length + 5, y + 11, label),
      );
      y += BAR;
    });
    y += GAP;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" ` +
    `viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    ...parts,
    "</svg>\n",
  ].join("\n");
}
