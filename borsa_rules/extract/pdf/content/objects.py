"""Lists the objects of a page and of its form XObjects, in the order in which they are painted."""

import ctypes
from typing import Any

import pypdfium2.raw as pdfium

from borsa_rules.extract.limits import MAX_PAGE_OBJECTS, RefusalError


def page_objects(page: Any) -> list[Any]:
    count = check_object_count(pdfium.FPDFPage_CountObjects(page.raw))
    return [pdfium.FPDFPage_GetObject(page.raw, index) for index in range(count)]


def children(form: Any) -> list[Any]:
    count = check_object_count(pdfium.FPDFFormObj_CountObjects(form))
    return [pdfium.FPDFFormObj_GetObject(form, index) for index in range(count)]


def check_object_count(count: int) -> int:
    if count > MAX_PAGE_OBJECTS:
        raise RefusalError(f"it has more than {MAX_PAGE_OBJECTS:,} objects, the limit for a page")
    return count


def unchecked(function: Any, result: Any) -> Any:
    """Return a PDFium function without ctypes' argument conversion, which takes most of the time of a call."""
    bare = type(function)(ctypes.cast(function, ctypes.c_void_p).value)
    bare.argtypes, bare.restype = None, result
    return bare
