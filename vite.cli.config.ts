import { readFileSync, writeFileSync } from 'node:fs'
import Module from 'node:module'
import { join, resolve } from 'node:path'
import { setFlagsFromString } from 'node:v8'
import { Script } from 'node:vm'
import { crc32 } from 'node:zlib'
import { defineConfig, type Plugin } from 'vite'

export const HELPER_ENTRY = { 'pcsc-helper': resolve('service/modules/pcsc/helper/main.ts') }

/** CommonJS starts faster than ES modules. All chunks lie side by side, so that each can find the helper. */
export const NODE_OUTPUT = { format: 'cjs', entryFileNames: '[name].cjs', chunkFileNames: '[name]-[hash].cjs' } as const

/** Larger chunks hold all card applications or all simulated cards, and a command calls few of their functions. */
const MOSTLY_UNUSED_BYTES = 100_000

/** Saves V8's compiled form of each chunk for bin/cardscope.cjs: compiling is a third of a short command's time. */
const precompile: Plugin = {
  name: 'precompile',
  writeBundle({ dir = '' }, bundle) {
    for (const filename of Object.keys(bundle).filter((name) => !name.startsWith('pcsc-helper'))) {
      const source = readFileSync(join(dir, filename))
      // V8 otherwise leaves each function until it is called. It takes a cache only if the flags were the usual ones.
      if (source.length < MOSTLY_UNUSED_BYTES) setFlagsFromString('--no-lazy')
      const script = new Script(Module.wrap(source.toString()), { filename })
      setFlagsFromString('--lazy')
      const code = script.createCachedData()
      const checksum = Buffer.alloc(4)
      checksum.writeUInt32BE(crc32(code, crc32(source)))
      writeFileSync(join(dir, `${filename}.v8`), Buffer.concat([checksum, code]))
    }
  },
}

// Everything but the native packages is bundled: it loads faster, and an install has less to fetch.
export default defineConfig({
  plugins: [precompile],
  ssr: { noExternal: true },
  build: {
    ssr: true,
    target: 'node20',
    // Each start reads and checksums the chunks that it loads.
    minify: true,
    outDir: 'out/cli',
    rolldownOptions: {
      input: { main: resolve('cli/main.ts'), ...HELPER_ENTRY },
      output: NODE_OUTPUT,
      // Speed-ups that `ws` uses if it finds them.
      external: ['bufferutil', 'utf-8-validate'],
    },
  },
})
