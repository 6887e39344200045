import { create } from 'zustand'
import type { Problem } from '../../shared/errors.ts'
import type { Field, Span } from '../../shared/field.ts'

/** One run of bytes with its fields. Nothing in it is masked yet. */
export interface Section {
  name: string
  hex: string
  fields: Field[]
  secrets: Span[]
  /** Zeros stand in for its secrets, so they are never revealed. */
  isRedacted?: boolean
  link?: Link
}

/** Ties a section to another view of its bytes. Offsets count from the section's start. */
export interface Link {
  selected: number
  hovered?: number
  /** For a view that shows the section's very fields, where an offset would not tell which is meant. */
  fields?: { selected?: Field; hovered?: Field }
  onHover(span?: Span): void
  onSelect(span: Span): void
}

export interface Subject {
  title: string
  note?: string
  problem?: Problem
  warnings?: string[]
  /** Such as opening its editor. */
  actions?: { title: string; run(): void }[]
  sections: Section[]
}

export const useInspector = create<{ subject: Subject | null }>(() => ({ subject: null }))

export const inspect = (subject: Subject | null): void => useInspector.setState({ subject })
