//! Records from neighbours.
