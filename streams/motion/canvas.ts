/** Paints translucent boxes and smooth lines on RGB pixels. @module */
import type { Bitmap } from "../image/render.ts";

export type Colour = readonly [red: number, green: number, blue: number];

/** A bitmap to paint on. What falls outside it is dropped. */
export class Canvas implements Bitmap {
  readonly width: number;
  readonly height: number;
  readonly channels = 3;
  readonly data: Uint8Array;

  constructor(width: number, height: number) {
    this.width = width;
    this.height = height;
    this.data = new Uint8Array(3 * width * height);
  }

  /** Mixes a colour into one pixel. */
  dot(x: number, y: number, colour: Colour, opacity: number): void {
    if (x < 0 || y < 0 || x >= this.width || y >= this.height) return;
    const { data } = this, at = 3 * (y * this.width + x);
    for (let i = 0; i < 3; i++) {
      data[at + i] += Math.round((colour[i] - data[at + i]) * opacity);
    }
  }

  fill(
    x: number,
    y: number,
    width: number,
    height: number,
    colour: Colour,
    opacity: number,
  ): void {
    for (let row = y; row < y + height; row++) {
      for (let column = x; column < x + width; column++) {
        this.dot(column, row, colour, opacity);
      }
    }
  }

  /** Each step along the longer axis is shared between two pixels. */
  line(x: number, y: number, dx: number, dy: number, colour: Colour): void {
    const steep = Math.abs(dy) > Math.abs(dx);
    const length = Math.max(Math.abs(dx), Math.abs(dy), 1);
    for (let step = 0; step <= length; step++) {
      const [u, v] = [x + dx * step / length, y + dy * step / length];
      const along = Math.round(steep ? v : u), across = steep ? u : v;
      for (const near of [Math.floor(across), Math.floor(across) + 1]) {
        const opacity = 1 - Math.abs(near - across);
        this.dot(steep ? near : along, steep ? along : near, colour, opacity);
      }
    }
  }
}
