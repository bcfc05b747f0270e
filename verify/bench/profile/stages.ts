/** The stages of decoding, by the source files that do them. First match wins. */
const STAGES: readonly (readonly [stage: string, places: RegExp])[] = [
  ["start codes and escapes", /annex_b|length_prefixed|cabac\/rbsp/],
  ["entropy", /entropy\//],
  ["deblocking", /(deblock|filter)\/|kernels\/edge_/],
  ["transform", /transform|bypass|reconstruct\/(residual|scaling)/],
  ["intra prediction", /intra/],
  [
    "motion derivation",
    /reconstruct\/(motion|mv_prediction|direct|macroblock)/,
  ],
  ["inter prediction", /reconstruct\/|kernels\//],
  ["slice set-up", /hw\/asm\//],
  ["output", /frame_pool|frame\.ts|pixels/],
];

/** The stage of a function, given its file and name. */
export function stageOf(place: string): string {
  return STAGES.find(([, places]) => places.test(place))?.[0] ??
    "headers, streams and runtime";
}
