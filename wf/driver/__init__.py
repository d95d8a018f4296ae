"""The one time loop, its stop conditions, and batches."""

from wf.driver.in_memory import simulate

__all__ = ["simulate"]
