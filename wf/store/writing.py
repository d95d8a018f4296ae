"""A run folder, written as the run goes."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from wf.case import Case
from wf.case.outlines import object_rows
from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.geometry.curve import Curve
from wf.geometry.grid import Field
from wf.solvers.protocol import Forces, State
from wf.store import layout, tables
from wf.store.atomic import append_line, make_folder, write_whole, writing_to
from wf.store.checkpoint import write_checkpoint
from wf.store.claiming import own_files
from wf.store.fields import FieldWriter, finish_regridding
from wf.store.manifest import Manifest, describe, write_manifest
from wf.store.record import Record


class RunWriter:
    """Writes to a claimed folder. It reads the records, which the driver keeps up to date."""

    def __init__(
        self, folder: Path, case: Case, records: Mapping[str, Record], inputs: Mapping[str, bytes]
    ) -> None:
        self._folder, self._case, self._records, self._inputs = folder, case, records, inputs
        self._fields = {method: FieldWriter(folder / method) for method in records}

    @property
    def manifest(self) -> Manifest:
        return describe(self._case.title, self._records, self._inputs)

    def begin(self, case_text: str) -> None:
        """Bring the folder into line with the records, be they new or from checkpoints."""
        write_manifest(self._folder, self.manifest)
        for method in self._records:
            self._begin_tables(method)
        if walls := self._case.wall_outlines:
            write_whole(self._folder / layout.WALLS, tables.wall_lines(walls))
        self._remove_outdated()
        for name, data in self._inputs.items():
            make_folder((self._folder / name).parent)
            write_whole(self._folder / name, [data])
        write_whole(self._folder / layout.CASE, [case_text.encode()])

    def clear(self, method: str) -> None:
        self._begin_tables(method)
        self._remove_outdated()
        self._fields[method] = FieldWriter(self._folder / method)

    def frame(
        self, method: str, curves: Sequence[Curve], field: Field | None, forces: Sequence[Forces]
    ) -> None:
        """Save the last frame of the method's record. It is listed once its curves are there."""
        folder, frames = self._folder / method, self._records[method].frames
        index = len(frames) - 1
        lines = tables.curve_lines(curves, self._case.has_open_curve)
        write_whole(folder / layout.CURVES / layout.curve_file(index), lines)
        if index == 0 and method == next(iter(self._records)):
            self._write_objects([c.points for c in curves] if method == "levelset" else None)
        if field:
            self._fields[method].add(index, field)
        if rows := tables.force_rows(index, frames[-1].time, forces):
            append_line(folder / layout.FORCES, tables.lines(rows))
        if errors := tables.error_rows(self._records[method], index):
            append_line(folder / layout.ERRORS, tables.lines(errors))
        append_line(folder / layout.FRAMES, tables.lines(tables.frame_rows(frames[-1:], index)))

    def checkpoint(self, method: str, state: State) -> None:
        self._fields[method].regrid()
        self._write_history(method)
        write_checkpoint(self._folder / method / layout.CHECKPOINT, self._records[method], state)
        write_manifest(self._folder, self.manifest)

    def _begin_tables(self, method: str) -> None:
        folder, record = self._folder / method, self._records[method]
        make_folder(folder / layout.CURVES)
        finish_regridding(folder)
        rows = tables.lines(tables.frame_rows(record.frames))
        write_whole(folder / layout.FRAMES, [tables.header(tables.FRAME_COLUMNS), rows])
        self._write_history(method)
        if self._case.has_forces(method):
            self._begin_forces(folder / layout.FORCES, len(record.frames))
        if record.accuracy:
            rows = tables.lines(tables.error_rows(record))
            write_whole(folder / layout.ERRORS, [tables.header(tables.ERROR_COLUMNS), rows])

    def _remove_outdated(self) -> None:
        with writing_to(self._folder):
            for name in filter(self._outdated, own_files(self._folder)):
                (self._folder / name).unlink()

    def _begin_forces(self, path: Path, frames: int) -> None:
        """The file is their only record: a checkpoint would grow with frames times curves."""
        try:
            with writing_to(path):
                kept = tables.force_lines_before(path, frames) if frames and path.exists() else b""
        except ValueError:
            raise InputError(f"cannot resume: {path} is damaged; remove it, and resume") from None
        write_whole(path, [tables.header(tables.FORCE_COLUMNS), kept])

    def _write_objects(self, contours: Sequence[Points] | None) -> None:
        if rows := object_rows(self._case.outlines, contours):
            write_whole(self._folder / layout.OBJECTS, [tables.object_lines(rows)])

    def _write_history(self, method: str) -> None:
        write_whole(
            self._folder / method / layout.HISTORY,
            [tables.header(tables.HISTORY_COLUMNS), tables.lines(self._records[method].history)],
        )

    def _outdated(self, name: str) -> bool:
        """Whether a file is a picture, or from after its method's checkpoint."""
        if name in (layout.GIF, layout.FIGURE):
            return True
        match name.split("/"):
            case [method, layout.CURVES | layout.FIELDS, frame] if method in self._records:
                return int(Path(frame).stem) >= len(self._records[method].frames)
            case [method, layout.GRID] if method in self._records:
                return not self._records[method].frames
        return False
