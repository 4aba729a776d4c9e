"""From the notebooks to the book, to a report and to handouts."""
