import { fileURLToPath } from 'node:url'

// The build puts every chunk of the CLI side by side in out/cli.
const built = (path: string) => fileURLToPath(new URL(path, import.meta.url))

export const HELPER_SCRIPT = built('pcsc-helper.cjs')
export const RENDERER_FOLDER = built('../renderer')
