"""Opens the wrappers in which a Notice reaches people: signatures, mails, archives and other PDFs."""
