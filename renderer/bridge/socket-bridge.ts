import type { Bridge, ServiceEvent, SocketMessage, SocketRequest } from '../../shared/contract.ts'
import { Emitter } from '../../shared/emitter.ts'
import type { Problem, Reply } from '../../shared/errors.ts'

const RETRY_MS = 1000

export const SERVER_LOST: Problem = {
  code: 'no-service',
  message: 'The connection to "cardscope serve" is lost.',
  advice: 'Start it again. If it prints another address, open that one.',
}

/** Reaches `cardscope serve`, and keeps trying to when it goes away. */
export function socketBridge(onState: (connected: boolean) => void): Bridge {
  const events = new Emitter<ServiceEvent>()
  const waiting = new Map<number, (reply: Reply) => void>()
  let lastId = 0
  let socket = open()

  function open(): WebSocket {
    const opened = new WebSocket(`ws://${location.host}/socket${location.search}`)
    opened.onopen = () => onState(true)
    opened.onmessage = ({ data }) => {
      const message: SocketMessage = JSON.parse(data)
      if ('event' in message) return events.emit(message.event)
      waiting.get(message.id)?.(message.reply)
      waiting.delete(message.id)
    }
    opened.onclose = () => {
      for (const resolve of waiting.values()) resolve({ ok: false, problem: SERVER_LOST })
      waiting.clear()
      onState(false)
      setTimeout(() => {
        socket = open()
      }, RETRY_MS)
    }
    return opened
  }

  return {
    listen: (listener) => events.subscribe(listener),
    request: (method, input) =>
      new Promise((resolve) => {
        // Nothing is held back for later: by then there may be another card.
        if (socket.readyState !== WebSocket.OPEN) return resolve({ ok: false, problem: SERVER_LOST })
        const request: SocketRequest = { id: ++lastId, method, input }
        waiting.set(request.id, resolve)
        socket.send(JSON.stringify(request))
      }),
  }
}
