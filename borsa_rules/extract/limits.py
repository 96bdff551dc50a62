"""Limits on the size of an input file. For scale, the longest known Notice has about 150 pages and 1 MB."""

MAX_BYTES = 100 * 2**20
MAX_PAGES = 2_000
MAX_PAGE_OBJECTS = 100_000  # For objects and for characters, counted separately. Path segments get five times this.
MAX_TABLE_CELLS = 10_000
MAX_MEMORY = 2**30
MAX_PAGE_SECONDS = 20
# These limit all that is unpacked from one file: its archives, mails, signed files and attachments together.
MAX_WRAPPER_DEPTH = 6
MAX_MEMBERS = 1_000
MAX_UNPACKED = 200 * 2**20


class RefusalError(Exception):
    """A file or a page cannot be read. The message gives the cause, and the caller adds the file and the page."""
