"""Settings for every test, including the kernels that nbval starts."""

import gc
import os

os.environ["QCD_PROGRESS"] = "0"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# At its usual pace the garbage collector takes a tenth of the tests' time, mostly in looking again
# through the imported modules and the collected tests.
gc.set_threshold(20_000)


def pytest_collection_finish():
    gc.freeze()


def pytest_configure(config):
    if config.getoption("nbval", default=False):
        # As in `qcd refresh`: this interpreter, inline figures, and the font cache built already.
        import matplotlib.font_manager  # noqa: F401

        config.option.nbval_current_env = not config.option.nbval_kernel_name
        os.environ.pop("MPLBACKEND", None)
