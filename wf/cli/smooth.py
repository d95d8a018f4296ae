"""`wf smooth`."""

import argparse
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wf.cli.parsing import number
from wf.cli.terminal import show_json, show_lines
from wf.errors import InputError, WfError

if TYPE_CHECKING:
    from wf.cli.progress import Display
    from wf.smoothing.files import Job, Report

_DESCRIPTION = """\
Smooth the outlines in masks, label images, maps, drawings, ROIs or tables.
Objects keep their areas and holes, never cross, and keep the borders that they share.

examples:
  wf smooth masks.tif -o cells.geojson --table cells.csv --preview cells.png
  wf smooth mask.png --split -o smooth.tif --table pieces.csv
  wf smooth counties.gpkg --scale 5km -o smooth.gpkg
  wf smooth letter.svg --scale 20 --keep-corners 60 -o smooth.svg
  wf smooth masks/*.png -o rois --format zip --jobs 4"""

_FORMATS = ("csv", "geojson", "svg", "zip", "tif", "png", "gpkg", "shp", "fgb")
_SPELLINGS = {"json": "geojson", "tiff": "tif"}
_PICTURES = (".png", ".svg", ".pdf")
_MOST_NAMED = 20  # failures: a screenful


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = _DESCRIPTION
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, metavar="INPUT", help="any file of outlines that wf reads")
    add(
        "--scale",
        metavar="W",
        help="the wavelength that is halved, in the file's units (default 8 for an image); "
        "with m or km, it is a length on the ground",
    )
    add(
        "-o",
        "--out",
        metavar="OUT",
        help="a .csv, .geojson, .gpkg, .shp, .fgb, .svg or .zip (ImageJ ROIs); for an image, "
        "a .tif or .png too; for several inputs, a folder",
    )
    add("--format", choices=_FORMATS, help="of the files in a folder (default geojson)")
    add(
        "--keep-corners",
        type=number("0 to 180 degrees", 0, 180),
        metavar="DEG",
        help="corners that turn by more than this stay where they are",
    )
    add("--table", type=Path, metavar="FILE", help="a .csv of each object's measures")
    add("--preview", type=Path, metavar="FILE", help="before and after, as .png, .svg or .pdf")
    add("--select", action="append", metavar="NAME,...", help="the objects to take (default all)")
    add("--split", action="store_true", help="each connected piece of an object is an object")
    add("--layer", metavar="NAME", help="the layer of a GeoPackage (default the first)")
    add("--georeference", action="store_true", help="write a GeoTIFF's outlines in its CRS")
    add("--invert", action="store_true", default=None, help="a mask's shape is dark on light")
    add("--no-invert", action="store_false", dest="invert", help="it is light on dark")
    add("--labels", action="store_true", default=None, help="each tone of an image is an object")
    add("--no-labels", action="store_false", dest="labels", help="the image is a mask")
    add("--open", action="store_true", help="read a table's curves as open lines")
    add(
        "--min-area",
        type=number("an area of 0 or more", 0),
        default=0.0,
        metavar="A",
        help="leave out the specks and holes that enclose less",
    )
    add("-j", "--jobs", type=int, metavar="N", help="processes (default 1; 0 for one a core)")
    add("--json", action="store_true", help="print the result as JSON")
    add("-q", "--quiet", action="store_true", help="print only warnings and errors")


def execute(args: argparse.Namespace) -> int:
    from wf.cli.progress import Display
    from wf.smoothing.writers.layer import files_of
    from wf.store.atomic import atomic_file, make_folder, remove_partials

    jobs = _plan(args)
    status, rows, entries, lines = 0, [], [], []
    outputs = [path for job in jobs for path in (job.out, job.preview, args.table) if path]
    remove_partials(file for path in outputs for file in files_of(path))
    with Display(args.quiet) as display:
        for job, report in zip(jobs, _reports(jobs, args.jobs, display), strict=True):
            if isinstance(report, WfError):
                display.say(str(report), "error")
                status = max(status, report.exit_status)
                entries.append({"input": str(job.source), "error": str(report)})
                continue
            _warn(job, report, display)
            status = max(status, int(bool(report.failures) or report.incomplete))
            rows += [row | {"file": str(job.source)} if jobs[1:] else row for row in report.rows]
            entries.append(_as_json(job, report))
            lines += _summary(job, report)
    if args.table and rows:
        from wf.smoothing.writers.table import write_table

        make_folder(args.table.parent)
        with atomic_file(args.table) as file:
            write_table(file, rows)
        lines.append(f"  {args.table}")
    if args.json:
        show_json(entries if jobs[1:] else entries[0])
    elif lines and not args.quiet:
        show_lines(lines)
    return status


