"""Hashes that name runs and give them seeds. Stored results depend on every constant here."""

import hashlib
import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

SEED_LIMIT = 2**31
Hashes = NDArray[np.uint64]


def mix(values: Hashes) -> Hashes:
    """The finaliser of SplitMix64 (Steele, Lea and Flood 2014), a bijection that scatters 64 bits."""
    values = (values ^ (values >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ (values >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return values ^ (values >> np.uint64(31))


def hash_of(*parts: Any) -> np.uint64:
    text = json.dumps(parts, sort_keys=True).encode()
    return np.uint64(int.from_bytes(hashlib.blake2b(text, digest_size=8).digest(), "little"))


def hash_numbers(salt: str, name: str, values: NDArray[Any], *, typed: bool) -> Hashes:
    """A hash of each (name, number). Unless `typed`, 1 and 1.0 are the same number."""
    whole = typed and values.dtype.kind == "i"
    bits = values.astype(np.int64) if whole else values.astype(np.float64) + 0.0
    return mix(mix(bits.view(np.uint64) ^ hash_of(salt, name, whole)) + hash_of(name, salt))


def hash_values(salt: str, name: str, values: list[Any], *, typed: bool) -> Hashes:
    """A hash of each (name, value), equal for a number to that of `hash_numbers`."""
    hashes = np.empty(len(values), dtype=np.uint64)
    kinds: dict[type, list[int]] = {int: [], float: []}
    for position, value in enumerate(values):
        if type(value) is float or (type(value) is int and abs(value) <= 2**53):
            kinds[type(value)].append(position)
        else:
            hashes[position] = hash_of(salt, name, value)
    for kind, positions in kinds.items():
        numbers: NDArray[Any] = np.array([values[position] for position in positions], dtype=kind)
        hashes[positions] = hash_numbers(salt, name, numbers, typed=typed)
    return hashes


def seeds_for(seed_keys: Hashes, replicates: NDArray[np.int64]) -> NDArray[np.int64]:
    """Each replicate's number through a permutation of 31 bits that the key chooses.

    Adding, multiplying by an odd number and folding in the high bits can each be undone, so
    replicates with one key never share a seed.
    """
    mask = np.uint64(SEED_LIMIT - 1)
    seeds = replicates.astype(np.uint64)
    for _ in range(3):
        seed_keys = mix(seed_keys + np.uint64(0x9E3779B97F4A7C15))
        seeds = ((seeds + seed_keys) * ((seed_keys >> np.uint64(32)) | np.uint64(1))) & mask
        seeds ^= seeds >> np.uint64(15)
    return seeds.astype(np.int64)
