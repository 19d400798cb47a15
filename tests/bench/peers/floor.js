// Reads every other range of a file, and does nothing with the bytes.

const RANGE = 4 << 20;

self.onmessage = async ({ data: { file, first } }) => {
  let bytes = 0;
  for (let at = first * RANGE; at < file.size; at += 2 * RANGE)
    bytes += (await file.slice(at, at + RANGE).arrayBuffer()).byteLength;
  postMessage(bytes);
};
