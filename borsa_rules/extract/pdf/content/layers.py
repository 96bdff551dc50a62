"""Finds the objects on hidden layers. Only PDFium's renderer knows which are hidden, so each layer is drawn alone."""

import ctypes
from collections import defaultdict
from typing import Any

import pypdfium2.raw as pdfium

from borsa_rules.extract.pdf.content.objects import children, page_objects, unchecked
from borsa_rules.extract.pdf.content.raster import paints_anything, set_active, switched_off

_count_marks = unchecked(pdfium.FPDFPageObj_CountMarks, ctypes.c_int)
_mark = unchecked(pdfium.FPDFPageObj_GetMark, ctypes.c_void_p)
_LAYER_MARK = "OC\0".encode("utf-16-le")


def switch_off_hidden_layers(page: Any) -> set[int]:
    """Switch off the objects on hidden layers, and return their addresses."""
    hidden = _hidden_objects(page, page_objects(page))
    set_active(hidden, active=False)
    return {ctypes.addressof(handle.contents) for handle in hidden}


def _hidden_objects(page: Any, handles: list[Any]) -> list[Any]:
    groups = _possible_layers(handles)
    hidden: list[Any] = []
    with switched_off(handles if groups else []):
        for group in groups:
            set_active(group, active=True)
            if not paints_anything(page):
                hidden += group
            elif _is_form(group[0]):
                hidden += _hidden_objects(page, children(group[0]))
            set_active(group, active=False)
    return hidden


def _possible_layers(handles: list[Any]) -> list[list[Any]]:
    """Group the objects by their layer marks. Each form XObject is its own group, as PDFium does not give its layer."""
    forms = []
    marked: defaultdict[tuple[int, ...], list[Any]] = defaultdict(list)
    is_layer: dict[int, bool] = {}
    for handle in handles:
        if _is_form(handle):
            forms.append([handle])
        elif (count := _count_marks(handle)) > 0:
            marks = [_mark(handle, ctypes.c_ulong(index)) for index in range(count)]
            for mark in marks:
                if mark not in is_layer:
                    is_layer[mark] = _names_a_layer(mark)
            if layers := tuple(mark for mark in marks if is_layer[mark]):
                marked[layers].append(handle)
    return [*marked.values(), *forms]


def _is_form(handle: Any) -> bool:
    return bool(pdfium.FPDFPageObj_GetType(handle) == pdfium.FPDF_PAGEOBJ_FORM)


def _names_a_layer(mark: int) -> bool:
    name, length = (pdfium.FPDF_WCHAR * 3)(), ctypes.c_ulong()
    pdfium.FPDFPageObjMark_GetName(ctypes.cast(mark, pdfium.FPDF_PAGEOBJECTMARK), name, len(_LAYER_MARK), length)
    return bytes(name) == _LAYER_MARK
