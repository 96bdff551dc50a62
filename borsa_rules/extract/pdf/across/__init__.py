"""What takes more than one page to decide: furniture, paragraphs, and whatever a page break cut."""
