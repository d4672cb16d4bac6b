"""The process that every other child is forked from, with their code already loaded.

A child is killed when its requester, the process that asked for it, ends or closes the child's
`control` socket. The fork server itself ends once no requester is connected.
"""

from __future__ import annotations

import ctypes
import gc
import importlib
import os
import selectors
import shutil
import signal
import socket
import sys
import tempfile
import traceback
from typing import NoReturn

from syntoniqd.log import ignoring, log
from syntoniqd.processes.spawn import NUMBER, use_fork_server
from syntoniqd.processes.wire import receive

_PR_SET_PDEATHSIG, _PR_SET_NAME = 1, 15
_MOST_DESCRIPTORS = 8


class ForkServer:
    def __init__(self, requests: socket.socket, scratch: str, variables: dict[str, str]) -> None:
        """Prepare to fork a child for each request that arrives on `requests`.

        A child has the environment of whoever asks for it, with these `variables` added.
        """
        self._requests, self._scratch, self._variables = requests, scratch, variables
        self._controls: dict[int, socket.socket] = {}
        self._ended, self._alarm = socket.socketpair()
        self._alarm.setblocking(False)
        signal.signal(signal.SIGCHLD, lambda *_: None)
        signal.set_wakeup_fd(self._alarm.fileno())
        self._selector = selectors.DefaultSelector()
        self._selector.register(requests, selectors.EVENT_READ)
        self._selector.register(self._ended, selectors.EVENT_READ)

    def run(self) -> None:
        while self._controls or self._requests in self._selector.get_map():
            for key, _ in self._selector.select():
                if key.fileobj is self._requests:
                    self._take_request()
                elif key.fileobj is self._ended:
                    self._ended.recv(4096)
                else:
                    self._selector.unregister(key.fileobj)
                    _kill(key.data)
            self._reap()

    def _take_request(self) -> None:
        message, descriptors, _, _ = socket.recv_fds(self._requests, 1, _MOST_DESCRIPTORS)
        if not message:
            self._selector.unregister(self._requests)
            return
        server, control = descriptors[0], socket.socket(fileno=descriptors[1])
        with ignoring(OSError):  # then `control` closes, which tells whoever asked
            if not (pid := os.fork()):
                control.close()
                self._become_child(server, *descriptors[2:])
            self._controls[pid] = control
            self._selector.register(control, selectors.EVENT_READ, pid)
            control.sendall(NUMBER.pack(pid))
        for descriptor in (server, *descriptors[2:]):
            os.close(descriptor)

    def _reap(self) -> None:
        while self._controls and (ended := os.waitpid(-1, os.WNOHANG))[0]:
            pid, status = ended
            shutil.rmtree(os.path.join(self._scratch, str(pid)), ignore_errors=True)
            with self._controls.pop(pid) as control, ignoring(OSError):
                if control in self._selector.get_map():
                    self._selector.unregister(control)
                control.sendall(NUMBER.pack(os.waitstatus_to_exitcode(status)))

    def _become_child(self, server: int, line: int, *others: int) -> NoReturn:
        try:
            os.setsid()
            signal.set_wakeup_fd(-1)
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            for ours in (self._requests, self._ended, self._alarm, *self._controls.values()):
                ours.close()
            self._selector.close()
            for descriptor in (server, line, *others):
                os.set_inheritable(descriptor, False)
            use_fork_server(socket.socket(fileno=server))
            connection = socket.socket(fileno=line)
            module, environment, folder = receive(connection)
            with ignoring(OSError):
                os.chdir(folder)
            os.environ.clear()
            os.environ.update(self._variables | environment)
            if sys.platform == "linux":
                prctl = ctypes.CDLL(None).prctl
                prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
                prctl(_PR_SET_NAME, f"stq-{module.split('.')[1]}".encode())
            # However it ends, its temporary files go with it.
            with ignoring(OSError):
                os.makedirs(own := os.path.join(self._scratch, str(os.getpid())), 0o700)
                tempfile.tempdir = own
            importlib.import_module(module).main(connection, *others)
        except BaseException:
            traceback.print_exc()
            log(f"crashed: {traceback.format_exc(limit=-3)!r}")
            os._exit(1)
        os._exit(0)


def _kill(pid: int) -> None:
    """Kill a child and whatever it has started, even if it has no process group yet."""
    for kill in (os.kill, os.killpg):
        with ignoring(OSError):
            kill(pid, signal.SIGKILL)


def main() -> None:
    os.chdir("/")
    inherited = set(os.environ)
    gc.disable()  # loading makes much to look through, and little to free
    for module in sys.argv[2:]:
        with ignoring(ImportError, OSError):  # the child that needs it says so
            importlib.import_module(module)
    set_by_libraries = {name: os.environ[name] for name in os.environ.keys() - inherited}
    gc.freeze()  # or each child's collector would copy the pages that they share
    gc.enable()
    with tempfile.TemporaryDirectory(prefix="syntoniqd-", ignore_cleanup_errors=True) as scratch:
        ForkServer(socket.socket(fileno=int(sys.argv[1])), scratch, set_by_libraries).run()


if __name__ == "__main__":
    main()
