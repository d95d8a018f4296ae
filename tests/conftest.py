from hypothesis import HealthCheck, settings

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
