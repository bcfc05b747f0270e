/** Draws the results as an SVG bar chart. @module */
import { FFMPEG_WASM, FRAMEPIPE, NATIVE } from "./contestants.ts";
import { fastestPeer, type Race, secondsOf } from "./race.ts";

const WIDTH = 760;
const LEFT = 224;
const LONGEST_BAR = WIDTH - LEFT - 60;
const BAR = 12;
const GAP = 10;
const TOP = 72;
/** The bars of a clip. Colour-blind readers can tell Okabe and Ito's colours apart. */
const BARS = [
  { name: FRAMEPIPE.name, color: "#0072b2" },
  { name: "fastest other WebAssembly", color: "#e69f00" },
  { name: FFMPEG_WASM.name, color: "#cc79a7" },
];

function text(x: number, y: number, content: string, attributes = ""): string {
  const escaped = content.replace(/[<>&]/g, (c) => `&#${c.charCodeAt(0)};`);
  return `<text x="${Math.round(x)}" y="${y}" ${attributes}>${escaped}</text>`;
}

function bar(x: number, y: number, width: number, index: number): string {
  return `<rect x="${x}" y="${y}" width="${Math.round(width)}" ` +
    `height="${BAR - 1}" fill="${BARS[index].color}"/>`;
}

/** The speeds of `BARS`, as multiples of native FFmpeg's. */
function speedsOf(race: Race): number[] {
  return [
    secondsOf(race, FRAMEPIPE),
    fastestPeer(race)?.seconds ?? NaN,
    secondsOf(race, FFMPEG_WASM),
  ].map((seconds) => secondsOf(race, NATIVE) / seconds);
}

/** A group of bars for each race. */
export function drawChart(races: readonly Race[]): string {
  const scale = LONGEST_BAR /
    Math.max(1, ...races.flatMap(speedsOf).filter(Number.isFinite));
  const group = BARS.length * BAR + GAP;
  const height = TOP + races.length * group;
  const title =
    "Decoding speed on one thread (native FFmpeg = 1, longer is faster)";
  const parts = [
    text(16, 26, title, 'font-size="15" font-weight="bold"'),
    `<path d="M${Math.round(LEFT + scale)} ${TOP - 6}V${height - 4}" ` +
    'stroke="#aaa" stroke-dasharray="3"/>',
  ];
  let x = LEFT;
  BARS.forEach(({ name }, i) => {
    parts.push(bar(x, 42, BAR, i), text(x + BAR + 5, 52, name));
    x += 7 * name.length + 3 * BAR;
  });
  races.forEach((race, row) => {
    const top = TOP + row * group;
    parts.push(
      text(LEFT - 10, top + BAR + 10, race.title, 'text-anchor="end"'),
    );
    speedsOf(race).forEach((speed, i) => {
      const [y, length] = [top + i * BAR, speed * scale || 0];
      const peer = i === 1 ? ` ${fastestPeer(race)?.contestant.name}` : "";
      const label = length ? speed.toFixed(2) + peer : "none";
      parts.push(
        bar(LEFT, y, length, i),
        text(LEFT + length + 5, y + 10, label, 'font-size="11"'),
      );
    });
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" ` +
    `viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    ...parts,
    "</svg>\n",
  ].join("\n");
}
