"""For Spack 1.2 and later, whose packages have a Rust that is new enough.

docs/building.md says how to add this repository.
"""

from pathlib import Path

from spack.package import conflicts, depends_on, license, variant, version
from spack_repo.builtin.build_systems.makefile import MakefilePackage


class Tarn(MakefilePackage):  # type: ignore[misc]  # Spack is not installed where mypy runs
    """Weighted and uniform random sampling without replacement from a stream that is spread over MPI ranks."""

    # The checkout that holds this recipe.
    git = Path(__file__).resolve().parents[6].as_uri()

    license("MIT OR Apache-2.0")

    version("main", branch="main")
    version("0.2.0", commit="90e4472aabe77a54ec34c96f342cda91da098e79")
    version("0.1.0", commit="7a99168b20ac3ea2adcb131e996e2801ed4e2dd0")

    variant("fortran", default=True, description="Build the Fortran module")
    variant("debug", default=False, description="Build with symbols and assertions, and without optimization")

    depends_on("c", type="build")
    depends_on("fortran", type="build", when="+fortran")
    depends_on("rust@1.90:", type="build")
    depends_on("binutils@2.29: +ld", type="build")
    # The C library suits any MPI. Only the Fortran module is compiled for one.
    depends_on("mpi", when="+fortran")

    conflicts("platform=darwin", msg="Tarn's C library builds only on Linux")
    conflicts("%fortran=gcc@:11", when="+fortran", msg="Tarn's Fortran module needs gfortran 12 or later")

    @property
    def build_targets(self) -> list[str]:
        # Without mpi-sys, which would need LLVM.
        variables = ["MPI_SYS=no", f"BUILD_TYPE={'debug' if self.spec.satisfies('+debug') else 'release'}"]
        if self.spec.satisfies("+fortran"):
            return [*variables, f"MPICC={self.spec['mpi'].mpicc}", f"FC={self.spec['mpi'].mpifc}"]
        return [*variables, "FC=no"]

    @property
    def install_targets(self) -> list[str]:
        return ["install", f"PREFIX={self.prefix}", *self.build_targets]

    def check(self) -> None:
        """Skips `make test`, which would install Debian packages."""
