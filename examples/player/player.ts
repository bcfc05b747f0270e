/// <reference lib="dom" />
/** The page's script. All text goes in through `textContent`. @module */
import { drawChart, drawFrame, meanCost } from "./draw.ts";
import { Playback } from "./playback.ts";
import { FrameCursor, type Shot } from "./frame_cursor.ts";

/** The codecs whose titles are not their names in capitals. */
const TITLES: Record<string, string> = {
  h264: "H.264",
  h263: "H.263",
  theora: "Theora",
};

const MEASURE_MS = 3000;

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
const bar = element<HTMLInputElement>("seek");

let playback: Playback | undefined;
/** Stands for the file that is being opened. A later one takes its place. */
let opening: symbol | undefined;

/** As `1:05.2`, or `1:01:05.2`. */
function clockTime(seconds: number): string {
  const tenths = Math.round(seconds * 10);
  const hours = Math.floor(tenths / 36000);
  const minutes = String(Math.floor(tenths / 600) % 60);
  const rest = (tenths % 600 / 10).toFixed(1).padStart(4, "0");
  return `${hours ? `${hours}:${minutes.padStart(2, "0")}` : minutes}:${rest}`;
}

function update(): void {
  const position = playback?.position ?? 0,
    length = playback?.cursor.length ?? 0;
  bar.max = String(length);
  bar.value = String(position);
  bar.disabled = length === 0;
  bar.ariaValueText = `${clockTime(position)} of ${clockTime(length)}`;
  element("busy").hidden = !opening && !playback?.isBusy;
  say({
    play: playback?.isPlaying ? "Pause" : "Play",
    position: clockTime(position),
    length: clockTime(length),
  });
}

function fail(error: unknown): void {
  say({ error: error instanceof Error ? error.message : String(error) });
  element("error").hidden = false;
}

function show(shot: Shot): void {
  const { frame, time, number } = shot;
  const { cursor: { kept, video: { info } }, isPlaying } = playback!;
  const size = drawFrame(picture, frame);
  element("screen").style.aspectRatio = `${size.width} / ${size.height}`;
  drawChart(chart, kept.slice(0, kept.indexOf(shot) + 1));
  say({
    number: number ??
      (info.frameRate ? `≈ ${Math.round(time * info.frameRate) + 1}` : "–"),
    time: `${time.toFixed(3)} s`,
    type: frame.type + (frame.concealed ? ", concealed" : ""),
    size: `${size.width} × ${size.height}`,
  });
  const cost = meanCost(kept);
  if (isPlaying) showSpeed(cost, `${cost.toFixed(1)} ms a frame, as played`);
}

function showSpeed(cost: number, method: string): void {
  if (cost > 0) say({ speed: Math.round(1000 / cost), pace: method });
}

function setReady(ready: boolean): void {
  element("controls").disabled = element("measure").disabled = !ready;
  picture.hidden = !ready;
  element("hint").hidden = ready;
}

async function open(name: string, file: Blob | Promise<Blob>): Promise<void> {
  const own = opening = Symbol();
  playback?.close();
  playback = undefined;
  setReady(false);
  element("error").hidden = true;
  drawChart(chart, []);
  for (const value of document.querySelectorAll("dd, #speed")) {
    value.textContent = "–";
  }
  say({ name, pace: "On one thread, without drawing" });
  update();
  let cursor: FrameCursor | undefined;
  try {
    cursor = await FrameCursor.open(await file, (message) => {
      if (opening === own || playback?.cursor === cursor) fail(message);
    });
    const first = await cursor.at(0);
    if (opening !== own) return;
    const { codec, profile, level, container } = cursor.video.info;
    say({
      codec: codec ? TITLES[codec] ?? codec.toUpperCase() : "–",
      profile:
        [profile, level && `level ${level}`].filter(Boolean).join(", ") || "–",
      container: container ?? "none",
    });
    // The cursor has reported why there is no frame.
    if (!first) return;
    playback = new Playback(cursor, { show, update, fail });
    setReady(true);
    playback.seek(0);
    playback.play();
  } catch (error) {
    if (opening === own) fail(error);
  } finally {
    if (playback?.cursor !== cursor) cursor?.close();
    if (opening === own) opening = undefined;
    update();
  }
}

function measure(playback: Playback): void {
  playback.work(async () => {
    const { frames, elapsed } = await playback.cursor.measure(MEASURE_MS);
    const method = `${frames} frames in ${Math.round(elapsed)} ms, flat out`;
    showSpeed(elapsed / frames, method);
  });
}

type Command = (playback: Playback) => void;

const toggle: Command = (it) => it.isPlaying ? it.pause() : it.play();
const back: Command = (it) => it.step("before");
const forward: Command = (it) => it.step("after");
const jump = (seconds: number): Command => (it) =>
  it.seek(it.position + seconds);
const goToShare = (share: number): Command => (it) =>
  it.seek(share * it.cursor.length);
const fullScreen: Command = () =>
  void (document.fullscreenElement
    ? document.exitFullscreen()
    : element("viewer").requestFullscreen()).catch(fail);

const BUTTONS = { play: toggle, back, forward, restart: goToShare(0), measure };
for (const [id, command] of Object.entries(BUTTONS)) {
  element(id).addEventListener("click", () => playback && command(playback));
}
bar.addEventListener("input", () => playback?.seek(bar.valueAsNumber));

/** By `KeyboardEvent.key`, in lower case. */
const KEYS: Record<string, Command | undefined> = {
  " ": toggle,
  "k": toggle,
  "arrowleft": back,
  ",": back,
  "arrowright": forward,
  ".": forward,
  "shift+arrowleft": jump(-5),
  "shift+arrowright": jump(5),
  "j": jump(-10),
  "l": jump(10),
  "home": goToShare(0),
  "end": goToShare(1),
  "f": fullScreen,
};
for (let digit = 0; digit < 10; digit++) KEYS[digit] = goToShare(digit / 10);

document.addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  const command = event.shiftKey && KEYS[`shift+${key}`] || KEYS[key];
  if (!playback || !command) return;
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  // So Space does not press the button that has the focus. Enter still does.
  event.preventDefault();
  // A held key must not pile up steps, nor flicker between two states.
  const switches = command === toggle || command === fullScreen;
  if (!event.repeat || !switches && !playback.isBusy) command(playback);
});

function openFirst(files: FileList | null | undefined): void {
  const file = files?.[0];
  if (file) open(file.name, file);
}

element("demo").addEventListener("click", () => {
  open("demo.264", fetch("demo.264").then((response) => response.blob()));
});
element("open").addEventListener("click", () => picker.click());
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
