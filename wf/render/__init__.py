"""Pictures of a result: an animation, its frames, and a summary figure."""

from wf.render.figure import write_figure
from wf.render.movie import write_frames, write_gif
from wf.render.view import View

__all__ = ["View", "write_figure", "write_frames", "write_gif"]
