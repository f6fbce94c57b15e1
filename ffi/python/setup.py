"""Builds the extension module with cffi, and links Tarn's library into it. docs/python.md explains the variables."""

import os
import re
import subprocess
import tempfile
import tomllib
from pathlib import Path

from cffi import FFI  # type: ignore[import-untyped]
from setuptools import Extension, setup  # type: ignore[import-untyped]
from setuptools.command.build_ext import build_ext  # type: ignore[import-untyped]

ROOT = Path(__file__).resolve().parents[2]
MODULE = "tarn_sampling._native"


def version() -> str:
    """That of the Rust workspace."""
    try:
        return str(tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["package"]["version"])
    except FileNotFoundError:
        raise SystemExit("tarn-sampling builds only inside Tarn's source tree, in ffi/python") from None


def library() -> Path:
    """A directory with include/ and lib/libtarn.a. The library must not be tied to an MPI."""
    if prefix := os.environ.get("TARN_PREFIX"):
        imports = subprocess.check_output(["nm", "--undefined-only", f"{prefix}/lib/libtarn.a"], text=True)
        if " MPI_" in imports:
            raise SystemExit(f"the library in {prefix} is tied to one MPI; build it with MPI_SYS=no")
        if f'TARN_VERSION_STRING "{version()}"' not in Path(prefix, "include/tarn.h").read_text():
            raise SystemExit(f"the library in {prefix} does not have the version {version()}")
        return Path(prefix)
    build = Path(os.environ.get("TARN_BUILD") or ROOT / "build/python").resolve()
    settings = {"BUILD": str(build), "BUILD_TYPE": "release", "MPI_SYS": "no"}
    if subprocess.call([ROOT / "scripts/build-library.sh"], env={**os.environ, **settings}):
        raise SystemExit("Tarn's library could not be built; the cause is above")
    return build


def declarations(header: Path) -> str:
    """What cffi can parse of a header. The C compiler checks the result against the header itself."""
    text = re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.DOTALL)
    text = re.sub(r"^static inline .*?^}$", "", text, flags=re.DOTALL | re.MULTILINE)
    text = re.sub(r"^#ifdef __cplusplus$.*?^#endif.*?$", "", text, flags=re.DOTALL | re.MULTILINE)
    return re.sub(r"^#(?!define \w+ -?\d+$).*$", "", text, flags=re.MULTILINE)


class BuildExtension(build_ext):  # type: ignore[misc]
    """Waits with the library until the module is compiled, so that asking for the metadata needs no Rust."""

    def build_extension(self, extension: Extension) -> None:
        prefix = library()
        bindings = FFI()
        bindings.cdef(declarations(prefix / "include/tarn.h") + declarations(Path("native/glue.h")))
        bindings.set_source(MODULE, '#include "glue.h"')
        generated = f"{scratch}/bindings.c"
        bindings.emit_c_code(generated)
        extension.sources.append(generated)
        extension.include_dirs = ["native", str(prefix / "include")]
        extension.extra_objects = [str(prefix / "lib/libtarn.a")]
        super().build_extension(extension)


with tempfile.TemporaryDirectory() as scratch:
    native = Extension(
        MODULE,
        sources=sorted(map(str, Path("native").glob("*.c"))),
        libraries=["pthread", "dl", "m"],
        # The process may have another libtarn, and neither must get the other's functions.
        extra_compile_args=["-fvisibility=hidden"],
        extra_link_args=["-Wl,--exclude-libs,ALL", "-Wl,--strip-debug"],
        define_macros=[("Py_LIMITED_API", "0x030B0000")],
        py_limited_api=True,
    )
    setup(
        version=version(),
        ext_modules=[native],
        cmdclass={"build_ext": BuildExtension},
        options={
            "bdist_wheel": {"py_limited_api": "cp311"},
            # Nothing is left in the source tree, where it could find its way into a later wheel.
            "build": {"build_base": scratch},
            "egg_info": {"egg_base": scratch},
        },
    )
