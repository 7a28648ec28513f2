// What bundle.js puts into the page, so that it is one file.

/** The source of worker.ts. */
declare const WORKER_SOURCE: string;
/** full.wasm, gzipped and in base64. */
declare const PACKED_WASM: string;
/** examples/bracket.step, the model that the page starts with. */
declare const BRACKET_STEP: string;
declare const DEMO_NAMES: string[];
