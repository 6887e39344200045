import { defineConfig } from 'vitest/config'

// The time-outs only catch hangs; speed is measured by `npm run bench`.
const project = (name: string, options = {}) => ({
  test: {
    name,
    include: [`test/${name}/**/*.test.js`],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000 } },
    ...options,
  },
})

export default defineConfig({
  test: {
    // There is one socket for pcscd, so the system tests take turns.
    projects: [project('unit'), project('cli'), project('system', { fileParallelism: false })],
  },
})
