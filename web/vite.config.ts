import { readFileSync } from "node:fs";
import { defineConfig, type Plugin } from "vite";
import { VitePWA } from "vite-plugin-pwa";

/**
 * `import url from "./file?packed"` gives the address of `file.gz`. The engine is larger than
 * many hosts allow one file to be, and not all hosts compress. The neutral extension keeps them
 * from unpacking it on the way.
 */
const packed: Plugin = {
  name: "packed",
  enforce: "pre",
  load(id) {
    if (!id.endsWith("?packed")) return undefined;
    const source = readFileSync(id.replace(/\?packed$/, ".gz"));
    return `export default import.meta.ROLLUP_FILE_URL_${this.emitFile({ type: "asset", name: "engine.bin", source })};`;
  },
};

export default defineConfig({
  base: "./",
  build: { target: "es2022", assetsInlineLimit: 0, modulePreload: { polyfill: false }, reportCompressedSize: false },
  worker: { format: "es" },
  plugins: [
    packed,
    VitePWA({
      injectRegister: false,
      manifest: {
        name: "Unsnarl",
        short_name: "Unsnarl",
        description: "Turns hard CSV files into clean, typed, linked tables. Nothing is uploaded.",
        theme_color: "#0b6e6e",
        icons: [
          { src: "icon.svg", sizes: "any", type: "image/svg+xml" },
          { src: "icon-192.png", sizes: "192x192", type: "image/png" },
          { src: "icon-512.png", sizes: "512x512", type: "image/png" },
        ],
      },
      // A new version waits until every tab of the old one is closed, so the two never mix.
      workbox: {
        globPatterns: ["**/*"],
        maximumFileSizeToCacheInBytes: 25 << 20,
        clientsClaim: true,
        skipWaiting: false,
        inlineWorkboxRuntime: true,
      },
    }),
  ],
});
