import type { PlainPin } from '../cards/pins.ts'
import type { Field } from '../field.ts'
import { toHex } from '../hex.ts'
import { mergeSpans, secretSpans } from '../mask.ts'
import type { Reply } from './reply.ts'
import type { Attachment, ExploredApplication, ExploreNode, NodeKind } from './types.ts'

/** What the branches of one exploration share. */
export interface Growth {
  nextId(): number
  changed(): void
}

/** A card can make a text as long as its reply. */
const MOST_CHARACTERS = 200

const shortened = (text: string) => (text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text)

export const emptyNode = (id: number, kind: NodeKind, label: string): ExploreNode => ({
  id,
  kind,
  label: shortened(label),
  warnings: [],
  fields: [],
  secrets: [],
  sources: [],
  children: [],
})

/** A node of the tree while it grows. Add each as soon as it is read, so that it stays if the card is pulled. */
export class Branch {
  readonly node: ExploreNode
  readonly application: ExploredApplication
  readonly #growth: Growth

  constructor(node: ExploreNode, application: ExploredApplication, growth: Growth) {
    this.node = node
    this.application = application
    this.#growth = growth
  }

  add(kind: NodeKind, label: string): Branch {
    const node = emptyNode(this.#growth.nextId(), kind, label)
    this.node.children.push(node)
    this.#growth.changed()
    return new Branch(node, this.application, this.#growth)
  }

  /** Gives it a reply's bytes, and `fields` if those that the log has do not serve. A refusal becomes a warning. */
  fill(reply: Reply, fields?: Field[]): this {
    this.cite(reply)
    if (reply.data.length > 0) {
      this.show(reply.data, fields ?? reply.fields())
      this.node.secrets = mergeSpans([...this.node.secrets, ...reply.secrets])
    }
    if (reply.ok) return this
    if (reply.isUnrecorded) return this.note(reply.status)
    return this.warn(reply.sw === 0 ? reply.status : `The card answered ${reply.status}.`)
  }

  /** Gives it bytes that are not a reply as it stands, such as a part of one, or one unpacked. */
  show(bytes: Uint8Array, fields: Field[]): this {
    return this.#set({ hex: toHex(bytes), fields, secrets: mergeSpans(secretSpans(fields)) })
  }

  /** Links it to the exchanges of a reply. */
  cite({ sources, isRedacted }: Reply): this {
    return this.#set({ sources: [...this.node.sources, ...sources], ...(isRedacted && { isRedacted }) })
  }

  rename(label: string): this {
    return this.#set({ label: shortened(label) })
  }

  note(note: string): this {
    return this.#set({ note: shortened(note) })
  }

  warn(warning: string): this {
    return this.node.warnings.includes(warning) ? this : this.#set({ warnings: [...this.node.warnings, warning] })
  }

  attach(attachment: Attachment): this {
    return this.#set({ attachment })
  }

  /** Adds a line to the application's summary, unless it has no value or its label is there already. */
  fact(label: string, value: string | undefined, isSecret = false): this {
    const { facts } = this.application
    if (value && !facts.some((fact) => fact.label === label)) {
      facts.push({
        label,
        value: isSecret ? value : shortened(value),
        ...(isSecret && { isSecret }),
        node: this.node.id,
      })
    }
    return this.#set({})
  }

  /** Adds a PIN that the card describes to its application. */
  pin(pin: PlainPin): this {
    this.application.pins = [...(this.application.pins ?? []), { ...pin, label: shortened(pin.label) }]
    return this.#set({})
  }

  #set(changes: Partial<ExploreNode>): this {
    Object.assign(this.node, changes)
    this.#growth.changed()
    return this
  }
}
