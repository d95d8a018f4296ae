"""Compile the Cython kernels and lay out the package.

WF_BOUNDSCHECK=1 builds kernels that check every array index; WF_OPENMP=0 builds serial ones.
"""

import multiprocessing
import os
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, LinkError

KERNELS = Path("wf/_ext")
# Memoryview support is compiled once, here, and not again in each kernel.
SHARED = "wf._ext._shared"
CHECKED = os.environ.get("WF_BOUNDSCHECK") == "1"

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
}

# None of these changes a result. With contraction off, the vector clones that are chosen at
# run time round exactly as the plain code does.
UNIX_FLAGS = [
    "-O3",
    "-g0",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-ffp-contract=off",
    "-fno-wrapv",
]


class BuildKernels(build_ext):
    """Add the optimisation flags, and OpenMP to the kernels that use it if the compiler has it."""

    def build_extensions(self) -> None:
        if self.compiler.compiler_type == "unix":
            openmp = os.environ.get("WF_OPENMP") != "0" and self.links_openmp()
            for extension in self.extensions:
                source = KERNELS / f"{extension.name.rpartition('.')[2]}.pyx"
                threaded = openmp and source.exists() and b"cython.parallel" in source.read_bytes()
                extension.extra_compile_args += UNIX_FLAGS + ["-fopenmp"] * threaded
                extension.extra_link_args += ["-fopenmp"] * threaded
        super().build_extensions()

    def links_openmp(self) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            probe = Path(folder, "probe.c")
            probe.write_text("#include <omp.h>\nint main(void) { return omp_get_thread_num(); }\n")
            try:
                objects = self.compiler.compile([str(probe)], folder, extra_postargs=["-fopenmp"])
                self.compiler.link_executable(objects, "probe", folder, extra_postargs=["-fopenmp"])
            except (CompileError, LinkError):
                return False
        return True


def kernel(source: Path) -> Extension:
    return Extension(
        f"wf._ext.{source.stem}",
        [source.as_posix()],
        include_dirs=[KERNELS.as_posix()],
        depends=[header.as_posix() for header in KERNELS.glob("*.h")],
    )


if __name__ == "__main__":
    setup(
        packages=[*find_packages(include=["wf", "wf.*"]), "wf.cases", "wf.cases.paper"],
        package_dir={"wf.cases": "cases"},
        package_data={
            "wf": ["py.typed"],
            "wf._ext": ["*.pyi"],
            "wf.solvers.lagrangian.high_order": ["*.npz"],
            "wf.cases": ["*.toml", "*.csv", "*.png"],
            "wf.cases.paper": ["*.toml", "*.csv"],
        },
        include_package_data=False,
        data_files=[
            (
                f"share/man/man{section}",
                [page.as_posix() for page in Path("man").glob(f"*.{section}")],
            )
            for section in (1, 5)
        ],
        ext_modules=cythonize(
            [Extension(SHARED, []), *map(kernel, sorted(KERNELS.glob("*.pyx")))],
            shared_utility_qualified_name=SHARED,
            compiler_directives=DIRECTIVES,
            # A worker that is not forked would have to import this script, which pip only executes.
            nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
            # Generated C depends on the directives, so the two builds keep theirs apart.
            build_dir="build/checked" if CHECKED else "build/cython",
        ),
        cmdclass={"build_ext": BuildKernels},
        options={"build_ext": {"parallel": os.cpu_count()}},
    )
