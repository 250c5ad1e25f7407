"""The T700's REST interface, against the standard library's web server, and the OPS 3330."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from instruments.bench import Bench
from instruments.errors import ReadBackError, ReplyError
from tests.support.equipment import EXAMPLES, bench_of


@pytest.fixture(params=["length", "chunked", "hang-up"])
def t700(request):
    """The role, the server's tags, and what was written. A tag that holds 2 stays so."""
    tags = {
        "GAS_GENERATE_MODE": "STBY",
        "GAS_GENERATE_STATE": "X",
        "NO_OUT": "399.5",
        "O3_OUT": "0",
    }
    written = []

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_GET(self):
            tag = self.path.removeprefix("/api/tag/").removesuffix("/value")
            body = json.dumps({"name": tag, "value": tags.get(tag)}).encode()
            self.send_response(200 if tag in tags else 404)
            if request.param == "length":
                self.send_header("Content-Length", len(body))
            elif request.param == "chunked":
                self.send_header("Transfer-Encoding", "chunked")
                body = b"%x\r\n%s\r\n0\r\n\r\n" % (len(body), body)
            self.end_headers()
            self.wfile.write(body)

        def do_PUT(self):
            item = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            assert self.path == f"/api/tag/{item['name']}/value"
            written.append((item["name"], item["value"]))
            if tags.get(item["name"]) != "2":
                tags[item["name"]] = item["value"]
            self.send_response(204)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        keys = EXAMPLES["teledyne-t700-rest/rest"].roles["rest"]
        keys = keys | {"resource": f"TCPIP::127.0.0.1::{server.server_port}::SOCKET"}
        with Bench(bench_of(json.dumps({"roles": {"it": keys}}))) as bench:
            yield bench.roles["it"], tags, written
        server.shutdown()


def test_a_dilution_is_written_in_the_order_of_the_service_note(t700):
    source, tags, written = t700
    source.set("target_no", 400)
    source.set("gas_output", True)
    assert written == [
        ("AUTO_TARG_GAS_NAME", "NO"),
        ("AUTO_TARG_GAS_UNITS", "PPB"),
        ("AUTO_TARG_CONC", "400.0"),
        ("AUTO_TARG_TOTAL_FLOW", "5.0"),
        ("GAS_GENERATE_MODE", "AUTO"),
        ("GAS_GENERATE_CONTROL", "IDLE"),
        ("GAS_GENERATE_CONTROL", "APPLY"),
    ]
    assert [reading.value for reading in source.measure()] == [399.5, 0, 0, 0]
    tags["AUTO_TARG_TOTAL_FLOW"] = "3"  # someone at the panel
    assert source.forgotten() == ["gas_output"]


def test_a_flow_that_is_not_taken_is_not_applied_and_a_wrong_tag_is_named(t700):
    source, tags, written = t700
    tags["AUTO_TARG_TOTAL_FLOW"] = "2"
    with pytest.raises(ReadBackError, match="AUTO_TARG_TOTAL_FLOW"):
        source.set("gas_output", True)
    assert ("GAS_GENERATE_CONTROL", "APPLY") not in written
    del tags["NO_OUT"]
    with pytest.raises(ReplyError, match=r"NO_OUT.*404"):
        source.identify()


OPS = {
    b"RDMN\r": b"3330\r\n",
    b"RDSN\r": b"3330123\r\n",
    b"RDBS\r": b"1.4\r\n",
    b"MSTOP\r": b"FAIL\r\n",
    b"WMODELOG 0:0,0/0/0,0:0:60,1,1,0:0:1,0,0,0,0,0,0\r": b"OK\r\n",
    b"MUPDATE\r": b"OK\r\n",
    b"MSTART\r": b"OK\r\n",
    b"MSTATUS\r": [b"Running\r\n", b"Running\r\n", b"Idle\r\n"],
    b"RMLOGGEDBINS\r": b"60,60,1\r\n" + b"".join(b"%d," % n for n in range(17)) + b"\r\n",
    b"RMUNITMEAS\r": b"1.0,1.0,0,0.25,\r\n24.5,0,38.0,100.2,\r\n",
}


def test_ops_sample_counts_only_once_it_is_finished(scripted):
    ops = scripted(OPS).role("tsi-ops-3330", "pause: 0 s")
    assert [reading.value for reading in ops.measure()] == [24.5, 38, 1002]
    ops.driver.start_sample(60)
    assert ops.driver.end_sample().flags == ("unfinished",)
    sample = ops.driver.end_sample()
    assert (sample.counts, sample.dead_seconds, sample.flags) == (tuple(range(17)), 0.25, ())
