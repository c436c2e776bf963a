"""The UDP sockets of this computer, as Linux lists them."""

import os
import socket
import sys
from pathlib import Path
from typing import NamedTuple


class Socket(NamedTuple):
    """Where one is bound, and how a process's list of files names it."""

    address: str
    port: int
    file_name: str


def udp_sockets() -> list[Socket]:
    found = []
    for line in Path("/proc/self/net/udp").read_text().splitlines()[1:]:
        columns = line.split()
        address, port = (int(part, 16) for part in columns[1].split(":"))
        dotted = socket.inet_ntoa(address.to_bytes(4, sys.byteorder))
        found.append(Socket(dotted, port, f"socket:[{columns[9]}]"))
    return found


def own_udp_addresses() -> set[str]:
    files = {Path(os.path.realpath(link)).name for link in Path("/proc/self/fd").iterdir()}
    return {it.address for it in udp_sockets() if it.file_name in files}
