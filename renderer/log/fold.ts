import { createRef } from 'react'
import type { PanelImperativeHandle } from 'react-resizable-panels'
import { create } from 'zustand'
import { saveLayout } from '../app/split.tsx'

const panel = createRef<PanelImperativeHandle>()

export const useLogFold = create(() => ({ isFolded: false }))

/** The log's pane folds down to its header, also when its edge is dragged there. */
export const LOG_PANE = {
  id: 'log',
  defaultSize: '33%',
  minSize: 110,
  collapsible: true,
  collapsedSize: 36,
  panelRef: panel,
  onResize: () => useLogFold.setState({ isFolded: panel.current?.isCollapsed() ?? false }),
}

/** Its height before it was folded. */
let unfolded = LOG_PANE.defaultSize

export function foldLog(isFolded: boolean): void {
  const pane = panel.current
  if (!pane || pane.isCollapsed() === isFolded) return
  if (isFolded) unfolded = `${pane.getSize().asPercentage}%`
  pane.resize(isFolded ? LOG_PANE.collapsedSize : unfolded)
  useLogFold.setState({ isFolded })
  const log = pane.getSize().asPercentage
  saveLayout('rows', { workspace: 100 - log, log })
}

/** A file or a comparison needs more height than the last few live lines do. The remembered layout stays. */
export function makeRoom(percent: number): void {
  foldLog(false)
  const pane = panel.current
  if (pane && pane.getSize().asPercentage < percent) pane.resize(`${percent}%`)
}
