"""An editor's side of the protocol, written out so as to share no code with the server."""

import itertools
import json
import subprocess
import sys

CURSOR = "‸"


def utf16(text):
    return len(text.encode("utf-16-le")) // 2


class Editor:
    def __init__(self, environment=None, capabilities=None):
        self.process = subprocess.Popen(
            [sys.executable, "-m", "syntoniqd", "lsp"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
        )
        self._numbers = itertools.count(1)
        self.inbox = []
        self.uri = self.text = self.position = self.version = None
        hello = {"processId": None, "rootUri": None, "capabilities": capabilities or {}}
        self.capabilities = self.request("initialize", **hello)["capabilities"]
        self.notify("initialized")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self.process:
            self.process.kill()

    def notify(self, method, **params):
        self._send({"method": method, "params": params})

    def request(self, method, **params):
        number = next(self._numbers)
        self._send({"id": number, "method": method, "params": params or None})
        reply = self.receive(lambda message: message.get("id") == number)
        assert "error" not in reply, reply["error"]
        return reply.get("result")

    def receive(self, wanted):
        while not (found := next(filter(wanted, self.inbox), None)):
            headers = dict(
                line.split(b": ") for line in iter(self.process.stdout.readline, b"\r\n")
            )
            self.inbox.append(json.loads(self.process.stdout.read(int(headers[b"Content-Length"]))))
        self.inbox.remove(found)
        return found

    def open(self, path, text):
        self.uri = path.as_uri()
        self._take(text)
        document = {"uri": self.uri, "languageId": "", "version": self.version, "text": self.text}
        self.notify("textDocument/didOpen", textDocument=document)

    def type(self, text):
        self._take(text)
        document = {"uri": self.uri, "version": self.version}
        changes = [{"text": self.text}]
        self.notify("textDocument/didChange", textDocument=document, contentChanges=changes)

    def ask(self, method, **params):
        """About the open document, at its cursor."""
        document = {"uri": self.uri}
        return self.request(
            f"textDocument/{method}", textDocument=document, position=self.position, **params
        )

    def diagnostics(self):
        def current(message):
            params = message.get("params", {})
            return (params.get("uri"), params.get("version")) == (self.uri, self.version)

        return self.receive(current)["params"]["diagnostics"]

    def shown_message(self):
        return self.receive(lambda m: m.get("method") == "window/showMessage")["params"]["message"]

    def run(self, command):
        arguments = command["arguments"]
        self.request("workspace/executeCommand", command=command["command"], arguments=arguments)

    def covered(self, where):
        """The text in a range of one line."""
        line = self.text.split("\n")[where["start"]["line"]].encode("utf-16-le")
        start, end = (2 * where[edge]["character"] for edge in ("start", "end"))
        return line[start:end].decode("utf-16-le")

    def _take(self, text):
        lines = text.partition(CURSOR)[0].split("\n")
        self.position = {"line": len(lines) - 1, "character": utf16(lines[-1])}
        self.text, self.version = text.replace(CURSOR, ""), next(self._numbers)

    def _send(self, message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.process.stdin.flush()
