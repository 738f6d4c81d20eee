"""A Mach-O file of two pages, built here from Apple's published layout."""

import hashlib
import struct

from scripts.tools.signatures import signature_fault

PAGE = 4096


def library(signed=True):
    commands = struct.pack("<4I", 0x1D if signed else 0x26, 16, PAGE + 100, 0)
    code = (struct.pack("<8I", 0xFEEDFACF, 0x0100000C, 0, 6, 1, 16, 0, 0) + commands).ljust(PAGE + 100, b"x")
    directory = struct.pack(">9I4B", 0xFADE0C02, 104, 0x20001, 2, 40, 0, 0, 2, len(code), 32, 2, 0, 12)
    directory += hashlib.sha256(code[:PAGE]).digest() + hashlib.sha256(code[PAGE:]).digest()
    return code + struct.pack(">5I", 0xFADE0CC0, 124, 1, 0, 20) + directory


def test_a_change_after_signing_is_found_also_in_a_universal_file():
    sound = library()
    changed = sound[: PAGE + 99] + b"y" + sound[PAGE + 100 :]
    universal = struct.pack(">7I", 0xCAFEBABE, 1, 0x0100000C, 0, 28, len(changed), 0) + changed
    assert signature_fault(sound) == ""
    assert signature_fault(changed) == signature_fault(universal) == "page 1 was changed after signing"
    assert signature_fault(library(signed=False)) == "it is not signed"
