"""An open result file, which can be copied and pickled, and whose reads are checked."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import h5py
from xarray.backends import BackendArray
from xarray.core import indexing

from chainswarm.errors import InputError

CHECKSUM_SUFFIX = "_crc32"


@contextmanager
def reading() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, KeyError, RuntimeError, ValueError) as error:
        raise InputError(
            f"the result file is damaged, or a run has replaced it ({error}). Load it again."
        ) from error


def attributes(node: h5py.Group) -> dict[str, Any]:
    """HDF5 has no checksum for the text of an attribute, so the program stores one beside it."""
    found = dict(node.attrs)
    for name, text in list(found.items()):
        checksum = found.pop(name + CHECKSUM_SUFFIX, None)
        if checksum is not None and checksum != zlib.crc32(text.encode(errors="surrogateescape")):
            raise OSError(f"the attribute {name} fails its checksum")
    return found


class StoredFile:
    """Nothing changes it, so a copy shares it. A pickle holds all its bytes, once."""

    def __init__(self, source: bytes | str) -> None:
        self._source = source

    @cached_property
    def root(self) -> h5py.File:
        if isinstance(self._source, bytes):
            return h5py.File(io.BytesIO(self._source), "r")
        # A result is never changed in place, and some clusters' file systems have no locks.
        return h5py.File(self._source, "r", locking=False)

    def rest(self) -> None:
        """Closes it until it is next used, since a sweep may have thousands of parts."""
        if "root" in vars(self):
            vars(self).pop("root").close()

    def image(self) -> bytes:
        with reading():
            return bytes(self.root.id.get_file_image())

    def __reduce__(self) -> Any:
        return StoredFile, (self.image(),)

    def __deepcopy__(self, _: Any) -> "StoredFile":
        return self

    def lazy(self, array: h5py.Dataset) -> Any:
        """For xarray. It reads only what is indexed, and an assignment goes to a copy."""
        unread: Any = indexing.LazilyIndexedArray(LazyArray(self, array))
        return indexing.CopyOnWriteArray(unread)


class LazyArray(BackendArray):
    def __init__(self, file: StoredFile, array: h5py.Dataset) -> None:
        self._file, self._name, self.shape, self.dtype = file, array.name, array.shape, array.dtype

    def __getitem__(self, key: Any) -> Any:
        def read(plain_key: Any) -> Any:
            with reading():
                return self._file.root[self._name][plain_key]

        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER_1VECTOR, read
        )
