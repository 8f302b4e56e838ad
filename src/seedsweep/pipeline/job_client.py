"""What each rule starts: hands its job to the job server, or becomes that job if there is no server.

It is run as a script without site-packages, and so takes a hundredth of a second.
"""

import json
import os
import socket
import sys

ADDRESS_VARIABLE = "SEEDSWEEP_JOB_SERVER"
# A job's answer if the server's imports would be in its way.
NEEDS_OWN_PROCESS = 250
_KILLED = 137


def direct_command() -> list[str]:
    """-P keeps a project's random.py, say, from shadowing Python's."""
    return [sys.executable, "-P", "-m", "seedsweep.pipeline.jobs"]


def main(arguments: list[str]) -> int:
    # The server's libraries were held to one thread when it imported them.
    suits = os.environ.get("OMP_NUM_THREADS", "1") == "1" and ADDRESS_VARIABLE in os.environ
    status = _ask_server(arguments) if suits else NEEDS_OWN_PROCESS
    if status == NEEDS_OWN_PROCESS:
        os.execv(sys.executable, [*direct_command(), *arguments])
    return status


def _ask_server(arguments: list[str]) -> int:
    request = {"arguments": arguments, "folder": os.path.realpath("."), "environment": dict(os.environ)}
    with socket.socket(socket.AF_UNIX) as server:
        if server.connect_ex(os.environ[ADDRESS_VARIABLE]):
            return NEEDS_OWN_PROCESS
        try:
            socket.send_fds(server, [b"."], [0, 1, 2])
            server.sendall(json.dumps(request).encode() + b"\n")
            status = server.recv(1)
        except (KeyboardInterrupt, ConnectionError):
            return _KILLED
    return status[0] if status else _KILLED


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
