"""One image for each cited page of a PDF at hand. The browser crops it and outlines the cell."""

import hashlib
import io
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import pypdfium2
from PIL import Image, ImageOps

from borsa_rules.model.errors import InputError

Json = dict[str, Any]

_PIXELS_A_POINT = 1.5
_LONGEST_SIDE = 1800
# In points. The headings that give a cell its meaning stand above it.
_ABOVE, _BELOW, _MARGIN = 150, 50, 10
# Sixteen greys keep small print legible, at a third of the size of a full grey image.
_GREYS = bytes(17 * grey for grey in range(16) for _ in "rgb")
_NEAREST_GREY = [round(level / 17) for level in range(256)]


def page_images(
    sources: Sequence[Json], documents: Sequence[Json], pdfs: Mapping[str, Path]
) -> tuple[dict[str, bytes], list[Json]]:
    """The images by name, and the sources, each with its `image` if it has one: the file and the part of the page."""
    illustrated = [dict(source) for source in sources]
    files: dict[str, list[Json]] = {}
    for document in documents:
        files.setdefault(document["id"], []).append(document)
    cited: dict[str, dict[int, list[Json]]] = {}
    for source in illustrated:
        sha256 = _file_of(source, files.get(source["document"], []))
        if sha256 in pdfs and "page" in source:
            cited.setdefault(sha256, {}).setdefault(source["page"], []).append(source)
    images = {}
    for sha256, pages in cited.items():
        with closing(_opened(pdfs[sha256], sha256)) as pdf:
            for number, citing in pages.items():
                name = f"pages/{sha256[:12]}-{number}.png"
                try:
                    images[name], area = _image(pdf, number, [source.get("box") for source in citing])
                except pypdfium2.PdfiumError as error:
                    raise InputError(f"{pdfs[sha256]}: page {number} cannot be drawn: {error}") from None
                for source in citing:
                    source["image"] = {"file": name, "area": area}
    return images, illustrated


def _file_of(source: Json, files: Sequence[Json]) -> str:
    """The Italian and the English of one Guide are two files under one id. The wrong one is worse than none."""
    fitting = [file for file in files if len(files) == 1 or source.get("language") in file["languages"]]
    return fitting[0]["sha256"] if len(fitting) == 1 else ""


def _opened(path: Path, sha256: str) -> Any:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if hashlib.sha256(data).hexdigest() != sha256:
        raise InputError(f"{path}: it changed during the build; build again")
    return pypdfium2.PdfDocument(data)


def _image(pdf: Any, number: int, boxes: Sequence[list[float] | None]) -> tuple[bytes, list[float]]:
    """The stretch of the page around the boxes, and its left, top, width and height in points."""
    with closing(pdf[number - 1]) as page:
        width, height = page.get_size()
        scale = min(_PIXELS_A_POINT, _LONGEST_SIDE / max(width, height))
        whole: Image.Image = page.render(scale=scale, grayscale=True).to_pil().convert("L")
    area = _around(whole, [[edge * scale for edge in box or (0, 0, width, height)] for box in boxes], scale)
    image = whole.crop(area).point(_NEAREST_GREY)
    image.putpalette(_GREYS)
    file = io.BytesIO()
    image.save(file, "png", bits=4, compress_level=4)
    return file.getvalue(), [round(pixels / scale, 1) for pixels in (*area[:2], *image.size)]


def _around(page: Image.Image, boxes: Sequence[list[float]], scale: float) -> tuple[int, int, int, int]:
    """As wide as the print, so that a row's label is never cut off, and as high as the boxes and their context."""
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    ink = ImageOps.invert(page).getbbox() or (0, 0, *page.size)
    left = _within(min(ink[0], *lefts) - _MARGIN * scale, 0, page.width - 1)
    top = _within(min(tops) - _ABOVE * scale, 0, page.height - 1)
    right = _within(max(ink[2], *rights) + _MARGIN * scale, left + 1, page.width)
    return left, top, right, _within(max(bottoms) + _BELOW * scale, top + 1, page.height)


def _within(edge: float, least: int, most: int) -> int:
    return min(max(round(edge), least), most)
