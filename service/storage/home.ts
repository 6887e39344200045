import envPaths from 'env-paths'

/** The folder for settings and history, shared by the app and the CLI. */
export const storageHome = (): string => process.env.CARDSCOPE_HOME || envPaths('cardscope', { suffix: '' }).config
