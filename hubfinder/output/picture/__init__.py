"""A plan as a picture for a slide, drawn with Matplotlib, which is imported only when one is."""

from pathlib import Path

from hubfinder.errors import InputError
from hubfinder.optional import require_library
from hubfinder.planning.result import Result

SUFFIXES = (".png", ".svg", ".pdf")
_OTHERS = (
    ".jpg", ".jpeg", ".jpe", ".jfif", ".jxl", ".jp2", ".gif", ".bmp", ".tif", ".tiff", ".webp",
    ".avif", ".heic", ".heif", ".ico", ".apng", ".tga", ".ppm", ".psd", ".svgz", ".eps", ".ps",
    ".pgf", ".ai", ".emf", ".wmf",
)  # fmt: skip


def is_picture(path: Path) -> bool:
    """Tell whether a name is that of a picture, of any format."""
    return path.suffix.lower() in (*SUFFIXES, *_OTHERS)


def check(path: Path) -> None:
    """Refuse a picture that cannot be drawn, before any work is spent on it."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(
            f"Cannot write {path}: a picture's name must end in {', '.join(SUFFIXES)}."
        )
    need = f"Cannot write {path}: pictures need Matplotlib, the extra hubfinder[pictures]."
    require_library("matplotlib", need)


def write(result: Result, path: Path) -> None:
    """Write the picture in the format that the extension names."""
    from hubfinder.output.picture.slide import write_slide

    write_slide(result, path)
