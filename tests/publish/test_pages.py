import hashlib
import io

import pytest
from PIL import Image

from borsa_rules.extract.files_at_hand import FilesAtHand
from borsa_rules.model.errors import InputError
from borsa_rules.publish.site.pages import page_images
from tests.publish import invented

CITED = {"document": "guide-4", "language": "it", "page": 2, "box": invented.BOX}


def at_hand(tmp_path, data, languages=("it",)):
    (tmp_path / "guide.pdf").write_bytes(data)
    documents = [invented.document("guide-4", "2020-03-02", False, data, languages)]
    sha256 = hashlib.sha256(data).hexdigest()
    return documents, FilesAtHand({sha256: tmp_path / "guide.pdf"}, {sha256})


@pytest.mark.parametrize("rotation", [0, 90])
def test_the_box_falls_on_the_cell_and_the_label_of_its_row_is_kept(tmp_path, rotation):
    images, (source, again) = page_images([CITED, CITED], *at_hand(tmp_path, invented.pdf(rotation)))
    assert list(images) == [source["image"]["file"]] == [again["image"]["file"]]
    image = Image.open(io.BytesIO(images[source["image"]["file"]])).convert("L")
    left, top, width, height = source["image"]["area"]

    def grey(x, y):
        return image.getpixel((int((x - left) * image.width / width), int((y - top) * image.height / height)))

    assert [grey(*point) for point in [(302, 402), (378, 418), (298, 402), (302, 398), (378, 422)]] == [
        0,
        0,
        255,
        255,
        255,
    ]
    assert left < 60
    assert height < 350


def test_a_source_never_shows_the_file_of_the_other_language(tmp_path):
    documents, pdfs = at_hand(tmp_path, invented.pdf(), ["en"])
    documents.append(invented.document("guide-4", "2020-03-02", False, b"not at hand", ["it"]))
    _, sources = page_images([CITED, CITED | {"language": "en"}], documents, pdfs)
    assert ["image" in source for source in sources] == [False, True]


def test_a_whole_page_and_a_box_off_the_page_are_drawn(tmp_path):
    sources = [{"document": "guide-4", "page": 1}, CITED | {"box": [900, 2000, 950, 2010]}]
    images, (whole, _) = page_images(sources, *at_hand(tmp_path, invented.pdf()))
    assert len(images) == 2
    assert whole["image"]["area"] == [0, 0, 700, 700]


def test_a_pdf_that_changes_or_goes_during_the_build_is_named(tmp_path):
    documents, pdfs = at_hand(tmp_path, invented.pdf())
    (tmp_path / "guide.pdf").write_bytes(invented.pdf(90))
    with pytest.raises(InputError, match=r"guide\.pdf: it changed during the build"):
        page_images([CITED], documents, pdfs)
    (tmp_path / "guide.pdf").unlink()
    with pytest.raises(InputError, match=r"guide\.pdf: cannot be read"):
        page_images([CITED], documents, pdfs)
