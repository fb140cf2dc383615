"""From a table to the points that are clustered: normalise, filter, profiles, transform."""
