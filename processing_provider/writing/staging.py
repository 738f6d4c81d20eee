"""Output files that appear all together or not at all."""

from __future__ import annotations

import contextlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from ...qanat_engine import files
from .access import cannot_write, check_replaceable

_PROBE_BYTES = 65536


class Staging:
    """Each output is written in a hidden folder beside its destination, then renamed into place."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}
        self._stale: dict[Path, list[Path]] = {}
        self._made_folders: list[Path] = []

    def path_for(self, destination: Path) -> Path:
        """Where to write `destination` for now. Its sidecar files may be written beside that."""
        if destination not in self._folders:
            parent = destination.parent
            try:
                self._made_folders[:0] = [folder for folder in destination.parents if not folder.exists()]
                parent.mkdir(parents=True, exist_ok=True)
                self._folders[destination] = files.make_folder(parent, ".qanat-")
                (self._folders[destination] / "new").mkdir()
            except OSError as error:
                raise cannot_write(destination, error.strerror) from error
        return self._folders[destination] / "new" / destination.name

    def write_text(self, destination: Path, text: str | bytes) -> None:
        data = text if isinstance(text, bytes) else text.encode("utf-8", "replace")
        try:
            self.path_for(destination).write_bytes(data)
        except OSError as error:
            raise cannot_write(destination, error.strerror) from error

    def retire(self, destination: Path, sidecars: list[Path]) -> None:
        """Files that describe the old `destination`, and must go when it is replaced."""
        self._stale[destination] = sidecars

    def check_room(self, destination: Path) -> None:
        """GDAL reports no error when the disk fills as it closes a file, so see whether it is full now."""
        probe = self._folders[destination] / "probe"
        try:
            probe.write_bytes(bytes(_PROBE_BYTES))
            probe.unlink()
        except OSError as error:
            raise cannot_write(destination, error.strerror) from error

    @contextlib.contextmanager
    def placed(self, withheld: frozenset[Path] = frozenset()) -> Iterator[None]:
        """Put the files in place. If that or the block fails, the earlier files come back."""
        moves = []
        for destination, folder in self._folders.items():
            if destination not in withheld:
                new = {destination.parent / file.name: file for file in sorted((folder / "new").iterdir())}
                stale = [
                    path for path in self._stale.get(destination, []) if path.exists() and path not in new
                ]
                moves += [(path, new.get(path), folder / f"old-{path.name}") for path in [*stale, *new]]
        for path, _, _ in moves:
            check_replaceable(path)
        with contextlib.ExitStack() as undo:
            for path, staged, backup in moves:
                try:
                    _swap(path, staged, backup, undo)
                except OSError as error:
                    raise cannot_write(path, error.strerror) from error
            yield
            undo.pop_all()

    def discard(self) -> None:
        for folder in self._folders.values():
            shutil.rmtree(folder, ignore_errors=True)
        self._folders.clear()
        for folder in self._made_folders:
            with contextlib.suppress(OSError):  # It holds a result.
                folder.rmdir()


def _swap(path: Path, staged: Path | None, backup: Path, undo: contextlib.ExitStack) -> None:
    existed = path.exists()
    if existed and staged:
        with contextlib.suppress(OSError):  # Network shares may have neither permissions nor links.
            shutil.copymode(path, staged)
            # With a second name, the file is replaced in one step and is never absent.
            if os.name == "posix":
                os.link(path, backup)
    if existed and not backup.exists():
        files.replace(path, backup)
    if existed:
        undo.callback(files.replace, backup, path)
    if staged:
        files.replace(staged, path)
    if not existed:
        undo.callback(path.unlink, missing_ok=True)
