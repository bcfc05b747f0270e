import { DhavDemuxer } from "../../../../core/dhav/demuxer.ts";
import type { ContainerOpener } from "../../container.ts";
import { openUnindexed } from "./container.ts";

export const openDhav: ContainerOpener = (source, context) =>
  openUnindexed(
    "DHAV file",
    (limit) => new DhavDemuxer(limit),
    source,
    context,
  );
