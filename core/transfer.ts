/** The curves between signals and light (BT.2100, BT.2390, IEC 61966-2-1). @module */

/** The light of white paper in HDR, in cd/m² (BT.2408). It becomes the white of SDR. */
export const REFERENCE_WHITE = 203;
/** The peak of the usual HLG display, and of PQ that does not state its own. */
export const NOMINAL_PEAK = 1000;
/** The system gamma of HLG at that peak. */
export const HLG_GAMMA = 1.2;

// BT.2100 Table 4.
const [M1, M2] = [2610 / 16384, 2523 / 32];
const [C1, C2, C3] = [3424 / 4096, 2413 / 128, 2392 / 128];
// BT.2100 Table 5.
const [A, B, C] = [0.17883277, 0.28466892, 0.55991073];

/** The PQ EOTF, in cd/m². */
export function pqToLight(signal: number): number {
  const power = signal ** (1 / M2);
  return 10000 * (Math.max(power - C1, 0) / (C2 - C3 * power)) ** (1 / M1);
}

function lightToPq(light: number): number {
  const power = (light / 10000) ** M1;
  return ((C1 + C2 * power) / (1 + C3 * power)) ** M2;
}

/** The inverse OETF of HLG: the light of the scene, from 0 to 1. */
export function hlgToScene(signal: number): number {
  return signal <= 0.5
    ? signal * signal / 3
    : (Math.exp((signal - C) / A) + B) / 12;
}

/** The light of an sRGB signal, from 0 to 1. */
export function srgbToLight(signal: number): number {
  return signal <= 0.04045 ? signal / 12.92 : ((signal + 0.055) / 1.055) ** 2.4;
}

/** The inverse of `srgbToLight`. */
export function lightToSrgb(light: number): number {
  return light <= 0.0031308
    ? 12.92 * light
    : 1.055 * light ** (1 / 2.4) - 0.055;
}

/**
 * The EETF of BT.2390, with black at 0: it keeps the dark range, and rolls off
 * what lies between a knee and `peak` to end at reference white.
 */
export function rollOff(peak: number): (light: number) => number {
  const scale = lightToPq(peak), top = lightToPq(REFERENCE_WHITE) / scale;
  const knee = 1.5 * top - 0.5, kneeLight = pqToLight(knee * scale);
  return (light) => {
    if (light >= peak || top >= 1) return Math.min(light, REFERENCE_WHITE);
    if (light <= kneeLight) return light;
    const t = (lightToPq(light) / scale - knee) / (1 - knee);
    const signal = (2 * t ** 3 - 3 * t ** 2 + 1) * knee +
      (t ** 3 - 2 * t ** 2 + t) * (1 - knee) + (3 * t ** 2 - 2 * t ** 3) * top;
    return pqToLight(signal * scale);
  };
}
