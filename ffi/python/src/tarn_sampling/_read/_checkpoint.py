"""A checkpoint, which the library loads into a sampler with the options that the file names."""

from pathlib import Path
from typing import SupportsIndex

from .._arguments import c_string
from .._errors import ArgumentError, CheckpointError, check, converting
from .._native import ffi, lib
from .._payload import Declaration, Layout
from .._sampler import Sampler
from ._contents import Contents, Flaw


def read_checkpoint(path: Path, payload: Declaration | None, payload_tag: str | SupportsIndex | None) -> Contents:
    try:
        with _sampler_for(path, payload, payload_tag) as sampler:
            sampler.load(path)
            sample = sampler.gather()
            repeats = sampler.count_repeats() if sampler.summary().keys == "id" else None
    except CheckpointError as error:
        raise Flaw(str(error).removeprefix("rank 0: ")) from None
    return Contents("checkpoint", sample.fields, sample.summary, repeats)


def _sampler_for(path: Path, payload: Declaration | None, payload_tag: str | SupportsIndex | None) -> Sampler:
    saved = ffi.new("tarn_config *", {"struct_size": ffi.sizeof("tarn_config")})
    check(lib.tarn_private_saved_config(c_string("path", path), saved))
    if not lib.tarn_memory_required(saved) or saved.k_max < saved.k:
        raise Flaw("it is damaged: no sampler can have its options")

    with converting():
        declared = Layout(payload).record.itemsize
    if payload is None:
        payload = {"payload": f"V{saved.payload_size}"} if saved.payload_size else None
        payload_tag = 0 if payload_tag is None else payload_tag
    elif declared != saved.payload_size:
        raise ArgumentError(f"payload has {declared} bytes, but each item of {path} has {saved.payload_size}")
    return Sampler(
        saved.k,
        k_max=saved.k_max,
        seed=saved.seed,
        sampling="uniform" if saved.sampling == lib.TARN_UNIFORM else "weighted",
        keys="id" if saved.keys == lib.TARN_KEYS_BY_ID else "jump",
        payload=payload,
        payload_tag=payload_tag,
    )
