"""Self-contained HTML reports, with each figure beside them as PDF and each table as CSV and LaTeX."""
