import { create } from 'zustand'
import type { Problem } from '../../shared/errors.ts'
import type { Field, Span } from '../../shared/field.ts'

/** One run of bytes with its fields. Nothing in it is masked yet. */
export interface Section {
  name: string
  hex: string
  fields: Field[]
  secrets: Span[]
}

export interface Subject {
  title: string
  note?: string
  problem?: Problem
  sections: Section[]
}

export const useInspector = create<{ subject: Subject | null }>(() => ({ subject: null }))

export const inspect = (subject: Subject | null): void => useInspector.setState({ subject })
