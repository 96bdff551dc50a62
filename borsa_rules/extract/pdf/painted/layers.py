"""Leave out what lies on a layer that is off. Only the renderer knows which are, so each layer is drawn alone."""

import ctypes
from collections import defaultdict
from typing import Any

import pypdfium2.raw as pdfium

from borsa_rules.extract.pdf.painted.objects import children, page_objects, unchecked
from borsa_rules.extract.pdf.painted.raster import paints_anything, set_active, switched_off

_count_marks = unchecked(pdfium.FPDFPageObj_CountMarks, ctypes.c_int)
_mark = unchecked(pdfium.FPDFPageObj_GetMark, ctypes.c_void_p)
_LAYER_MARK = "OC\0".encode("utf-16-le")


def switch_off_hidden_layers(page: Any) -> set[int]:
    """Returns the addresses of the objects that it switched off."""
    hidden = _unpainted(page, page_objects(page))
    set_active(hidden, False)
    return {ctypes.addressof(item.contents) for item in hidden}


def _unpainted(page: Any, items: list[Any]) -> list[Any]:
    groups = _possible_layers(items)
    hidden: list[Any] = []
    with switched_off(items if groups else []):
        for group in groups:
            set_active(group, True)
            if not paints_anything(page):
                hidden += group
            elif _is_form(group[0]):
                hidden += _unpainted(page, children(group[0]))
            set_active(group, False)
    return hidden


def _possible_layers(items: list[Any]) -> list[list[Any]]:
    """Objects under the same layer marks; and each form, for its layer is named where PDFium does not show it."""
    forms = []
    marked: defaultdict[tuple[int, ...], list[Any]] = defaultdict(list)
    is_layer: dict[int, bool] = {}
    for item in items:
        if _is_form(item):
            forms.append([item])
        elif (count := _count_marks(item)) > 0:
            marks = [_mark(item, ctypes.c_ulong(index)) for index in range(count)]
            for mark in marks:
                if mark not in is_layer:
                    is_layer[mark] = _names_a_layer(mark)
            if layers := tuple(mark for mark in marks if is_layer[mark]):
                marked[layers].append(item)
    return [*marked.values(), *forms]


def _is_form(item: Any) -> bool:
    return bool(pdfium.FPDFPageObj_GetType(item) == pdfium.FPDF_PAGEOBJ_FORM)


def _names_a_layer(mark: int) -> bool:
    name, length = (pdfium.FPDF_WCHAR * 3)(), ctypes.c_ulong()
    pdfium.FPDFPageObjMark_GetName(ctypes.cast(mark, pdfium.FPDF_PAGEOBJECTMARK), name, len(_LAYER_MARK), length)
    return bytes(name) == _LAYER_MARK
