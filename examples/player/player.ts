/// <reference lib="dom" />
/** The page's script. All text goes in through `textContent`. @module */
import { probe } from "../../mod.ts";
import { drawChart, drawFrame, meanCost } from "./draw.ts";
import { measure, Reel, type Shot } from "./reel.ts";

const MEASURE_MS = 3000;
/** A frame that is due later than this follows a gap, which is not sat out. */
const MAX_WAIT_MS = 2000;
/** Playing that is this far behind goes on from there, and does not hurry. */
const MAX_LAG_MS = 100;

function element<T extends HTMLElement = HTMLButtonElement>(id: string): T {
  return document.getElementById(id) as T;
}

function say(texts: Record<string, string | number>): void {
  for (const [id, text] of Object.entries(texts)) {
    element(id).textContent = String(text);
  }
}

const picture = element<HTMLCanvasElement>("picture");
const chart = element<HTMLCanvasElement>("chart");
const picker = element<HTMLInputElement>("file");

let reel: Reel | undefined;
/** The number of the frame that shows. */
let position = 0;
/** Aborted to pause. */
let playing: AbortController | undefined;
let lastAction = Promise.resolve();

/** Pauses, and runs `action` when those before it are done. */
function act(action: () => Promise<void> | void): void {
  playing?.abort();
  playing = undefined;
  say({ play: "Play" });
  lastAction = lastAction.then(action).catch((error) => {
    say({ error: error instanceof Error ? error.message : String(error) });
    element("error").hidden = false;
  });
}

function show({ frame, index }: Shot): void {
  position = index;
  drawFrame(picture, frame);
  drawChart(chart, reel!.kept, index);
  say({
    number: index + 1,
    time: `${(frame.timestamp / 1e6).toFixed(3)} s`,
    type: frame.type + (frame.concealed ? ", concealed" : ""),
    size: `${frame.width} × ${frame.height}`,
  });
}

function showSpeed(cost: number, method: string): void {
  if (!(cost > 0)) return;
  say({ speed: Math.round(1000 / cost), pace: method });
}

async function goTo(index: number): Promise<void> {
  const shot = await reel?.at(Math.max(index, 0));
  if (shot) show(shot);
}

/** Shows each frame at its time. At the end it starts again from the top. */
async function playOn(reel: Reel, signal: AbortSignal): Promise<void> {
  if (!await reel.at(position + 1)) await goTo(0);
  let origin = -Infinity;
  for (let shot; !signal.aborted && (shot = await reel.at(position + 1));) {
    const time = shot.frame.timestamp / 1000;
    const early = origin + time - performance.now();
    if (early < -MAX_LAG_MS || early > MAX_WAIT_MS) {
      origin = performance.now() - time;
    }
    do await new Promise(requestAnimationFrame); while (
      !signal.aborted && performance.now() < origin + time - 8
    );
    if (signal.aborted) return;
    // A display that is slower than the video skips frames, and keeps time.
    const next = early < 0 && await reel.at(shot.index + 1);
    show(next || shot);
    const cost = meanCost(reel.kept);
    showSpeed(cost, `${cost.toFixed(1)} ms a frame, while playing`);
  }
}

function play(): void {
  const controller = new AbortController();
  act(async () => {
    try {
      if (reel && !controller.signal.aborted) {
        await playOn(reel, controller.signal);
      }
    } finally {
      if (playing === controller) pause();
    }
  });
  playing = controller;
  say({ play: "Pause" });
}

function pause(): void {
  act(() => {});
}

function setReady(ready: boolean): void {
  element("controls").disabled = element("measure").disabled = !ready;
  picture.hidden = !ready;
  element("hint").hidden = ready;
}

function open(name: string, load: () => Blob | Promise<Blob>): void {
  act(async () => {
    reel?.close();
    reel = undefined;
    setReady(false);
    element("error").hidden = true;
    drawChart(chart, [], 0);
    for (const value of document.querySelectorAll("dd, #speed")) {
      value.textContent = "–";
    }
    say({ name, pace: "On one thread, without drawing" });
    const file = await load();
    const { profile, level, container = "none" } = await probe(file);
    say({ profile, level: level ?? "", container });
    const opened = new Reel(file);
    await opened.at(0);
    reel = opened;
    await goTo(0);
    setReady(true);
    element("play").focus();
  });
  play();
}

const COMMANDS: Record<string, () => void> = {
  open: () => picker.click(),
  demo: () => open("demo.264", async () => (await fetch("demo.264")).blob()),
  play: () => playing ? pause() : play(),
  restart: () => act(() => goTo(0)),
  back: () => act(() => goTo(position - 1)),
  forward: () => act(() => goTo(position + 1)),
  measure: () =>
    act(async () => {
      if (!reel) return;
      say({ pace: "Measuring…" });
      const { frames, elapsed } = await measure(reel.file, MEASURE_MS);
      const method = `${frames} frames in ${Math.round(elapsed)} ms, flat out`;
      showSpeed(elapsed / frames, method);
    }),
};
for (const [id, command] of Object.entries(COMMANDS)) {
  element(id).addEventListener("click", command);
}

const KEYS: Record<string, string> = {
  " ": "play",
  "Home": "restart",
  "ArrowLeft": "back",
  "ArrowRight": "forward",
};
document.addEventListener("keydown", (event) => {
  const command = COMMANDS[KEYS[event.key]];
  // The space bar already presses a button that has the focus.
  const taken = event.key === " " && event.target instanceof HTMLButtonElement;
  if (!command || taken || event.altKey || event.ctrlKey || event.metaKey) {
    return;
  }
  event.preventDefault();
  command();
});

function openFirst(files: FileList | null | undefined): void {
  const file = files?.[0];
  if (file) open(file.name, () => file);
}

picker.addEventListener("change", () => {
  openFirst(picker.files);
  // So that the same file can be picked again.
  picker.value = "";
});
for (const type of ["dragover", "dragleave", "drop"] as const) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop") openFirst(event.dataTransfer?.files);
  });
}
