"""A relay on loopback to a server that the tests share, so that one test can seem to break it."""

import select
import socket
import threading
from contextlib import contextmanager, suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer
from urllib.parse import urlsplit


class _Pipe(BaseRequestHandler):
    def handle(self):
        relay = self.server
        with suppress(OSError), socket.create_connection(relay.target) as far:
            near = relay.tls.wrap_socket(self.request, True) if relay.tls else self.request
            while relay.flowing.wait() and not relay.is_stopped:
                for source in select.select([near, far], [], [], 0.05)[0]:
                    relay.flowing.wait()
                    if relay.is_stopped or not (content := source.recv(2**16)):
                        return
                    (far if source is near else near).sendall(content)


class Relay(ThreadingTCPServer):
    daemon_threads, request_queue_size = True, 128

    def __init__(self, url, tls):
        super().__init__(("127.0.0.1", 0), _Pipe)
        parts = urlsplit(url)
        self.target = parts.hostname, parts.port or (6379 if parts.scheme == "redis" else 5432)
        self.tls, self.flowing, self.is_stopped = tls, threading.Event(), False
        user, at, _ = parts.netloc.rpartition("@")
        self.url = parts._replace(netloc=f"{user}{at}127.0.0.1:{self.server_address[1]}").geturl()
        self.flowing.set()

    @contextmanager
    def frozen(self):
        """As after SIGSTOP: connections and packets are taken, and nothing is answered."""
        self.flowing.clear()
        try:
            yield
        finally:
            self.flowing.set()

    @contextmanager
    def stopped(self):
        self.is_stopped = True
        try:
            yield
        finally:
            self.is_stopped = False


@contextmanager
def relay_to(url, tls=None):
    with Relay(url, tls) as relay:
        threading.Thread(target=relay.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield relay
        finally:
            relay.is_stopped = True
            relay.shutdown()
