// Reads every other range of a file into one buffer, the quickest way found, and does nothing with the bytes.

const RANGE = 4 << 20;

self.onmessage = async ({ data: { file, first } }) => {
  let [buffer, bytes] = [new ArrayBuffer(RANGE), 0];
  for (let at = first * RANGE; at < file.size; at += 2 * RANGE) {
    const reader = file
      .slice(at, at + RANGE)
      .stream()
      .getReader({ mode: "byob" });
    for (let read = {}; !read.done; buffer = read.value.buffer) {
      read = await reader.read(new Uint8Array(buffer));
      bytes += read.value.length;
    }
  }
  postMessage(bytes);
};