def _plan(args: argparse.Namespace) -> list["Job"]:
    """Refuses all that can be refused before a file is read."""
    from wf.readers import Reading, input_files
    from wf.readers.files import may_be_image
    from wf.smoothing.files import Job
    from wf.smoothing.scales import scale_of
    from wf.smoothing.writers import layer

    if args.jobs is not None and args.jobs < 0:
        raise InputError(f"--jobs must be 0 or more, not {args.jobs}")
    scale = None if args.scale is None else scale_of(args.scale)
    for source in args.inputs:
        if not (scale or may_be_image(source)):
            raise InputError(f"{source} is no image, so give --scale, in the file's units")
    if not (args.out or args.table or args.preview):
        raise InputError("name what to write, with -o, --table or --preview")
    if args.table and args.table.suffix.lower() != ".csv":
        raise InputError(f"{args.table}: end the name of --table in .csv")
    if args.preview and args.preview.suffix.lower() not in _PICTURES:
        raise InputError(f"{args.preview}: end the name of --preview in .png, .svg or .pdf")
    kind, outs = _outputs(args)
    on_a_map = scale and scale.in_metres and not all(map(may_be_image, args.inputs))
    if kind == "zip" and (on_a_map or args.georeference):
        raise InputError(
            "ImageJ's ROIs hold pixels, and not longitude and latitude or a CRS; write .geojson"
        )
    if kind in layer.DRIVERS:
        layer.require_library(kind)
    previews = [
        args.preview.with_stem(f"{args.preview.stem}-{source.stem}")
        if args.preview and args.inputs[1:]
        else args.preview
        for source in args.inputs
    ]
    _require_distinct(
        [file for source in args.inputs for file in input_files(source)],
        [file for path in (*outs, *previews, args.table) if path for file in layer.files_of(path)],
    )
    reading = Reading(
        select=args.select and [name.strip() for text in args.select for name in _names(text)],
        labels=args.labels,
        invert=args.invert,
        min_area=args.min_area,
        closed=False if args.open else None,
        lines=True,
        paints=kind == "svg",
        slices=True,
        split=args.split,
        layer=args.layer,
    )
    measures = bool(args.table or args.json)
    return [
        Job(
            source,
            reading,
            scale,
            args.keep_corners,
            out,
            kind,
            preview,
            args.georeference,
            measures,
        )
        for source, out, preview in zip(args.inputs, outs, previews, strict=True)
    ]


def _names(text: str) -> list[str]:
    """Between commas; a name that holds one goes in double quotes."""
    import csv

    return next(csv.reader([text.replace("\n", " ")], skipinitialspace=True)) or [""]


def _outputs(args: argparse.Namespace) -> tuple[str, list[Path | None]]:
    """The format, and each input's output."""
    if not args.out:
        return "", [None] * len(args.inputs)
    out, several = Path(args.out), len(args.inputs) > 1
    suffix = out.suffix.lower()[1:]
    kind = _SPELLINGS.get(suffix, suffix)
    is_folder = args.out.endswith(("/", os.sep)) or os.path.isdir(out)
    if is_folder or (not suffix and (several or args.format)):
        kind = args.format or "geojson"
        return kind, [out / f"{source.stem}.{kind}" for source in args.inputs]
    if several:
        raise InputError(
            f"{out}: for several inputs, -o is a folder, as in -o smooth/ --format csv"
        )
    if kind not in _FORMATS:
        raise InputError(f"{out}: end the name in .{', .'.join(_FORMATS)}, or in / for a folder")
    if args.format not in (None, kind):
        raise InputError(f"{out} does not end in .{args.format}; leave out --format")
    return kind, [out]


def _require_distinct(inputs: list[Path], outputs: list[Path]) -> None:
    def identity(path: Path) -> object:
        try:
            status = path.stat()
        except OSError:
            return os.path.normcase(os.path.realpath(path))
        return status.st_dev, status.st_ino

    read, written = set(map(identity, inputs)), set()
    for path in outputs:
        # A folder that is yet to be made may lead back to an input, as in new/../input.csv.
        if (key := identity(Path(os.path.realpath(path)))) in read:
            raise InputError(f"{path} is an input, which wf never replaces; choose another name")
        if key in written:
            raise InputError(f"{path} would be written twice; give each file a name of its own")
        written.add(key)


def _reports(
    jobs: list["Job"], processes: int | None, display: "Display"
) -> Iterator["Report | WfError"]:
    """Several files are shared among the processes, and so are the borders of a single one."""
    from wf.smoothing.workers import attempt, workers

    with workers(1 if processes is None else processes, display.count) as mapper:
        if len(jobs) > 1:
            yield from mapper(attempt, jobs, "files")
        else:
            yield attempt(jobs[0], mapper)


def _warn(job: "Job", report: "Report", display: "Display") -> None:
    for warning in report.warnings:
        display.say(f"{job.source}: {warning}", "warning")
    for name, cause in report.failures[:_MOST_NAMED]:
        display.say(f"{job.source}: {name} is left as it came: {cause}", "error")
    if rest := [name for name, _ in report.failures[_MOST_NAMED:]]:
        display.say(f"{job.source}: so are {', '.join(rest)}", "error")
    if report.smoothed < len(report.rows):
        display.say("try another --scale, or --min-area to leave out specks and pinholes")


def _summary(job: "Job", report: "Report") -> list[str]:
    from wf.readers.objects import counted

    unit = " m" if report.scale.in_metres else ""
    moved = max(row["moved"] for row in report.rows)
    smoothed = counted(report.smoothed, "object")
    lines = [
        f"{job.source}: {smoothed} smoothed at scale {report.scale.length:g}{unit}, "
        f"moved by at most {float(f'{moved:.3g}'):g}{unit}; "
        f"{report.points[0]:,} points became {report.points[1]:,}"
    ]
    if report.repaired:
        lines.append(f"  repaired {counted(report.repaired, 'outline')} that touched or crossed")
    if report.note:
        lines.append(f"  {report.note}")
    return lines + [f"  {path}" for path in (job.out, job.preview) if path]


def _as_json(job: "Job", report: "Report") -> dict[str, Any]:
    return {
        "input": str(job.source),
        "out": job.out and str(job.out),
        "scale": report.scale.length,
        "repaired": report.repaired,
        "failed": [{"object": name, "cause": cause} for name, cause in report.failures],
        "warnings": report.warnings,
        "objects": report.rows,
    }
