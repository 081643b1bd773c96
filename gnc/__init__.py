"""What flies on board: sensors, thrusters, controllers and their design."""
