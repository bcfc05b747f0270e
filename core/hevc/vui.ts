import type { ColorSpace } from "../color_space.ts";

/** What vui_parameters() says (E.2.1). A member is absent where it is silent. */
export interface Vui {
  colorSpace: ColorSpace;
}
