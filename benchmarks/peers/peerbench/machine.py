"""Describe the processor and BLAS, and refuse a setting that would be unfair to some solver."""

from pathlib import Path

import scipy.linalg  # noqa: F401 (loads SciPy's own BLAS, which the peers' compiled code calls)
from threadpoolctl import threadpool_info

# What OpenBLAS falls back to when it does not recognise an x86 processor.
PRE_AVX2_KERNELS = {"Katmai", "Prescott", "Core2", "Nehalem", "Sandybridge"}


def describe_machine() -> str:
    """Raises SystemExit unless every thread pool has one thread and BLAS suits the processor."""
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    cpu = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines)}
    kernels = set()
    for pool in threadpool_info():
        if pool["num_threads"] != 1:
            raise SystemExit(f"{pool['filepath']} uses {pool['num_threads']} threads, not 1")
        kernel = pool.get("architecture")
        if kernel in PRE_AVX2_KERNELS and "avx2" in cpu.get("flags", "").split():
            raise SystemExit(
                f"OpenBLAS chose its {kernel} kernel on a processor with AVX2; "
                "set OPENBLAS_CORETYPE to Haswell, or to SkylakeX with AVX-512"
            )
        if pool["user_api"] == "blas":
            kernels.add(f"{pool['internal_api']} {pool['version']} ({kernel})")
    return f"{cpu.get('model name', 'Unknown processor')}; {', '.join(sorted(kernels))}"
