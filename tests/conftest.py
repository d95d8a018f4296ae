import os

from hypothesis import HealthCheck, settings

# The tests run side by side, and idle BLAS threads would spin on each other's cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Seeded, so that a failure repeats; without deadlines, so that a busy machine fails nothing.
settings.register_profile(
    "wf",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("wf")
