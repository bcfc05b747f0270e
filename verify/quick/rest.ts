import { registerTests } from "../harness/test_groups.ts";

await registerTests("");
