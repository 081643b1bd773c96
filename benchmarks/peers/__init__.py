"""The same formation flown by other programs."""

import sys

# Importing this module of Basilisk's contacts the network, so make any attempt fail instead.
sys.modules["Basilisk.utilities.supportDataTools.dataFetcher"] = None
