"""The shepherd and the debris in one compiled loop. `loop.py` is the place to start reading."""
