"""Python runs this in each process that a test starts, such as a server of Dask or MLflow."""

import atexit
import gc

# As model/garbage.py does, which a test of packaging must not find imported from the checkout.
gc.set_threshold(200_000)
atexit.register(gc.freeze)
