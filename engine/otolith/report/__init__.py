"""Views of a result: tables, figures, the HTML report and the archive."""
