// The socket to the daemon, which opens again whenever it closes.

const RETRY_MS = 500;
const listeners = new Map();
let socket;

/** The types are those of the daemon's messages, and "open", "close" and "roll". */
export function on(type, listener) {
  listeners.set(type, [...(listeners.get(type) ?? []), listener]);
}

export function send(...request) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(request));
}

export const command = (name, given = {}) => send("command", name, given);

export function connect() {
  socket = new WebSocket(`ws://${location.host}/socket`);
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
