"""A driver's query, with its deadline, trace and parsing, against a bare pyvisa-py query.

Both ask the same loopback server, in another process, in turns. The best round of each counts.

    python benchmarks/query_cost.py
"""

import multiprocessing
import socket
import sys
import threading
import timeit
from pathlib import Path

import pyvisa

sys.path.insert(0, str(Path(__file__).parents[1]))

from instruments.bench import Bench
from instruments.config.bench_file import BenchFile
from instruments.config.source import Source

QUERIES, ROUNDS, TARGET = 300, 40, 1.3


def answer(connection):
    while request := connection.recv(4096):
        connection.sendall(b"Chroma ATE,61604,1,1\n" if b"IDN" in request else b"229.87\n")


def serve(ports):
    with socket.create_server(("127.0.0.1", 0)) as server:
        ports.put(server.getsockname()[1])
        while True:
            threading.Thread(target=answer, args=[server.accept()[0]], daemon=True).start()


def main():
    ports = multiprocessing.Queue()
    multiprocessing.Process(target=serve, args=[ports], daemon=True).start()
    resource = f"TCPIP::127.0.0.1::{ports.get()}::SOCKET"
    bare = pyvisa.ResourceManager("@py").open_resource(
        resource, read_termination="\n", write_termination="\n"
    )
    text = f"roles: {{mains: {{driver: chroma-61600, resource: '{resource}'}}}}"
    with Bench(BenchFile.parse(Source(text, "bench.yaml"))) as bench:
        queries = (lambda: bare.query(":FETC:VOLT:ACDC?"), bench.roles["mains"].measure)
        rounds = [[timeit.timeit(q, number=QUERIES) for q in queries] for _ in range(ROUNDS)]
    theirs, ours = (min(times) / QUERIES * 1e6 for times in zip(*rounds, strict=True))
    print(f"Bare pyvisa-py: {theirs:.1f} µs. A role's poll: {ours:.1f} µs.")
    print(f"Ratio {ours / theirs:.2f}; the target is at most {TARGET}.")
    return ours > TARGET * theirs


if __name__ == "__main__":
    sys.exit(main())
