"""Open Matrix (OMX) files, as demand."""

import io
from contextlib import suppress
from typing import Any

import numpy as np

from netsched_core.arrays import Texts
from netsched_core.formats.questions.record import Review
from netsched_core.formats.sheet import Sheet, as_text
from netsched_core.formats.sources import SAVE_AGAIN, Allowance, FileError
from netsched_core.study.limits import MOST_ZONES
from netsched_core.words import count

HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
_SUM = "sum of all"
_IN_ORDER = "numbered from 1"
_MOST_MATRICES = 200
_LONGEST_ID = 256
_BYTES_A_PAIR = 16
# Deflate, shuffle, checksum, szip, n-bit, scale-offset and LZF. Any other would load a plug-in.
_BUILT_IN_FILTERS = frozenset({1, 2, 3, 4, 5, 6, 32000})


def read_omx(data: bytes, review: Review, allowance: Allowance) -> Sheet:
    import h5py

    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            matrices = {n: d for n, d in _datasets(file, "data").items() if d.ndim == 2}
            review.identify(matrices)
            name, trips = _trips(matrices, review)
            zones = _zones(_datasets(file, "lookup"), trips.shape, review)
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError):
        raise FileError("The OMX file is damaged.", SAVE_AGAIN) from None
    allowance.spend(int(np.count_nonzero(trips)) * _BYTES_A_PAIR, len(data))
    origin, destination = np.nonzero(trips)
    cells = np.empty((len(origin) + 1, 3), dtype=object)
    cells[0] = "origin", "destination", "trips"
    cells[1:, 0], cells[1:, 1] = zones[origin], zones[destination]
    values, codes = np.unique(trips[origin, destination], return_inverse=True)
    cells[1:, 2] = np.array(
        [text.removesuffix(".0") for text in values.astype(str).tolist()], dtype=object
    )[codes]
    stated = {"format": "omx", "title": name}
    numeric = np.ones(cells.shape, dtype=bool)
    return Sheet(
        review, cells, np.r_[0, origin + 1], numeric, table="demand", headed=True, stated=stated
    )


def _datasets(file: Any, group_name: str) -> dict[str, Any]:
    """A group's arrays. HDF5 can point into other files, and nothing that does is followed."""
    import h5py

    outside = FileError("The OMX file refers to data outside itself.", "Export a plain OMX file.")

    def member(group: Any, name: str) -> Any:
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            raise outside
        return group[name]

    if group_name not in list(file) or not isinstance(
        group := member(file, group_name), h5py.Group
    ):
        return {}
    found = {}
    for name in list(group)[:_MOST_MATRICES]:
        if not isinstance(dataset := member(group, name), h5py.Dataset):
            continue
        if dataset.is_virtual or dataset.external:
            raise outside
        creation = dataset.id.get_create_plist()
        if {creation.get_filter(n)[0] for n in range(creation.get_nfilters())} - _BUILT_IN_FILTERS:
            raise FileError("The OMX file is packed in an unusual way.", "Export it with zlib.")
        if max((*dataset.shape, *(dataset.chunks or ())[: 2 * (dataset.ndim > 1)], 0)) > MOST_ZONES:
            cause = f"The matrix has more than {MOST_ZONES:,} zones."
            raise FileError(cause, "Cut it to the study area, or merge zones.")
        if dataset.dtype.itemsize <= _LONGEST_ID:
            found[str(name)] = dataset
    return found


def _trips(matrices: dict[str, Any], review: Review) -> tuple[str, Any]:
    matrices = {name: matrix for name, matrix in matrices.items() if matrix.dtype.kind in "fiu"}
    if not matrices:
        raise FileError("The file holds no OMX matrix.", "Export the trip table as OMX or CSV.")
    names = list(matrices)
    name = review.ask(
        "matrix",
        "Which matrix holds the trips?",
        names if len(names) == 1 else [*names, _SUM],
        best=names[0],
        status="read" if len(names) == 1 else "open",
    )
    if name in matrices:
        return name, _filled(matrices[name], review)
    return name, sum(_filled(matrix, review).astype(float) for matrix in matrices.values())


def _filled(matrix: Any, review: Review) -> Any:
    """The matrix with 0 in its empty cells: those that are NaN, or hold its NA attribute."""
    values = matrix[()]
    empty = np.isnan(values)
    for mark in np.ravel(matrix.attrs.get("NA", ()))[:1].tolist():
        with suppress(ValueError, TypeError):
            empty |= values == float(mark)
    if cells := int(np.count_nonzero(empty & (values != 0))):
        review.assume(f"{count(cells, 'empty cell')} of the matrix have no trips.")
        values[empty] = 0
    return values


def _zones(lookups: dict[str, Any], shape: tuple[int, int], review: Review) -> Texts:
    if shape[0] != shape[1]:
        cause = f"The matrix has {shape[0]} rows and {shape[1]} columns."
        raise FileError(cause, "Export a square matrix, or a CSV file with its zones' ids.")
    ids = {
        name: [as_text(v.decode(errors="replace") if isinstance(v, bytes) else v) for v in values]
        for name, lookup in lookups.items()
        if lookup.shape == shape[:1] and (values := lookup[()].tolist())
    }
    # A lookup that repeats groups zones, into districts for instance, and does not name them.
    ids = {name: texts for name, texts in ids.items() if len(set(texts)) == len(texts)}
    name = review.ask(
        "lookup",
        "Which lookup holds the zones' ids?" + ("" if ids else " The file has none."),
        [*ids, _IN_ORDER],
        best=next(iter(ids), _IN_ORDER),
        status="read" if len(set(map(tuple, ids.values()))) == 1 else "open" if ids else "assumed",
    )
    return np.array(ids.get(name) or [str(n + 1) for n in range(shape[0])], dtype=object)
