"""Draws an image of each cited page of a PDF at hand. The browser crops it and outlines the cell."""

from collections.abc import Mapping, Sequence

from borsa_rules.extract.files_at_hand import FilesAtHand
from borsa_rules.extract.pdf.processes.workers import worker_for
from borsa_rules.history.pack_rules import Json
from borsa_rules.model.grouping import grouped

_JOB = "borsa_rules.extract.pdf.content.crops:draw_crops"


def page_images(
    sources: Sequence[Json], documents: Sequence[Json], at_hand: FilesAtHand
) -> tuple[dict[str, bytes], list[Json]]:
    """Return the images by name, and copies of the sources, with `image` (file and area) added where one was drawn."""
    illustrated = [dict(source) for source in sources]
    files = grouped(documents, lambda document: document["id"])
    by_file = grouped((source for source in illustrated if "page" in source), lambda source: file_of(source, files))
    images = {}
    for sha256, cited in by_file.items():
        if sha256 not in at_hand.pdfs:
            continue
        pages = grouped(cited, lambda source: source["page"])
        path, data = at_hand.paths[sha256], at_hand.open(sha256).data
        boxes = {number: [source.get("box") for source in citing] for number, citing in pages.items()}
        with worker_for(_JOB) as worker:
            worker.ask(str(path), data, boxes)
            for number, citing in pages.items():
                name = f"pages/{sha256[:12]}-{number}.png"
                images[name], area = worker.receive(f"{path}: page {number} cannot be drawn")
                for source in citing:
                    source["image"] = {"file": name, "area": area}
    return images, illustrated


def file_of(source: Json, files_by_id: Mapping[str, Sequence[Json]]) -> str:
    """Return the hash of a source's file, or "" if it is ambiguous. A document may have a file for each language."""
    files = files_by_id.get(source["document"], [])
    fitting = [file for file in files if len(files) == 1 or source.get("language") in file["languages"]]
    return fitting[0]["sha256"] if len(fitting) == 1 else ""
