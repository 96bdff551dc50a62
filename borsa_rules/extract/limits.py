"""How large a file may be. The longest Notice known has about 150 pages and 1 MB."""

MAX_BYTES = 100 * 2**20
MAX_PAGES = 2_000
MAX_PAGE_OBJECTS = 100_000  # Applies to objects, to path segments and to characters, each on their own.
MAX_TABLE_CELLS = 10_000
MAX_MEMORY = 2**30
MAX_PAGE_SECONDS = 20
# For all that one file holds in its archives, mails, signatures and attachments.
MAX_WRAPPER_DEPTH = 6
MAX_MEMBERS = 1_000
MAX_UNPACKED = 200 * 2**20


class RefusalError(Exception):
    """Why a file or a page is not read. The caller adds the name of the file and the page."""
