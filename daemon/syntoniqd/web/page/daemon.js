// The socket to the daemon, which opens again whenever it closes.

const RETRY_MS = 500;
const REPLY_MS = 30000;
const NO_REPLY = { refusal: "the daemon did not answer" };
const listeners = new Map();
const awaited = new Map();
let socket;
let tickets = 0;

/** The types are those of the daemon's messages, and "open", "close" and "roll". */
export function on(type, listener) {
  listeners.set(type, [...(listeners.get(type) ?? []), listener]);
}

export function send(...request) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(request));
}

export const command = (name, given = {}) => send("command", name, given);

/** The daemon's reply, which has a `result` or else a `refusal`. */
export function ask(...request) {
  if (socket?.readyState !== WebSocket.OPEN) return Promise.resolve(NO_REPLY);
  send(...request, ++tickets);
  setTimeout(settle, REPLY_MS, tickets, NO_REPLY);
  return new Promise((resolve) => awaited.set(tickets, resolve));
}

function settle(ticket, reply) {
  awaited.get(ticket)?.(reply);
  awaited.delete(ticket);
}

export function connect() {
  socket = new WebSocket(`ws://${location.host}${location.pathname.replace(/[^/]*$/, "socket")}`);
  socket.binaryType = "arraybuffer";
  socket.onopen = () => tell("open");
  socket.onmessage = ({ data }) => {
    if (typeof data !== "string") return tell("roll", data);
    const message = JSON.parse(data);
    tell(message.type, message);
  };
  socket.onclose = () => {
    tell("close");
    setTimeout(connect, RETRY_MS);
  };
}

function tell(type, message) {
  for (const listener of listeners.get(type) ?? []) listener(message);
}

on("reply", (reply) => settle(reply.ticket, reply));
