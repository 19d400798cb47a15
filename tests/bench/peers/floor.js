// Reads one half of a file into one buffer, the quickest way found, and does nothing with the bytes.

self.onmessage = async ({ data: { file, first } }) => {
  const half = Math.ceil(file.size / 2);
  // Nothing else would keep the stream from being collected.
  self.part = file.slice(first * half, (first + 1) * half);
  self.reader = self.part.stream().getReader({ mode: "byob" });
  let [buffer, bytes] = [new ArrayBuffer(4 << 20), 0];
  for (let read = {}; !read.done; buffer = read.value.buffer) {
    read = await self.reader.read(new Uint8Array(buffer));
    bytes += read.value.length;
  }
  postMessage(bytes);
};
