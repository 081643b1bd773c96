"""Mixed-sensitivity H-infinity synthesis of the station-keeping controller."""
