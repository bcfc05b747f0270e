/** Sums up the results as tables in Markdown. @module */
import { FFMPEG_WASM, FRAMEPIPE, NATIVE, VARIANTS } from "./contestants.ts";
import { fastestPeer, type Race, secondsOf } from "./race.ts";

/** A figure, or a dash where there is none. */
export function figure(value: number, digits = 2): string {
  return Number.isFinite(value) ? value.toFixed(digits) : "-";
}

function markdown(head: readonly string[], rows: string[][]): string {
  const rule = head.map((_, column) => column ? "--:" : "---");
  return [head, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
}

/** Each decoder's time as a multiple of native FFmpeg's. */
export function speedTable(races: readonly Race[]): string {
  const head = ["Clip", "Frames/s", FRAMEPIPE.name, FFMPEG_WASM.name];
  const rows = races.map((race) => {
    const [ours, native] = [
      secondsOf(race, FRAMEPIPE),
      secondsOf(race, NATIVE),
    ];
    const peer = fastestPeer(race);
    return [
      race.title,
      figure(race.frames / ours, 0),
      figure(ours / native),
      figure(secondsOf(race, FFMPEG_WASM) / native),
      peer ? `${peer.contestant.name} ${figure(peer.seconds / native)}` : "-",
    ];
  });
  return markdown([...head, "Fastest other WebAssembly"], rows);
}

/** Each variant's speed as a multiple of the speed of what it varies. */
export function variantTable(races: readonly Race[]): string {
  const shown = VARIANTS.filter((variant) =>
    races.some((race) => secondsOf(race, variant) > 0)
  );
  const rows = races.map((race) => [
    race.title,
    ...shown.map((variant) =>
      figure(
        secondsOf(race, variant.variantOf ?? FRAMEPIPE) /
          secondsOf(race, variant),
      )
    ),
  ]);
  return markdown(["Clip", ...shown.map(({ name }) => name)], rows);
}
