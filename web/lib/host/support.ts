/** The smallest module with a SIMD value: one function that takes a v128. */
const SIMD_MODULE = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 1, 123, 0);

/** What the browser lacks, and what to do about it. */
export function missingFeature(): string | undefined {
  if (typeof location === "undefined") return "Unsnarl runs in a browser, and this is none.";
  if (location.protocol === "file:")
    return "It was opened as a file, where browsers allow no workers. Serve its folder instead, for example with npm start.";
  const needs: [string, boolean][] = [
    ["WebAssembly", typeof WebAssembly === "object"],
    ["WebAssembly SIMD", typeof WebAssembly === "object" && WebAssembly.validate(SIMD_MODULE)],
    ["web workers", typeof Worker === "function"],
    ["decompression streams", typeof DecompressionStream === "function"],
    ["AbortSignal.any", typeof AbortSignal.any === "function"],
  ];
  const lacking = needs.find(([, isThere]) => !isThere)?.[0];
  return lacking && `This browser lacks ${lacking}, or has it switched off. Use a current Chrome, Edge or Firefox.`;
}
