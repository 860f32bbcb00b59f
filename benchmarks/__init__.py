"""One command for each published figure. Run them as `python -m benchmarks.NAME`."""

import os

# As in the product's own commands. It must be set before NumPy is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
