"""Gravity field, Sun and Moon, atmosphere, solar pressure and eclipses."""
