"""Opens wrappers, the files that may contain a Notice: signed files, mails, archives and PDFs with attachments."""
