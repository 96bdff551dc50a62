"""Limits on the size of an input file. For scale, the longest known Notice has about 150 pages and 1 MB."""

MAX_BYTES = 100 * 2**20
MAX_PAGES = 2_000
MAX_PAGE_OBJECTS = 100_000  # Applies to objects, to path segments and to characters, each counted separately.
MAX_TABLE_CELLS = 10_000
MAX_MEMORY = 2**30
MAX_PAGE_SECONDS = 20
# These apply to everything that one file holds in its archives, mails, signatures and attachments.
MAX_WRAPPER_DEPTH = 6
MAX_MEMBERS = 1_000
MAX_UNPACKED = 200 * 2**20


class RefusalError(Exception):
    """A file or a page cannot be read. The message gives the cause, and the caller adds the file and the page."""
