"""Work on a PDF in child processes, under caps on time and memory.

PDFium parses a whole page before its objects can be counted, and is not thread-safe. In a child, a page that
swells or never ends costs a capped amount of memory and time, and the pages of a long file share the cores.
"""
