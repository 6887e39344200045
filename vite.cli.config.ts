import { resolve } from 'node:path'
import { defineConfig } from 'vite'

export const HELPER_ENTRY = { 'pcsc-helper': resolve('service/modules/pcsc/helper/main.ts') }

/** CommonJS starts faster than ES modules. All chunks lie side by side, so that each can find the helper. */
export const NODE_OUTPUT = { format: 'cjs', entryFileNames: '[name].cjs', chunkFileNames: '[name]-[hash].cjs' } as const

// Everything but the native packages is bundled: it loads faster, and an install has less to fetch.
export default defineConfig({
  ssr: { noExternal: true },
  build: {
    ssr: true,
    target: 'node20',
    outDir: 'out/cli',
    rolldownOptions: {
      input: { main: resolve('cli/main.ts'), ...HELPER_ENTRY },
      output: NODE_OUTPUT,
      // Speed-ups that `ws` uses if it finds them.
      external: ['bufferutil', 'utf-8-validate'],
    },
  },
})
