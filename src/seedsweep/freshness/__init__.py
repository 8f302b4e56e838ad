"""What is out of date. Nothing else decides that, and nothing here goes by a file's time or place.

- `content`: what counts as a change to a file, to a folder and to Python code.
- `packages`: what counts as a change to an installed package.
- `editions`: which stored runs are still the model's.
- `outline`: whether a study must be checked again.
- `stages`: whether results, analyses and reports must be made again.

The Snakefile imports this, so it needs only the standard library.
"""
