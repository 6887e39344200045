import { CardscopeError } from '../../shared/errors.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { checkScript } from '../../shared/script/check.ts'
import { matches } from '../../shared/script/pattern.ts'

/** Checks a text as `main.apdu`. `files` holds the texts that it can include, and `env` its environment. */
export function check(text, { files = {}, env = {}, variables } = {}) {
  const include = (name) => {
    if (!Object.hasOwn(files, name)) throw new CardscopeError('bad-file', `There is no file ${name}.`)
    return { name, id: name, text: files[name] }
  }
  const environment = (name) => env[name]
  return checkScript({ name: 'main.apdu', id: 'main.apdu', text }, { variables, environment, include })
}

const told = ({ line, column, message }) => `${line}:${column} ${message}`
const diagnosticsOf = (wanted) => (text, options) =>
  check(text, options)
    .diagnostics.filter(({ severity }) => severity === wanted)
    .map(told)

/** Each as "line:column message". */
export const errorsOf = diagnosticsOf('error')
export const warningsOf = diagnosticsOf('warning')

export function scriptOf(text, options) {
  const { script, diagnostics } = check(text, options)
  if (!script) throw new Error(diagnostics.map(told).join('\n'))
  return script
}

/** The commands and resets of a dry run, and with `notes` those too. */
export const dry = (text, { reveal = true, notes = false, ...options } = {}) =>
  [...scriptOf(text, options).dryRun({ reveal })]
    .filter(({ type }) => notes || type !== 'note')
    .map((step) => step.command ?? step.text ?? 'RESET')

/**
 * Runs a text against a stand-in host. `card(hex)` gives a response in hex, or the parts of a result; `host` replaces
 * methods. `calls` lists all that the host was asked, and `batches` the size of each `send`.
 */
export async function run(text, { card = () => '9000', host, run: runOptions, ...options } = {}) {
  const seen = { calls: [], commands: [], batches: [], events: [] }
  const answer = (bytes) => {
    const reply = card(toHex(bytes))
    return {
      command: toHex(bytes),
      meaning: '',
      wire: [],
      ...(typeof reply === 'string' ? { response: reply } : reply),
    }
  }
  const noting =
    (name, result) =>
    async (...args) => {
      seen.calls.push([name, ...args.filter((arg) => !arg?.file)])
      return result
    }
  const summary = await scriptOf(text, options).run(
    {
      async send(commands, onReply) {
        seen.batches.push(commands.length)
        for (const [index, command] of commands.entries()) {
          seen.commands.push(command)
          seen.calls.push(toHex(command.bytes))
          const result = answer(command.bytes)
          onReply(result, index)
          if (command.expected && !matches(command.expected, fromHex(result.response))) return
        }
      },
      async escape(command) {
        seen.commands.push(command)
        seen.calls.push(['escape', toHex(command.bytes)])
        return answer(command.bytes)
      },
      atr: () => fromHex('3B8001'),
      reset: noting('reset', fromHex('3B8001')),
      use: noting('use'),
      waitFor: noting('wait', true),
      delay: noting('delay'),
      changeSettings: noting('set', []),
      perform: noting('do', []),
      breathe: () => new Promise(setImmediate),
      ...host,
    },
    { report: (event) => seen.events.push(event), ...runOptions },
  )
  const echoes = seen.events.filter(({ type }) => type === 'echo').map(({ text }) => text)
  return { ...seen, ...summary, summary, commands: seen.commands, echoes }
}
