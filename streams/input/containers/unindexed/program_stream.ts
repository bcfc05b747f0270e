import { ProgramDemuxer } from "../../../../core/mpeg/program_stream.ts";
import type { ContainerOpener } from "../../container.ts";
import { openUnindexed } from "./container.ts";

export const openProgramStream: ContainerOpener = (source, context) =>
  openUnindexed(
    "program stream",
    (limit) => new ProgramDemuxer(limit),
    source,
    context,
  );
