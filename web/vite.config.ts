import { defineConfig } from "vite";
import { VitePWA } from "vite-plugin-pwa";

/** The page shares the library's workers and modules, whose names hold their hashes already. */
function assetFileNames({ originalFileNames }: { originalFileNames: string[] }): string {
  const isOfLibrary = originalFileNames.some((path) => path.includes("built/shipped/"));
  return isOfLibrary ? "lib/[name][extname]" : "assets/[name]-[hash][extname]";
}

export default defineConfig({
  base: "./",
  build: {
    target: "es2022",
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    reportCompressedSize: false,
    rolldownOptions: { output: { assetFileNames } },
  },
  plugins: [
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
        dontCacheBustURLsMatching: /^(assets|lib)\//,
        // It answers for its own files alone. Other pages may lie in its folder.
        navigateFallback: null,
        ignoreURLParametersMatching: [/.*/],
        clientsClaim: true,
        skipWaiting: false,
        inlineWorkboxRuntime: true,
      },
    }),
  ],
});
