import type { ApplicationId } from '../cards/dialect.ts'
import type { PinSpec } from '../cards/pins.ts'
import type { Problem } from '../errors.ts'
import type { Field, Span } from '../field.ts'

// What an exploration finds, as plain data. Nothing in it is masked yet; labels, notes and warnings hold no secret.

export type NodeKind = 'application' | 'directory' | 'file' | 'record' | 'object' | 'key' | 'certificate' | 'group'

/** A command that a node's bytes came by. */
export interface Source {
  /** Its entry in the log; where it took several exchanges, the last. */
  entry: number
  command: string
}

/** Something that a node can be saved as, such as a certificate in PEM. */
export interface Attachment {
  /** With its extension. It is our own wording, never the card's. */
  name: string
  text: string
}

export interface ExploreNode {
  /** Unique within one exploration. */
  id: number
  kind: NodeKind
  label: string
  /** A few words beside the label, such as a size, or why the card keeps it to itself. */
  note?: string
  warnings: string[]
  /** Its bytes, if it has any. The offsets of `fields` and `secrets` count from their start. */
  hex?: string
  fields: Field[]
  secrets: Span[]
  /** It comes from a recording that masks its secrets. Zeros stand in for them, so they are never revealed. */
  isRedacted?: boolean
  sources: Source[]
  attachment?: Attachment
  children: ExploreNode[]
}

/** One line of the summary. */
export interface Fact {
  label: string
  value: string
  isSecret?: boolean
  /** The id of the node that it was read from. */
  node: number
}

export interface ExploredApplication extends ExploreNode {
  /** Null for one that is not selected by name, such as the MF. */
  aid: string | null
  /** Null where none of our modules knows it. */
  application: ApplicationId | null
  facts: Fact[]
  /** The PINs that the card itself describes. Where there is a list, it counts, and not the module's `pins`. */
  pins?: Omit<PinSpec, 'tries'>[]
}

export interface Exploration {
  atr: string
  applications: ExploredApplication[]
  /** About the card as a whole. */
  notes: string[]
  /** The steps that were left out for want of consent, each with what it would cost. */
  withheld: string[]
  /** How many exchanges it has taken. */
  commands: number
  /** Why it ended early. What was read until then is all there. */
  problem?: Problem
}

export interface ExploreOptions {
  /** For a step that may advance a counter of the card. */
  consent?: boolean
  /** The file identifiers to try in each directory, both ends included. */
  scan?: { from: number; to: number }
  /** Find the applications, but do not read them. */
  isShallow?: boolean
}

export interface ExploreProgress {
  text: string
  /** From 0 to 1, within the present step, where that is known. */
  fraction?: number
  commands: number
}

/** Every node, parents before their children. */
export function* nodesIn(nodes: readonly ExploreNode[]): Generator<ExploreNode> {
  for (const node of nodes) {
    yield node
    yield* nodesIn(node.children)
  }
}
