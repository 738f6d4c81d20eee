"""Checks a Mach-O file's code signature as Apple Silicon does on loading it: by the hash of every page."""

from __future__ import annotations

import hashlib
import struct

_FAT, _THIN = b"\xca\xfe\xba\xbe", b"\xcf\xfa\xed\xfe"
_ARM64, _SIGNATURE_COMMAND, _CODE_DIRECTORY = 0x0100000C, 0x1D, 0xFADE0C02
_HASHES = {1: "sha1", 2: "sha256", 3: "sha256", 4: "sha384"}


def signature_fault(data: bytes) -> str:
    """Empty if the file is validly signed, or holds no code for Apple Silicon."""
    if data[:4] == _FAT:
        (count,) = struct.unpack_from(">I", data, 4)
        slices = [struct.unpack_from(">4I", data, 8 + 20 * at) for at in range(count)]
        return "".join(signature_fault(data[start : start + size]) for _, _, start, size in slices)
    if data[:4] != _THIN or struct.unpack_from("<I", data, 4) != (_ARM64,):
        return ""
    at = 32
    for _ in range(struct.unpack_from("<I", data, 16)[0]):
        command, size = struct.unpack_from("<2I", data, at)
        if command == _SIGNATURE_COMMAND:
            return _fault_in(data, struct.unpack_from("<I", data, at + 8)[0])
        at += size
    return "it is not signed"


def _fault_in(data: bytes, signature: int) -> str:
    (count,) = struct.unpack_from(">I", data, signature + 8)
    parts = [signature + struct.unpack_from(">I", data, signature + 16 + 8 * at)[0] for at in range(count)]
    directories = [at for at in parts if struct.unpack_from(">I", data, at) == (_CODE_DIRECTORY,)]
    for at in directories:
        hashes, _, _, pages, limit, size, kind, _, page_bits = struct.unpack_from(">5I4B", data, at + 16)
        for page in range(pages):
            content = data[page << page_bits : min((page + 1) << page_bits, limit)]
            stored = at + hashes + page * size
            if hashlib.new(_HASHES[kind], content).digest()[:size] != data[stored : stored + size]:
                return f"page {page} was changed after signing"
    return "" if directories else "its signature is empty"
