"""Pictures of a result: an animation, its frames, and a summary figure."""

from wf.render.figure import write_figure
from wf.render.scene import View
from wf.render.writers import write_frames, write_gif

__all__ = ["View", "write_figure", "write_frames", "write_gif"]
