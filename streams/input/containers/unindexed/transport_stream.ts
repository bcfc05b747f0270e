import { TransportDemuxer } from "../../../../core/mpeg/transport_stream.ts";
import type { ContainerOpener } from "../../container.ts";
import { openUnindexed } from "./container.ts";

export const openTransportStream: ContainerOpener = (source, context) =>
  openUnindexed(
    "transport stream",
    (limit) => new TransportDemuxer(limit),
    source,
    context,
  );
