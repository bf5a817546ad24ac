"""The bytes that turn a fixed file back into its original. Both files stream, whatever their format.

A delta is a series of steps. Each names a stretch of the fixed file, and either copies it or uses it as the
dictionary for one deflated block of the original. So the delta grows with the changes and not with the file.
"""

import io
import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import IO

DeltaStep = tuple[int, int, bytes]

_STEP = struct.Struct(">QQI")  # the stretch's offset and length, and the size of the block (none: copy the stretch)
_END = _STEP.pack(0, 0, 0)
_BLOCK = 8192
_DICTIONARY = 32000  # deflate can look back no further
_CHUNK = 2**16
_SHORTEST_COPY = 256
# Records repeat themselves, so a long landmark is surer. A short one fits between changes that lie close.
_LANDMARKS = ((0, 1024), (0, 192), (256, 192), (0, 32), (64, 32), (128, 32), (192, 32), (256, 16), (288, 16))
_REACH = 32768
_MOST_REACH = 2**21  # twice this is held in memory


def write_delta(original: IO[bytes], fixed: IO[bytes], out: IO[bytes]) -> None:
    """Write the steps that rebuild the original from the fixed file."""
    size = original.seek(0, io.SEEK_END)
    done = at = lost = 0  # places in the original and in the fixed file; blocks since they were last in step
    while done < size:
        same = _common_length(original, done, fixed, at)
        if same >= min(_SHORTEST_COPY, size - done):
            out.write(_STEP.pack(at, same, 0))
            done, at, lost = done + same, at + same, 0
            continue
        block = _read(original, done, _BLOCK)
        start = max(at - _BLOCK, 0)
        dictionary = _read(fixed, start, _DICTIONARY)
        packer = zlib.compressobj(zdict=dictionary)
        packed = packer.compress(block) + packer.flush()
        out.write(_STEP.pack(start, len(dictionary), len(packed)) + packed)
        done, at, lost = done + len(block), at + len(block), 1 if len(packed) < len(block) // 20 else lost + 1
        # The search widens only now and then, which keeps the cost linear where the files have nothing in common.
        reach = min(_REACH * lost, _MOST_REACH) if lost & (lost - 1) == 0 else _REACH
        at = _find_place(_read(original, done, 1024), fixed, at, reach)
    out.write(_END)


def read_steps(delta: IO[bytes]) -> Iterator[DeltaStep]:
    """One delta, to its end. Raises ValueError if it is damaged."""
    while (step := delta.read(_STEP.size)) != _END:
        if len(step) < _STEP.size:
            raise ValueError("the delta is cut short")
        start, length, packed = _STEP.unpack(step)
        if packed and (length > _DICTIONARY or packed > 2 * _BLOCK):
            raise ValueError("a step is too long")
        yield start, length, delta.read(packed)


def apply_steps(steps: Iterable[DeltaStep], fixed: IO[bytes], out: IO[bytes]) -> None:
    """Rebuild the original from the fixed file. Raises ValueError if the steps don't fit it."""
    size = fixed.seek(0, io.SEEK_END)
    for start, length, packed in steps:
        if length and start + length > size:
            raise ValueError("a step lies outside the file")
        if packed:
            try:
                out.write(zlib.decompressobj(zdict=_read(fixed, min(start, size), length)).decompress(packed, _BLOCK))
            except zlib.error as error:
                raise ValueError(error) from error
        else:
            for at in range(start, start + length, _CHUNK):
                out.write(_read(fixed, at, min(_CHUNK, start + length - at)))


def _read(file: IO[bytes], start: int, length: int) -> bytes:
    file.seek(start)
    return file.read(length)


def _common_length(one: IO[bytes], start: int, other: IO[bytes], other_start: int) -> int:
    length, size = 0, 512
    while True:
        ours, theirs = _read(one, start + length, size), _read(other, other_start + length, size)
        if ours != theirs or not ours:
            shared = min(len(ours), len(theirs))
            difference = int.from_bytes(ours[:shared]) ^ int.from_bytes(theirs[:shared])
            return length + shared - (difference.bit_length() + 7) // 8
        length, size = length + len(ours), min(size * 2, _CHUNK)


def _find_place(ahead: bytes, fixed: IO[bytes], expected: int, reach: int) -> int:
    """Where the fixed file goes on as the original does: the nearest such place, or else the expected one."""
    start = max(expected - reach, 0)
    window = _read(fixed, start, 2 * reach)
    for offset, length in _LANDMARKS:
        landmark, middle = ahead[offset : offset + length], expected - start + offset
        found = [at for at in (window.find(landmark, middle), window.rfind(landmark, 0, middle + length)) if at >= 0]
        if landmark and found:
            return max(start + min(found, key=lambda at: abs(at - middle)) - offset, 0)
    return expected
