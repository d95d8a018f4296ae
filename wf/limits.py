"""Sizes past which `wf` refuses at once, before it allocates."""

MAX_NODES = 10_000_000  # on all the curves of a case together
MAX_OBJECTS = 1_000_000  # labels in an image
MAX_CELLS = 10_000  # across a domain's longer side
MAX_FRAMES = 9_999  # after the initial one, so that four digits name a frame
MAX_RUNS = 100_000  # in one batch
MAX_FILE_BYTES = 1 << 30
MAX_CASE_BYTES = 64 << 20
MAX_IMAGE_PIXELS = 100_000_000
MAX_SLICES = 100_000  # in a stack
MAX_STACK_PIXELS = 1_000_000_000
MAX_FORMULA_DEPTH = 100
MAX_FORMULA_CHARACTERS = 10_000
MAX_COORDINATE = 1e60  # time scales as the fourth power of length, and must stay finite
MAX_TABLE_CELLS = 100_000_000
MAX_SVG_ELEMENTS = 200_000  # with every clone counted
MAX_SVG_DEPTH = 100
MAX_SVG_SELECTORS = 20_000
MAX_ENTITY_CHARACTERS = 16 << 20  # that XML entities add to a drawing, all together
MAX_ROIS = 100_000  # in a set
MAX_UNPACKED_BYTES = 256 << 20  # of a zip
