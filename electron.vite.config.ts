import { resolve } from 'node:path'
import { defineConfig } from 'electron-vite'
import { HELPER_ENTRY, NODE_OUTPUT } from './vite.cli.config.ts'
import renderer from './vite.renderer.config.ts'

export default defineConfig({
  main: {
    build: { rolldownOptions: { input: { index: resolve('electron/main.ts'), ...HELPER_ENTRY }, output: NODE_OUTPUT } },
  },
  // A sandboxed preload script has to be one CommonJS file.
  preload: { build: { rolldownOptions: { input: { index: resolve('electron/preload.ts') }, output: NODE_OUTPUT } } },
  renderer,
})
