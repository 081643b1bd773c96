"""What flies on board a flexible structure: the control law, the filter and the search for modes."""
