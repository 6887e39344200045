/** The IPC channels between main and preload. What travels on them is in `shared/contract.ts`. */
export const CHANNELS = {
  request: 'cardscope:request',
  event: 'cardscope:event',
  chooseFile: 'cardscope:choose-file',
  choosePath: 'cardscope:choose-path',
} as const
