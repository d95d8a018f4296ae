"""The run folder: writing it as a run goes, reading it, and its checkpoints."""

from wf.store.reading import load

__all__ = ["load"]
